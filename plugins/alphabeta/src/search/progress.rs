//! What a search has found, and who decides when that is enough.

use super::arena::Move;

/// A move of the root and what is expected to follow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variation {
    /// At least one.
    pub moves: Vec<Move>,
    /// For the root's side.
    pub score: i32,
}

/// What a search has found so far.
#[derive(Clone, Debug, Default)]
pub struct Finding {
    /// The last iteration that was finished.
    pub depth: i32,
    /// The longest line.
    pub deepest: usize,
    /// Of all threads.
    pub nodes: u64,
    /// The iterations since the best move last changed.
    pub steady_for: u32,
    /// What the best score lost in the last iteration.
    pub fall: i32,
    /// How full the table is, in thousandths.
    pub permille: u32,
    /// Best first.
    pub lines: Vec<Variation>,
}

/// Follows a search, and decides when it has had enough.
pub trait Watcher {
    /// Whether to drop the iteration under way. It is asked every few hundred nodes.
    fn should_stop(&mut self) -> bool;

    /// Whether to start another iteration.
    fn goes_on(&mut self, finding: &Finding) -> bool;
}

/// Starts no iteration once this many nodes are spent.
pub struct NodeBudget(pub u64);

impl Watcher for NodeBudget {
    fn should_stop(&mut self) -> bool {
        false
    }

    fn goes_on(&mut self, finding: &Finding) -> bool {
        finding.nodes < self.0
    }
}
