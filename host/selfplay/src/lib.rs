//! `kiban selfplay`: training data from an engine's games against itself, or from records.
//!
//! `play` plays a game, and `folder` keeps it in a journal. `arrays` turns the journal's games into
//! the files that a trainer reads, so those can always be written again.
#![allow(missing_docs, reason = "only the other crates of the host use it")]

mod args;
mod arrays;
mod command;
mod convert;
mod folder;
mod game;
mod npz;
mod play;

pub use self::args::SelfPlayArgs;
pub use self::command::run;
