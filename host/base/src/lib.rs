//! What every part of the host needs: clocks, bounded lines, folders and the games by name.
#![allow(missing_docs, reason = "only the other crates of the host use it")]

pub mod clock;
pub mod details;
pub mod document;
pub mod games;
pub mod in_match;
pub mod journal;
pub mod lines;
pub mod openings;
pub mod places;
pub mod problems;
pub mod records;
pub mod scores;
pub mod settings;
pub mod shard;
pub mod stray;
pub mod suggest;
pub mod unattended;
pub mod values;
