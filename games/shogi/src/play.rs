//! A position for game-playing searches, which a move copies.
//!
//! It keeps the [mate solvers' board](crate::mate::Board) twice, once as each player sees it. The
//! side to move is the attacker of one and the defender of the other, so every generator is written
//! for one colour. Squares and moves are those of the mover's view, in which it goes towards rank 0.

mod control;
mod exchange;
mod generate;
mod node;

pub use self::control::Control;
pub use self::exchange::value;
pub use self::generate::MoveSet;
pub use self::node::{Node, turned, turned_move};
