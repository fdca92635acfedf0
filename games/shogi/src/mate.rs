//! A board for mate solvers: Black attacks with checks, White evades, and a move copies the board.
//!
//! It generates only those moves, several times faster than a general generator can, and is tested
//! against rsshogi. [`Frame`] turns a problem in which White attacks round, and its answer back.

mod board;
mod checks;
mod evasions;
mod frame;
mod futile;
mod hand;
mod mates;
mod moves;
pub(crate) mod tables;

pub use board::Board;
pub use checks::Attempt;
pub use frame::Frame;
pub use hand::Hand;
pub use moves::{ATTACKER, DEFENDER, Kind, Move, MoveList, Square};
pub use tables::{ALL, Bits, ZONE, attacks, bit, near, reach, several, squares};
