//! Go on boards up to 25x25: a board built for playouts, rules as data, life and death at the
//! end, and records.
//!
//! ```
//! use kiban_game::Game;
//! use kiban_go::Go;
//!
//! let game = Go::from_history("size=5 komi=0.5", &["C3", "pass", "pass"])?;
//! assert_eq!(game.score(&[]), 24.5);
//! # Ok::<(), kiban_game::SetupError>(())
//! ```

mod board;
mod count;
pub mod ending;
mod game;
pub mod handicap;
mod history;
pub mod influence;
pub mod ladder;
pub mod life;
mod neighbourhood;
pub mod pass_alive;
pub mod playout;
mod point;
mod pool;
pub mod records;
mod region;
mod rule;
mod score;
mod setup;

pub use board::Board;
pub use count::Count;
pub use game::Go;
pub use neighbourhood::Neighbourhood;
pub use point::{Grid, Point};
pub use pool::BoardPool;
pub use region::regions;
pub use rule::{HandicapBonus, Ko, Rule, Scoring, Tax};
pub use score::{result_text, territory};
pub use setup::Setup;
