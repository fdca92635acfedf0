//! Reads the main lines of games: KIF, KI2, CSA, USI positions, and the `games.jsonl` of a match.
//!
//! ```
//! let games = kiban_shogi::records::read("手合割：香落ち\n△３四歩 ▲７六歩 △８八角成 ▲同　銀");
//! assert_eq!(games[0].as_ref().unwrap().moves, ["3c3d", "7g7f", "2b8h+", "7i8h"]);
//! ```

mod csa;
mod japanese;
mod notation;

use std::path::PathBuf;

use kiban_game::{Game, Player, text};
use kiban_records::Skipped;
use serde_json::Value;

use crate::diagram::{self, DiagramError};
use crate::{Shogi, setup};

/// The endings of the files that hold games.
pub const EXTENSIONS: [&str; 7] = ["kif", "kifu", "ki2", "ki2u", "csa", "sfen", "jsonl"];

/// A game whose moves are all legal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    /// An SFEN.
    pub start: String,
    /// In USI notation.
    pub moves: Vec<String>,
    /// If the record names one.
    pub winner: Option<Player>,
}

/// A game, or the line that is wrong and why.
pub type Found = Result<Record, DiagramError>;

fn fault(line: usize, cause: impl ToString) -> DiagramError {
    DiagramError { line, cause: cause.to_string() }
}

/// Whether `text` is in one of the formats that take many lines for a game: KIF, KI2 or CSA.
pub fn is_record(text: &str) -> bool {
    csa::is_csa(text) || diagram::is_record(text) || japanese::has_marked_moves(text)
}

/// The games of a file, whose format is told from its contents.
pub fn read(text: &str) -> Vec<Found> {
    if csa::is_csa(text) {
        return csa::read(text);
    } else if is_record(text) {
        return vec![japanese::read(text)];
    }
    let lines = text
        .lines()
        .map(str::trim)
        .zip(1..)
        .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'));
    lines.map(|(line, number)| one_line(line).map_err(|cause| fault(number, cause))).collect()
}

/// The mating problems of a KIF, KI2 or CSA file, each as USI's `position` gives it. A KIF's diagram
/// is the problem, and so is a start at which the attacker has no king. For any other game it is
/// the position after the last move.
pub fn problems(text: &str) -> Vec<Result<String, DiagramError>> {
    let border = text.lines().position(|line| line.trim_start().starts_with(['|', '+']));
    if let Some(line) = border.filter(|_| !csa::is_csa(text)) {
        let possible = |sfen: String| {
            setup::position(&sfen).map(|_| sfen).map_err(|error| fault(line + 1, error))
        };
        return vec![diagram::problem(text).and_then(possible)];
    }
    let problem = |Record { start, moves, .. }| {
        let kings = start.split(' ').next().unwrap_or_default().matches(['K', 'k']).count();
        if kings < 2 { start } else { format!("{start} moves {}", moves.join(" ")) }
    };
    read(text).into_iter().map(|game| game.map(problem)).collect()
}

/// The usable games in files, folders and archives, and an account of the rest.
pub fn load(inputs: &[PathBuf]) -> (Vec<Record>, Skipped) {
    let (mut games, mut skipped) = (Vec::new(), Skipped::default());
    kiban_records::walk(inputs, &EXTENSIONS, &mut |name, bytes| match bytes {
        Ok(bytes) => {
            for game in read(&text::decode(&bytes, None)) {
                game.map_or_else(
                    |error| skipped.add(format_args!("{name}:{}", error.line), &error),
                    |game| games.push(game),
                );
            }
        }
        Err(error) => skipped.add(name, error),
    });
    (games, skipped)
}

fn one_line(line: &str) -> Result<Record, String> {
    if !line.starts_with('{') {
        let (start, moves) = setup::split_position(line);
        return checked(start, &moves, None);
    }
    let game: Value =
        serde_json::from_str(line).map_err(|error| format!("not a game of a match: {error}"))?;
    let (Some("shogi"), Some(start), Some(moves)) =
        (game["game"].as_str(), game["setup"].as_str(), game["moves"].as_array())
    else {
        return Err("not a game of shogi".into());
    };
    let moves: Vec<&str> =
        moves.iter().map(|mv| mv.as_str().unwrap_or_default()).filter(|&mv| mv != "win").collect();
    checked(start, &moves, game["winner"].as_str().and_then(Player::parse))
}

fn checked(start: &str, moves: &[&str], winner: Option<Player>) -> Result<Record, String> {
    Shogi::from_history(start, moves).map_err(|error| error.0)?;
    let start = Shogi::from_setup(start).map_err(|error| error.0)?.sfen();
    Ok(Record { start, moves: moves.iter().map(|&mv| mv.into()).collect(), winner })
}

/// The start's game, and the moves that `understand` makes of what is written on some lines. A game
/// that was lost by an illegal move ends before that move.
fn replay(
    (start, start_line): (&str, usize),
    written: &[(usize, &str)],
    ends_in_foul: bool,
    understand: impl Fn(&Shogi, &str, Option<crate::Move>) -> Result<crate::Move, &'static str>,
) -> Result<(Shogi, Record), DiagramError> {
    let mut game = Shogi::from_setup(start).map_err(|error| fault(start_line, error))?;
    let (mut record, mut last) =
        (Record { start: game.sfen(), moves: Vec::new(), winner: None }, None);
    for (&(line, text), number) in written.iter().zip(1..) {
        let mv = match understand(&game, text, last) {
            _ if game.position().game_ply() > setup::MAX_MOVE_NUMBER => {
                return Err(fault(line, "the game is too long"));
            }
            Ok(mv) => mv,
            Err(_) if ends_in_foul && number == written.len() => break,
            Err(cause) => {
                return Err(fault(
                    line,
                    format!("move {number}, '{}', {cause}", text::excerpt(text)),
                ));
            }
        };
        record.moves.push(game.move_text(mv));
        game.play(mv);
        last = Some(mv);
    }
    Ok((game, record))
}

/// The pieces on a board: by rank and then from file 9, each as SFEN writes it, or empty.
type Cells = [[String; 9]; 9];

fn even_cells() -> Cells {
    let mut cells = Cells::default();
    for (row, written) in cells.iter_mut().zip(setup::START.split(['/', ' '])) {
        let letters = written.chars().flat_map(|mark| match mark.to_digit(10) {
            Some(empty) => vec![String::new(); empty as usize],
            None => vec![mark.to_string()],
        });
        row.iter_mut().zip(letters).for_each(|(cell, letter)| *cell = letter);
    }
    cells
}

fn board_field(cells: &Cells) -> String {
    let row = |row: &[String; 9]| -> String {
        let runs = row.chunk_by(|one, next| one.is_empty() && next.is_empty());
        runs.map(|run| if run[0].is_empty() { run.len().to_string() } else { run[0].clone() })
            .collect()
    };
    cells.iter().map(row).collect::<Vec<_>>().join("/")
}
