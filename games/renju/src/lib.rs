//! Renju with recursive fouls, and free-style and exact-five gomoku.
//!
//! ```
//! use kiban_game::Game;
//! use kiban_renju::Renju;
//!
//! let game = Renju::from_setup("black=f8,g8,h6,h7")?;
//! assert_eq!(game.parse_move("h8").unwrap_err().cause, "double three");
//! # Ok::<(), kiban_game::SetupError>(())
//! ```

mod board;
pub mod diagram;
mod foul;
mod game;
mod line;
pub mod opening;
mod point;
pub mod records;
mod rule;
mod setup;
mod shape;
pub mod threats;

pub use board::Board;
pub use game::Renju;
pub use point::Point;
pub use rule::Rule;
pub use setup::Setup;
