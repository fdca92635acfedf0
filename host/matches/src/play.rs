//! Plays the games that a folder lacks, on this machine or on a cluster.

mod game;
mod gdl;
mod live_report;
mod progress;
mod runner;
mod scoring;
pub mod slurm;
mod worker;

pub use self::runner::Runner;
