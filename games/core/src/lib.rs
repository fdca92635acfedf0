//! The small interface at which games and algorithms meet, and what every game's crate needs.

mod bits;
mod error;
mod game;
mod loaded_file;
pub mod memory;
pub mod output;
mod player;
pub mod proof;
mod rng;
pub mod score;
pub mod setup;
pub mod simd;
pub mod store;
pub mod text;
pub mod threads;

pub use bits::bits;
pub use error::{MoveError, SetupError};
pub use game::{Game, MoveCode, perft};
pub use loaded_file::{LoadedFile, beside_binary};
pub use player::{Outcome, Player};
pub use rng::{Rng, derive_seed, mix, stable_hash};
