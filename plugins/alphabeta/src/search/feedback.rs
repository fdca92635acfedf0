//! What the result of a node teaches the histories.

use super::history::MoveIndex;
use super::node_info::NodeInfo;
use super::score::is_decisive;
use super::table::{LOWER, UPPER};
use super::visit::UNEVALUATED;
use super::worker::Worker;
use super::{Move, NO_MOVE, SearchPosition, Techniques as T};

/// The most that one node adds to a history or takes from it.
const MAX_BONUS: i32 = 2000;

impl<A: SearchPosition> Worker<'_, A> {
    #[inline]
    fn bonus(&self, depth: i32) -> i32 {
        (self.tuning.history_bonus * (2 * depth - 1) / 2).min(MAX_BONUS)
    }

    #[inline]
    fn malus(&self, depth: i32) -> i32 {
        (self.bonus(depth) * self.tuning.history_malus / 100).min(MAX_BONUS)
    }

    /// Learns from the node's best move and those that failed.
    pub fn learn_from_best(&mut self, best_move: Move, failed: &[MoveIndex], node: NodeInfo) {
        let (index, rows) = (MoveIndex::of(&self.pos, best_move), self.plies[node.ply].rows);
        self.history.reward(&rows, index, self.bonus(node.depth));
        let mut malus = self.malus(node.depth);
        for &other in failed.iter().filter(|other| other.is_tactical || !index.is_tactical) {
            self.history.reward(&rows, other, -malus);
            malus -= malus / 16;
        }
        self.blame_last_move(node.depth, node.ply);
    }

    /// Learns from a cut-off by the table, whose move is `mv`.
    #[inline]
    pub fn learn_from_table(&mut self, mv: Move, depth: i32, ply: usize) {
        if self.uses(T::HISTORY) && mv != NO_MOVE && self.pos.is_generated(mv) {
            let index = MoveIndex::of(&self.pos, mv);
            if !index.is_tactical {
                let rows = self.history.rows(self.pos.side(), |back| self.earlier_slot(ply, back));
                self.history.reward(&rows, index, self.bonus(depth) / 2);
            }
            self.blame_last_move(depth, ply);
        }
    }

    /// The opponent's move has been refuted. If it came first, it was expected to do better.
    #[inline]
    fn blame_last_move(&mut self, depth: i32, ply: usize) {
        let (malus, parent) = (self.malus(depth) / 2, &self.plies[ply - 1]);
        if !parent.played.is_tactical && parent.count <= 2 {
            self.history.reward_continuations(&parent.rows, parent.played, -malus);
        }
    }

    /// No move was better than `score`, so the opponent's was good. The more of a surprise that
    /// is, the more it earns.
    pub fn learn_from_failure(&mut self, score: i32, node: NodeInfo) {
        let (parent, evaluation) = (&self.plies[node.ply - 1], self.plies[node.ply].evaluation);
        let signs = [
            node.depth > 4,
            parent.count > 6,
            evaluation != UNEVALUATED && score < evaluation - self.tuning.surprise_margin,
            parent.evaluation != UNEVALUATED
                && score < -parent.evaluation - self.tuning.surprise_margin,
        ];
        let surprise = signs.into_iter().map(i32::from).sum::<i32>() + i32::from(node.expects_cut);
        let bonus = self.bonus(node.depth) * surprise * self.tuning.surprise_bonus / 100;
        if usize::from(parent.played.piece_to) != A::PIECE_TO_COUNT {
            self.history.reward(&parent.rows, parent.played, bonus);
        }
    }

    /// Learns how far the evaluation was off, if the score says so and no capture explains it.
    #[inline]
    pub fn update_corrections(&mut self, best_move: Move, score: i32, bound: u8, node: NodeInfo) {
        let (evaluation, places) = (self.plies[node.ply].evaluation, self.plies[node.ply].places);
        if self.uses(T::CORRECTION)
            && evaluation != UNEVALUATED
            && !is_decisive(score)
            && bound & if score > evaluation { LOWER } else { UPPER } != 0
            && (best_move == NO_MOVE || !self.pos.is_tactical(best_move))
        {
            self.corrections.learn(places, score - evaluation, node.depth);
        }
    }
}
