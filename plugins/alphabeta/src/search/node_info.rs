//! What the steps of a node's search hand to each other.

use super::table::Entry;
use super::{Move, NO_MOVE};

/// What is known of a node when its moves are about to be searched.
#[derive(Clone, Copy)]
pub struct NodeInfo {
    pub depth: i32,
    pub ply: usize,
    /// Whether it is expected to fail high.
    pub expects_cut: bool,
    /// With the score counted from the root.
    pub tt_entry: Option<Entry>,
    /// Whether the evaluation is better than at this side's last turn.
    pub is_improving: bool,
}

impl NodeInfo {
    #[inline]
    pub fn table_move(&self) -> Move {
        self.tt_entry.map_or(NO_MOVE, |entry| entry.mv)
    }
}
