//! What a player sees of a shogi position. Its king is always on the right half of its view.
//!
//! The features of [pieces] and of [pairs] are kept up move by move. The few features of [attacks]
//! depend on every piece, so they are added at each evaluation.

pub mod attacks;
mod neighbourhood;
mod numbers;
pub mod pairs;
pub mod pieces;

pub use self::numbers::{COUNT, FAMILIES, FIRST_COUNT, families, worth};
