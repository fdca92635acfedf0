//! Shogi on top of [`rsshogi`]: checked positions, the rules that end a game, and records.
//!
//! ```
//! use kiban_game::Game;
//! use kiban_shogi::Shogi;
//!
//! let game = Shogi::from_history("", &["7g7f", "3c3d"])?;
//! assert!(game.parse_move("8h2b+").is_ok());
//! assert!(game.parse_move("P*5e").is_err());
//! # Ok::<(), kiban_game::SetupError>(())
//! ```

mod diagram;
mod game;
mod kanji;
pub mod mate;
pub mod option_file;
pub mod play;
pub mod records;
pub mod setup;

pub use game::{Move, PERPETUAL_CHECK, Shogi};
pub use rsshogi;
