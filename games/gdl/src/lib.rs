//! The Game Description Language, for any number of roles that all move at once.
//!
//! [`Rules`] is a checked rulesheet. [`Gdl`] is one game of it, with moves as text, and costs
//! nothing to start. [`Machine`] compiles the rules for fast playouts.
//!
//! ```
//! use kiban_gdl::{Gdl, Machine, Rules};
//!
//! let rules = Rules::parse(
//!     "(role me) (legal me (say yes)) (legal me (say no))
//!      (<= (next (said ?word)) (does me (say ?word)))
//!      (<= terminal (true (said ?word)))
//!      (<= (goal me 100) (true (said yes)))",
//! )?;
//! assert_eq!(Machine::new(&rules)?.perft(1)?, 2);
//!
//! let mut game = Gdl::new(&rules)?;
//! game.replay("((say yes))")?;
//! assert!(game.is_over());
//! assert_eq!(game.goals()?, [100]);
//! # Ok::<(), kiban_gdl::Error>(())
//! ```

mod error;
mod follower;
mod game;
pub mod kif;
mod network;
mod perft;
mod playouts;
mod prover;
mod rules;
mod terms;
mod turns;

pub use error::{Error, Result};
pub use follower::Follower;
pub use game::{Gdl, State};
pub use playouts::{Driver, LANES, Machine, Runner, Turn};
pub use rules::Rules;
pub use turns::Turns;

/// The game's name in configs and across the ABI.
pub const NAME: &str = "gdl";
