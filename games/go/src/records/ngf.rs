//! WBaduk's NGF: a header with one value on each line, and then a line such as `PMABBQEEQ` for each
//! move. That is `PM`, the move's number, its colour, its column and row, and those two reversed.

use kiban_game::text::excerpt;
use kiban_game::{Player, SetupError};

use super::header;
use super::record::{ParsedGame, Record, error_at, fixed_handicap, point_from_top, push_move};
use crate::{Grid, Point};

/// The places of the values in a header, from 0.
struct Layout {
    lines: usize,
    size: usize,
    handicap: usize,
    komi: usize,
    result: Option<usize>,
}

/// The last line of either is the number of moves.
const USUAL: Layout = Layout { lines: 12, size: 1, handicap: 5, komi: 7, result: Some(10) };
/// In old files each line of the header starts with `GI`.
const OLD: Layout = Layout { lines: 11, size: 6, handicap: 7, komi: 9, result: None };

const MAX_HEADER_LINES: usize = 40;

fn is_move(line: &str) -> bool {
    matches!(line.as_bytes(), [b'P', b'M', _, _, b'B' | b'W', b'A'..=b'Z', b'A'..=b'Z', ..])
        && line.len() <= 9
}

pub fn is_ngf(text: &str) -> bool {
    let head: Vec<&str> = text.lines().map(str::trim).take(MAX_HEADER_LINES).collect();
    let is_number = |at: usize| head.get(at).is_some_and(|line| line.parse::<u16>().is_ok());
    let has_header = [USUAL.size, USUAL.handicap, USUAL.komi].into_iter().all(is_number);
    (has_header && !is_number(USUAL.size + 1)) || head.iter().any(|line| is_move(line))
}

/// The game up to, but without, the move numbered `stop`.
pub fn read(text: &str, stop: Option<usize>) -> Result<ParsedGame, SetupError> {
    let lines = || (1..).zip(text.lines().map(str::trim));
    let is_head = |(_, line): &(usize, &str)| !is_move(line);
    let mut head: Vec<_> = lines().take(MAX_HEADER_LINES).take_while(is_head).collect();
    let is_old = head.iter().filter(|(_, line)| line.starts_with("GI")).count() >= OLD.size;
    let layout = if is_old { OLD } else { USUAL };
    // A value may be blank, so blank lines go only if the header is whole without them.
    if head.iter().filter(|(_, line)| !line.is_empty()).count() >= layout.lines {
        head.retain(|(_, line)| !line.is_empty());
    }
    if head.len() < layout.lines {
        let cause =
            format!("the header is cut off: it has {} of {} lines", head.len(), layout.lines);
        return Err(error_at(head.len().max(1), cause));
    }
    let value = |index: usize| head[index].1.trim_start_matches("GI");
    let wrong = |index: usize, what: &str| {
        error_at(head[index].0, format!("'{}' is no {what}", excerpt(value(index))))
    };
    let number = |index, what| value(index).parse::<usize>().map_err(|_| wrong(index, what));

    let size = number(layout.size, "board size")?;
    let (grid, stones) = (Grid::new(size, size)?, number(layout.handicap, "handicap")?);
    let komi = header::komi(value(layout.komi), false).ok_or_else(|| wrong(layout.komi, "komi"))?;
    // The half point of an even game is not written.
    let komi = if stones == 0 && komi.fract() == 0.0 && komi < 1000.0 { komi + 0.5 } else { komi };
    let setup =
        fixed_handicap(grid, komi, stones).map_err(|it| error_at(head[layout.handicap].0, it))?;

    let (count_line, count) =
        (head[layout.lines - 1].0, number(layout.lines - 1, "number of moves")?);
    let mut moves = Vec::new();
    for (at, line) in lines().skip(count_line).filter(|(_, line)| line.starts_with("PM")) {
        let malformed = || error_at(at, format!("'{}' is not a move on the board", excerpt(line)));
        push_move(&mut moves, at, read_move(grid, line).ok_or_else(malformed)?)?;
    }
    if moves.len() < count {
        let cause = format!("the file is cut off: it has {} of its {count} moves", moves.len());
        return Err(error_at(count_line, cause));
    }
    let winner = layout.result.and_then(|index| header::winner(value(index)));
    // A name has the player's rank after it.
    let name = |index| value(index).split_whitespace().next().unwrap_or_default().to_owned();
    let players = if is_old { Default::default() } else { [3, 2].map(name) };
    let usual = [("GN", 0), ("PC", 4), ("DT", 8), ("GC", 10)].into_iter().filter(|_| !is_old);
    let headers = usual.map(|(key, index)| (key, value(index).into())).collect();
    Ok(ParsedGame { players, headers, ..ParsedGame::new(Record { setup, moves }, winner, stop) })
}

/// Columns and rows count from `B`, and `AA` is a pass.
fn read_move(grid: Grid, line: &str) -> Option<(Player, Point)> {
    let [colour, x, y] = *line.as_bytes().get(4..7).filter(|_| is_move(line))? else { return None };
    let index = |letter: u8| letter.checked_sub(b'B').map(usize::from);
    let point = match (index(x), index(y)) {
        (None, None) => Point::PASS,
        (x, y) => point_from_top(grid, x.zip(y)?)?,
    };
    Some((Player((colour == b'W').into()), point))
}
