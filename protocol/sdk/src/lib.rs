//! Write a Kiban plugin in safe Rust.
//!
//! Implement [`Instance`] and what the algorithm can do ([`Play`], [`Solve`], [`Train`],
//! [`Commands`], [`Ownership`], [`Evaluate`]), describe it with [`Algorithm`], and [`export!`] the
//! [`Plugin`] from a `cdylib`. A panic is caught here and costs the host one call.
//!
//! ```
//! use kiban_sdk::game::{Game, Rng};
//! use kiban_sdk::{Algorithm, Choice, Instance, Options, OptionSpec, Play, Plugin, Position};
//! use kiban_sdk::{Result, Search, Task};
//! use kiban_go::Go;
//!
//! struct Random(Rng);
//!
//! impl Instance for Random {
//!     fn configure(&mut self, options: &Options, _: &Task) -> Result<()> {
//!         self.0 = Rng::from_option(options.get("seed")?);
//!         Ok(())
//!     }
//! }
//!
//! impl Play for Random {
//!     fn search(&mut self, position: &Position, _: &Search, _: &Task) -> Result<Choice> {
//!         let game: Go = position.game()?;
//!         let moves = game.move_list();
//!         Ok(self.0.pick(&moves).map_or(Choice::Resign, |mv| Choice::play(game.move_text(mv))))
//!     }
//! }
//!
//! fn plugin() -> Plugin {
//!     let random = Algorithm::new("random", "Any legal move", &["go"], |_| Ok(Random(Rng::new(0))));
//!     Plugin::new("random", "1.0.0").with(random.option(OptionSpec::seed()).plays())
//! }
//!
//! kiban_sdk::export!(plugin);
//! ```

mod algorithm;
mod batch;
mod board;
mod boundary;
mod declaration;
mod error;
mod go_analysis;
pub mod labels;
mod options;
mod plugin;
mod report;
mod request;
mod task;
mod traits;

pub use algorithm::Algorithm;
pub use batch::{Batch, Evaluations};
pub use board::Board;
pub use declaration::Context;
pub use error::{Error, Result};
pub use go_analysis::{Ban, GoCandidate, GoDetails, GoQuery, GoValues};
pub use kiban_abi as abi;
pub use kiban_game as game;
pub use options::{OptionKind, OptionSpec, Options, Scope};
pub use plugin::Plugin;
pub use report::{GoEstimate, Line, Report, Score};
pub use request::{
    Choice, Command, Composition, Mode, Position, Problem, Search, Solution, Training, Verdict,
};
pub use task::{Task, Time};
pub use traits::{Commands, Evaluate, Instance, Ownership, Play, Solve, Train};
