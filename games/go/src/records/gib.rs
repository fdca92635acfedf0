//! Tygem's GIB: a header between `\HS` and `\HE`, and commands between `\GS` and `\GE`.

use kiban_game::text::excerpt;
use kiban_game::{Player, SetupError};

use super::header;
use super::record::{ParsedGame, Record, error_at, fixed_handicap, point_from_top, push_move};
use crate::{Grid, Point, Setup};

/// SGF's keys for the headers. The result is free text, which SGF has no better place for.
const HEADERS: [(&str, &str); 4] =
    [("GN", "GAMENAME"), ("DT", "GAMEDATE"), ("PC", "GAMEPLACE"), ("GC", "GAMERESULT")];

pub fn is_gib(text: &str) -> bool {
    text.lines().take(100).any(|line| ["\\HS", "\\GS"].contains(&line.trim()))
}

/// The game up to, but without, the move numbered `stop`.
pub fn read(text: &str, stop: Option<usize>) -> Result<ParsedGame, SetupError> {
    let setup = Setup { komi: komi(text)?, ..Setup::even(Grid::FULL) };
    let mut record = Record { setup, moves: Vec::new() };
    let (mut last_number, mut unknown) = (None, None);
    let mut lines = (1..).zip(text.lines().map(str::trim)).skip_while(|(_, line)| *line != "\\GS");
    while let Some((at, line)) = lines.next() {
        let words: Vec<&str> = line.split_whitespace().take(7).collect();
        let number = |index: usize| words.get(index).and_then(|word| word.parse::<usize>().ok());
        let malformed = |what| error_at(at, format!("'{}' is not {what}", excerpt(line)));
        let due = record.moves.last().map_or(record.setup.turn, |mv| mv.0.opponent());
        match words[..] {
            ["\\GE"] => {
                if let Some((at, _)) = lines.find(|(_, line)| line.starts_with("STO ")) {
                    return Err(error_at(at, "a move stands after the end of the game"));
                }
                let name = |key| field(text, key, "").unwrap_or_default().1.to_owned();
                let players = ["GAMEBLACKNAME", "GAMEWHITENAME"].map(name);
                let headers = HEADERS.map(|(key, own)| (key, name(own))).into();
                let parsed = ParsedGame::new(record, winner(text), stop);
                return Ok(ParsedGame { players, headers, ..parsed });
            }
            // `INI 0 1 HANDICAP`
            ["INI", ..] => {
                let stones = number(3).ok_or_else(|| malformed("a start with a handicap"))?;
                let setup = fixed_handicap(Grid::FULL, record.setup.komi, stones);
                record.setup = setup.map_err(|cause| error_at(at, cause))?;
            }
            // `STO 0 NUMBER COLOUR X Y`
            ["STO", ..] => {
                let player = number(3).filter(|colour| [1, 2].contains(colour));
                let point = number(4).zip(number(5)).and_then(|it| point_from_top(Grid::FULL, it));
                let (colour, point) =
                    player.zip(point).ok_or_else(|| malformed("a move on the board"))?;
                let player = Player(colour as u8 - 1);
                if let Some(error) = unknown {
                    return Err(error);
                } else if player != due
                    && last_number.is_some_and(|last| number(2) > Some(last + 1))
                {
                    return Err(error_at(at, "a move is missing before this one"));
                }
                push_move(&mut record.moves, at, (player, point))?;
                last_number = number(2).map(|number| number.min(usize::MAX - 1));
            }
            ["SKI", ..] => push_move(&mut record.moves, at, (due, Point::PASS))?,
            ["IDX", ..] => last_number = None,
            // Another command may take a move back, which matters only if play goes on.
            [name, "0", ..] if name.bytes().all(|byte| byte.is_ascii_alphabetic()) => {
                unknown.get_or_insert_with(|| malformed("a command that Kiban knows"));
            }
            _ => {}
        }
    }
    Err(error_at(text.lines().count(), "the file is cut off: the game has no closing \\GE"))
}

/// The line and the value of the header's `\[NAME=value\]`, or of the item in it that starts with
/// `item`.
fn field<'a>(text: &'a str, name: &str, item: &str) -> Option<(usize, &'a str)> {
    let mut header = (1..).zip(text.lines().map(str::trim)).take_while(|(_, line)| *line != "\\GS");
    header.find_map(|(at, line)| {
        let value = line.strip_prefix("\\[")?.strip_prefix(name)?.strip_prefix('=')?;
        let value = value.trim_end_matches("\\]").trim();
        let value = match item {
            "" => value,
            _ => value.split(',').find_map(|part| part.trim().strip_prefix(item))?,
        };
        (!value.is_empty()).then_some((at, value))
    })
}

/// The komi is in tenths of a point, in one of three places.
fn komi(text: &str) -> Result<f32, SetupError> {
    let places = [("GAMEINFOMAIN", "GONGJE:"), ("GAMEGONGJE", ""), ("GAMETAG", "G")];
    let Some((at, value)) = places.iter().find_map(|(name, item)| field(text, name, item)) else {
        return Ok(0.0);
    };
    let in_tenths = value.parse::<i16>().ok().map(|tenths| f32::from(tenths) / 10.0);
    let komi = in_tenths.or_else(|| header::komi(value, false)).filter(|it| it.abs() <= 1000.0);
    komi.ok_or_else(|| error_at(at, format!("'{}' is no komi", excerpt(value))))
}

/// The codes are for a win on points, by resignation and on time.
fn winner(text: &str) -> Option<Player> {
    match field(text, "GAMEINFOMAIN", "GRLT:").or_else(|| field(text, "GAMETAG", "W")) {
        Some((_, "0" | "3" | "7")) => Some(Player::BLACK),
        Some((_, "1" | "4" | "8")) => Some(Player::WHITE),
        _ => header::winner(field(text, "GAMERESULT", "")?.1),
    }
}
