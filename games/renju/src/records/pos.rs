//! The `.pos` format of Renju Solver and Yixin-Board: a count, and then a byte for each move on a
//! 15x15 board. It states no result.

use super::record::{Parsed, StatedResult, UncheckedGame};
use crate::{Point, Setup};

const SIDE: u8 = 15;

/// The format has no signature, but no text has the right length and no byte twice.
pub fn is_pos(bytes: &[u8]) -> bool {
    let Some((&count @ 1.., moves)) = bytes.split_first() else { return false };
    let is_new = |(ply, code): (usize, &u8)| *code < SIDE * SIDE && !moves[..ply].contains(code);
    moves.len() == usize::from(count) && moves.iter().enumerate().all(is_new)
}

/// The bytes count down each column in turn.
pub fn read(bytes: &[u8], usual: &Setup) -> Parsed {
    let point = |code: &u8| Some(Point { x: code / SIDE, y: SIDE - 1 - code % SIDE });
    let setup = Setup::empty((SIDE.into(), SIDE.into()), usual.rule);
    let moves = bytes[1..].iter().map(point).collect();
    (0, Ok(UncheckedGame::new(setup, moves, StatedResult::Unknown)))
}
