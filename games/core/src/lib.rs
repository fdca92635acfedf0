//! The small interface at which games and algorithms meet, and what every game's crate needs.

mod error;
mod game;
mod player;
mod rng;
pub mod setup;
pub mod simd;
pub mod store;
pub mod text;

pub use error::{MoveError, SetupError};
pub use game::{Game, MoveCode, perft};
pub use player::{Outcome, Player};
pub use rng::{Rng, mix, stable_hash};
