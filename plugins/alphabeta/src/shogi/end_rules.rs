//! The ways to end a game that differ from one event to another.

use kiban_shogi::mate::MoveList;
use kiban_shogi::play::Node;

use super::entering_king::EnteringKingRule;
use crate::search::Terminal;

#[derive(Clone, Copy)]
pub struct EndRules {
    entering_king: EnteringKingRule,
    /// The game is drawn this many plies from the root.
    drawn_at: usize,
}

impl EndRules {
    /// With no `plies_left` there is no limit, since a game that goes on is not under one.
    pub fn new(entering_king: EnteringKingRule, plies_left: usize) -> Self {
        Self { entering_king, drawn_at: if plies_left == 0 { usize::MAX } else { plies_left } }
    }

    /// The most plies that a mate from `ply` may take. Under the try rule no mate is sure, since
    /// the king may win by where it is chased to.
    pub fn plies_for_mate(&self, ply: usize) -> usize {
        let is_sure = !matches!(self.entering_king, EnteringKingRule::Try);
        if is_sure { self.drawn_at.saturating_sub(ply) } else { 0 }
    }

    /// The result for the mover at `node`, which is `ply` plies from the root.
    #[inline]
    pub fn verdict(&self, node: &Node, ply: usize) -> Option<Terminal> {
        let verdict = self.entering_king.verdict(node);
        if ply < self.drawn_at {
            return verdict;
        }
        // The last move can still win, but no declaration can follow it.
        let is_lost = verdict == Some(Terminal::Loss(0)) || is_mated(node);
        Some(if is_lost { Terminal::Loss(0) } else { Terminal::Draw })
    }
}

#[cold]
fn is_mated(node: &Node) -> bool {
    let mut evasions = MoveList::default();
    node.in_check() && {
        node.evasions(&mut evasions);
        evasions.is_empty()
    }
}
