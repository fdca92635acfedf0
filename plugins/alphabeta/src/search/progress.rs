//! What a search has found, and who decides when that is enough.

use super::position::Move;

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
pub struct SearchInfo {
    /// The last iteration that was finished.
    pub depth: i32,
    /// The longest line.
    pub selective_depth: usize,
    /// Of all threads.
    pub nodes: u64,
    /// The iterations since the best move last changed.
    pub stable_iterations: u32,
    /// What the best score lost in the last iteration.
    pub score_drop: i32,
    /// The part of the nodes that went into the best move.
    pub effort: f32,
    /// Whether the game's solver has proved that the root's side wins.
    pub is_proved: bool,
    /// How full the table is, in thousandths.
    pub permille: u32,
    /// Best first.
    pub lines: Vec<Variation>,
}

/// Follows a search, and decides when it has had enough.
pub trait Monitor {
    /// Whether to drop the iteration under way. It is asked every few hundred nodes.
    fn should_stop(&mut self) -> bool;

    /// Whether to start another iteration.
    fn should_deepen(&mut self, info: &SearchInfo) -> bool;
}

/// Starts no iteration once this many nodes are spent.
pub struct NodeBudget(pub u64);

impl Monitor for NodeBudget {
    fn should_stop(&mut self) -> bool {
        false
    }

    fn should_deepen(&mut self, info: &SearchInfo) -> bool {
        info.nodes < self.0
    }
}
