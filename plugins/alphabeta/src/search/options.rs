//! What a search is asked to do.

use super::Tuning;
use super::tuning::Techniques;

/// Where a search ends by itself.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The last iteration.
    pub depth: i32,
    /// The nodes of all threads, give or take a few hundred.
    pub nodes: u64,
    /// The number of moves that get an exact score.
    pub lines: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { depth: i32::MAX, nodes: u64::MAX, lines: 1 }
    }
}

/// Ways to play differently, or worse.
#[derive(Clone, Copy, Debug, Default)]
pub struct SearchOptions {
    /// The most that is added to or taken from an evaluation.
    pub noise: i32,
    /// Decides the noise of each position.
    pub salt: u64,
    /// The techniques to turn off.
    pub without: Techniques,
    /// The constants to use in place of the game's own.
    pub tuning: Option<Tuning>,
}
