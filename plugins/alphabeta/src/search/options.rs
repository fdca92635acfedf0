//! What a search is asked to do.

use super::Tuning;

/// Where a search ends by itself, and ways to play differently, or worse.
#[derive(Clone, Copy, Debug)]
pub struct SearchOptions {
    /// The last iteration.
    pub depth: i32,
    /// The nodes of all threads, give or take a few hundred.
    pub nodes: u64,
    /// The number of moves that get an exact score.
    pub lines: usize,
    /// The most that is added to or taken from an evaluation.
    pub noise: i32,
    /// Decides the noise of each position.
    pub salt: u64,
    /// The constants and techniques to use in place of the game's own.
    pub tuning: Option<Tuning>,
}

impl SearchOptions {
    /// One line at full strength, without a limit.
    pub const UNLIMITED: Self =
        Self { depth: i32::MAX, nodes: u64::MAX, lines: 1, noise: 0, salt: 0, tuning: None };
}
