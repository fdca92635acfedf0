//! The subcommands that neither serve nor play matches.

pub mod bench;
pub mod openings;
pub mod perft;
pub mod plugin;
mod progress;
pub mod solve;
pub mod train;
