//! What every format's reader gives, and the replay that checks its moves.

use kiban_game::text::excerpt;
use kiban_game::{Game, Player};
use thiserror::Error;

use super::condition::Condition;
use super::layout::Layout;
use crate::setup::MAX_MOVE_NUMBER;
use crate::{Move, Shogi};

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

/// A record or a diagram that cannot be read.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{cause}")]
pub struct RecordError {
    /// The line, from 1; or 0 for a fault of the whole file.
    pub line: usize,
    /// What is wrong there.
    pub cause: String,
}

/// The result of reading a record.
pub type Result<T> = std::result::Result<T, RecordError>;

pub fn error_at(line: usize, cause: impl ToString) -> RecordError {
    RecordError { line, cause: cause.to_string() }
}

/// The position that a record draws or lists.
pub struct Diagram {
    pub layout: Layout,
    pub line: usize,
    /// Whether the record says anything of the hand of the side that is not to move.
    pub has_defender_hand: bool,
    pub condition: Option<Condition>,
    /// The moves that follow it, where the defender may drop any piece that is left.
    pub solution: Result<Vec<String>>,
}

/// One game or problem of a file. A diagram stays usable when the moves after it are wrong.
pub struct Entry {
    pub diagram: Option<Diagram>,
    pub game: Result<Record>,
}

/// Adds a written move and its line to `moves`, unless the game is too long.
pub fn push_move<T>(moves: &mut Vec<(usize, T)>, line: usize, mv: T) -> Result<()> {
    if moves.len() >= MAX_MOVE_NUMBER.into() {
        return Err(error_at(line, format!("the game is too long: over {MAX_MOVE_NUMBER} moves")));
    }
    moves.push((line, mv));
    Ok(())
}

/// Plays the `written` moves from an SFEN, each as `parse` reads it after the move before. Gives
/// the record and who is to move. A game that was lost by an illegal move ends before that move.
pub fn replay(
    (start, start_line): (&str, usize),
    written: &[(usize, impl AsRef<str>)],
    ends_in_foul: bool,
    parse: impl Fn(&Shogi, &str, Option<Move>) -> std::result::Result<Move, &'static str>,
) -> Result<(Record, Player)> {
    let mut game = Shogi::from_setup(start).map_err(|error| error_at(start_line, error))?;
    let (mut record, mut last) =
        (Record { start: game.sfen(), moves: Vec::new(), winner: None }, None);
    for ((line, text), number) in written.iter().zip(1..) {
        let mv = match parse(&game, text.as_ref(), last) {
            Ok(mv) => mv,
            Err(_) if ends_in_foul && number == written.len() => break,
            Err(cause) => {
                let text = excerpt(text.as_ref());
                return Err(error_at(*line, format!("move {number}, '{text}', {cause}")));
            }
        };
        record.moves.push(game.move_text(mv));
        game.play(mv);
        last = Some(mv);
    }
    Ok((record, game.to_move()))
}
