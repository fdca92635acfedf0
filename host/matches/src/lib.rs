//! Engine matches, with each engine in its own process and the host as referee.
//!
//! `setup` turns the flags and the match file into a plan. `play` plays the games that the folder
//! lacks, and `store` keeps them. `report` reads everything it shows from the folder, with `stats`.
//! `tune` plays a match in which the options change from round to round.
#![allow(missing_docs, reason = "only the other crates of the host use it")]

mod adjudication;
mod command;
mod play;
mod report;
mod schedule;
mod setup;
mod stats;
mod store;
mod tune;

pub use self::command::run;
pub use self::play::JobArray;
pub use self::setup::{ClusterArgs, MatchCommand, OpeningArgs, engine_identity};
pub use self::store::OpeningsManifest;
pub use self::tune::{TuneArgs, tune};
