//! Reads games: move lists, PSQ, SGF, the RIF's XML database, and the `games.jsonl` of a match.
//!
//! ```
//! use kiban_renju::records::{Ending, read};
//! use kiban_renju::Setup;
//!
//! let games = read(b"black h8 a1 i8 a2 j8 a3 k8 a4 l8\nwhite h8 h8", &Setup::parse("")?);
//! assert_eq!(games[0].1.as_ref().map(|game| game.ending), Ok(Ending::Five));
//! assert_eq!((games[1].0, games[1].1.is_err()), (2, true));
//! # Ok::<(), kiban_game::SetupError>(())
//! ```

mod formats;
mod rif;
mod sgf;

use std::fmt;
use std::path::PathBuf;

use kiban_game::text::counted;
use kiban_game::{MoveCode, Player, mix, stable_hash, text};
use kiban_records::Skipped;
use rustc_hash::FxHashSet;

use crate::{Point, Rule, Setup};

/// The files of a folder or an archive that are read.
const EXTENSIONS: [&str; 7] = ["txt", "renju", "psq", "sgf", "rif", "xml", "jsonl"];

const FOUL: &str = "a foul of Black's (for another rule than renju, give --rule)";

/// How a game's moves end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The last move makes five.
    Five,
    /// Black's next move, which is left out, was a foul.
    Foul,
    /// The winner is known from the record alone, as after a resignation.
    Conceded,
    /// The record calls it a draw.
    Draw,
    /// The record gives no result.
    Unknown,
}

/// A game whose moves are all legal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// Where it starts.
    pub setup: Setup,
    /// The players take turns.
    pub moves: Vec<Point>,
    /// Unless it is drawn or the result is unknown.
    pub winner: Option<Player>,
    /// How that is known.
    pub ending: Ending,
}

/// The result that a file states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stated {
    Win(Player),
    Draw,
    Nothing,
}

/// A record's line, or 0 if it has none of its own; and the game, or what is wrong with it.
pub type Found = (usize, Result<Record, String>);

impl Record {
    /// The game of `moves`, as far as the board decides its result.
    pub fn of_moves(setup: Setup, moves: Vec<Point>) -> Result<Self, String> {
        Self::checked(setup, moves, Stated::Nothing)
    }

    fn checked(setup: Setup, mut moves: Vec<Point>, stated: Stated) -> Result<Self, String> {
        let (mut board, mut player, mut end) =
            (setup.board().map_err(|error| error.0)?, setup.turn, None);
        for (&point, number) in moves.iter().zip(1..) {
            if let Some((_, Ending::Foul)) = end {
                return Err(format!("move {number} comes after the end of the game, by {FOUL}"));
            } else if end.is_some() {
                return Err(format!("move {number} comes after the end of the game"));
            } else if !board.is_empty(point) {
                return Err(format!("move {number}, {point}, is on a stone or off the board"));
            } else if board.makes_five(player, point) {
                end = Some((player, Ending::Five));
            } else if board.foul(player, point).is_some() {
                end = Some((Player::WHITE, Ending::Foul));
            }
            board.toggle(player, point);
            player = player.opponent();
        }
        let (winner, ending) = match (end, stated) {
            _ if moves.is_empty() && setup.stones.is_empty() => {
                return Err("it has no moves".into());
            }
            (Some((winner, _)), _) if ![Stated::Win(winner), Stated::Nothing].contains(&stated) => {
                return Err(format!(
                    "the board shows a win for {winner}, but the result says otherwise"
                ));
            }
            (Some((winner, ending)), _) => (Some(winner), ending),
            (None, Stated::Win(winner)) => (Some(winner), Ending::Conceded),
            (None, Stated::Draw) => (None, Ending::Draw),
            (None, Stated::Nothing) => (None, Ending::Unknown),
        };
        moves.truncate(moves.len() - usize::from(ending == Ending::Foul));
        Ok(Self { setup, moves, winner, ending })
    }
}

/// The games of a file, whose format is told from its contents. Where that gives no size or no
/// rule, those of `usual` apply.
pub fn read(bytes: &[u8], usual: &Setup) -> Vec<Found> {
    let text = text::decode(bytes, None);
    let usual = &Setup::empty(usual.size, usual.rule);
    match text.trim_start() {
        start if start.starts_with('(') => sgf::read(bytes, usual),
        start if start.starts_with('<') => rif::read(&text),
        start if start.starts_with('{') => formats::by_line(&text, formats::match_line),
        start if start.starts_with("Piskvor") => vec![formats::psq(&text, usual)],
        _ => formats::by_line(&text, |line| formats::move_list(line, usual)),
    }
}

/// The problem in a PSQ or an SGF file: its setup stones if it has any, or else the position after
/// its moves. `rule` applies unless the file states one. `None` for a text in neither format.
pub fn problem(text: &str, rule: Rule) -> Option<Result<Setup, String>> {
    let usual = Setup::empty((15, 15), rule);
    let (line, record) = match text.trim_start() {
        start if start.strip_prefix('(').is_some_and(|rest| rest.trim_start().starts_with(';')) => {
            sgf::read(text.as_bytes(), &usual).into_iter().next()?
        }
        start if start.starts_with("Piskvor") => formats::psq(text, &usual),
        _ => return None,
    };
    let position = |Record { mut setup, moves, ending, .. }| {
        if ending == Ending::Foul && setup.stones.is_empty() {
            return Err(format!("the last move is {FOUL}"));
        }
        for point in moves.into_iter().take(if setup.stones.is_empty() { usize::MAX } else { 0 }) {
            setup.stones.push((setup.turn, point));
            setup.turn = setup.turn.opponent();
        }
        Ok(setup)
    };
    Some(
        record
            .and_then(position)
            .map_err(|cause| if line == 0 { cause } else { format!("line {line}: {cause}") }),
    )
}

/// The usable games of some files. `Display` accounts for them and for the rest.
#[derive(Clone, Debug, Default)]
pub struct Corpus {
    /// In the order of the files.
    pub games: Vec<Record>,
    /// Those that are dirty.
    pub skipped: Skipped,
    /// Those that repeat an earlier one, move for move.
    pub repeats: usize,
}

impl Corpus {
    /// Reads files, folders and archives, telling `progress` of the games so far.
    pub fn load(inputs: &[PathBuf], usual: &Setup, mut progress: impl FnMut(usize)) -> Self {
        let (mut corpus, mut seen) = (Self::default(), FxHashSet::default());
        kiban_records::walk(inputs, &EXTENSIONS, &mut |name, bytes| {
            let found = bytes.map_or_else(
                |error| vec![(0, Err(error.to_string()))],
                |bytes| read(&bytes, usual),
            );
            // A text file without any game is a note that lies among the records.
            let is_note = name.ends_with(".txt") && found.iter().all(|it| it.1.is_err());
            if is_note && !inputs.iter().any(|input| input.as_os_str() == name) {
                return;
            }
            for (line, game) in found {
                match game {
                    Err(cause) if line == 0 => corpus.skipped.add(name, cause),
                    Err(cause) => corpus.skipped.add(format_args!("{name}:{line}"), cause),
                    Ok(game) if seen.insert(game.key()) => corpus.games.push(game),
                    Ok(_) => corpus.repeats += 1,
                }
            }
            progress(corpus.games.len());
        });
        corpus
    }
}

impl Record {
    /// Leaves out the rule, which not every format of the same game states.
    fn key(&self) -> u64 {
        let start = Setup { rule: Rule::Renju, ..self.setup.clone() }.to_string();
        self.moves
            .iter()
            .fold(stable_hash(start.as_bytes()), |key, point| mix(key ^ u64::from(point.code())))
    }
}

impl fmt::Display for Corpus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (games, repeats) = (counted(self.games.len(), "game"), counted(self.repeats, "repeat"));
        write!(f, "Read {games}; {repeats}; {}", self.skipped)
    }
}

fn points<'a>(words: impl IntoIterator<Item = &'a str>) -> Result<Vec<Point>, String> {
    words
        .into_iter()
        .map(|word| {
            Point::parse(word).ok_or_else(|| format!("'{}' is no point", text::excerpt(word)))
        })
        .collect()
}
