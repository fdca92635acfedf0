//! Plays the games that a folder lacks, on this machine or on a cluster.

mod foul;
mod game;
mod gdl;
mod job_array;
mod live_report;
mod opening;
mod progress;
mod rounds;
mod runner;
mod scoring;
mod session;
mod slurm;
mod worker;

pub use self::job_array::JobArray;
pub use self::session::{conclude, play};
