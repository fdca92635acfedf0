//! The search of one node below the root, up to the point at which its moves are tried.

use kiban_game::simd::fastest;

use super::node_info::NodeInfo;
use super::score::{MIN_WIN, WIN, is_decisive};
use super::table::{Entry, LOWER, NO_BOUND, UPPER};
use super::visit::{UNEVALUATED, refined};
use super::window::Window;
use super::worker::Worker;
use super::{NO_MOVE, SearchPosition, Techniques as T};

/// The plies that ProbCut's search saves.
const PROBCUT_REDUCTION: i32 = 4;
/// A lead that is this far beyond the reverse futility margin is not checked for hanging pieces.
const HANGING_REACH: i32 = 400;

impl<A: SearchPosition> Worker<'_, A> {
    /// The principal-variation search. Only `PV` nodes have an open window and keep a line.
    #[inline(never)]
    pub fn search<const PV: bool>(
        &mut self,
        window: Window,
        depth: i32,
        ply: usize,
        expects_cut: bool,
    ) -> i32 {
        if depth <= 0 {
            return self.quiesce::<PV>(window, ply);
        }
        fastest(
            #[inline(always)]
            || self.search_node::<PV>(window, depth, ply, expects_cut),
        )
    }

    #[inline(always)]
    fn search_node<const PV: bool>(
        &mut self,
        mut window: Window,
        depth: i32,
        ply: usize,
        expects_cut: bool,
    ) -> i32 {
        // Stop where the result needs no search, or no win could be quick enough.
        if let Some(score) = self.enter::<PV>(ply) {
            return score;
        }
        window.alpha = window.alpha.max(ply as i32 - WIN);
        window.beta = window.beta.min(WIN - ply as i32 - 1);
        if window.alpha >= window.beta {
            return window.alpha;
        }

        // Use what the table knows.
        let has_all_moves = self.plies[ply].excluded == NO_MOVE;
        let tt_entry = if has_all_moves { self.probe(ply) } else { None };
        // Near the horizon, an entry that goes against what was expected is cheap to check.
        let is_credible =
            |entry: &Entry| depth > 5 || expects_cut == (i32::from(entry.score) >= window.beta);
        if !PV
            && let Some(entry) = tt_entry.filter(is_credible)
            && let Some(score) = self.table_cut(entry, window, depth, ply)
        {
            return score;
        }

        // Look for a quick win, and evaluate.
        let forced = self.pos.is_forced();
        if has_all_moves {
            self.plies[ply].was_pv = PV || tt_entry.is_some_and(Entry::was_pv);
            if let Some(win) = self.evaluate_node::<PV>(tt_entry, forced, ply) {
                return win;
            }
            if tt_entry.is_none() && !forced {
                self.store(NO_MOVE, 0, 0, NO_BOUND, ply);
            }
        }
        self.plies[ply + 2].cut_offs = 0;
        let is_improving = !forced && self.is_improving(window, ply);
        let mut node = NodeInfo { depth, ply, expects_cut, tt_entry, is_improving };
        if !forced && has_all_moves {
            node.depth += self.hindsight_adjustment(depth, ply);
            if !PV
                && !is_decisive(window.beta)
                && !self.pos.is_threatened()
                && let Some(score) = self.cut_early(window, node)
            {
                return score;
            }
            // A node that has never had a best move is worth less depth.
            if self.uses(T::REDUCTIONS)
                && node.depth >= self.tuning.unknown_depth
                && (PV || expects_cut)
                && node.table_move() == NO_MOVE
            {
                node.depth -= 1;
            }
        }
        self.search_moves::<PV>(window, node)
    }

    /// The score, if `entry` settles the node. A shallower one does if it is far above beta.
    #[inline]
    fn table_cut(&mut self, entry: Entry, window: Window, depth: i32, ply: usize) -> Option<i32> {
        let (score, lack) = (i32::from(entry.score), depth - i32::from(entry.depth));
        if score < window.beta {
            return (lack <= 0 && entry.is(UPPER)).then_some(score);
        } else if !entry.is(LOWER) {
            return None;
        } else if lack <= 0 {
            self.learn_from_table(entry.mv, depth, ply);
            return Some(score);
        }
        let probcut_beta = window.beta + self.tuning.table_margin;
        let is_clear = entry.depth > 0 && lack <= PROBCUT_REDUCTION && score >= probcut_beta;
        (is_clear && self.uses(T::PROBCUT) && !is_decisive(score) && !is_decisive(window.beta))
            .then_some(probcut_beta)
    }

    /// Whether the evaluation is at beta, or better than at this side's last turn.
    #[inline]
    fn is_improving(&self, window: Window, ply: usize) -> bool {
        let earlier = [2, 4].into_iter().filter_map(|back| ply.checked_sub(back));
        let before = earlier.map(|ply| self.plies[ply].evaluation).find(|&it| it != UNEVALUATED);
        let evaluation = self.plies[ply].evaluation;
        evaluation >= window.beta || before.is_none_or(|before| evaluation > before)
    }

    /// Learns from what the last move did to the evaluation. If that move was reduced, it returns
    /// the ply that the move turns out to deserve, or not to deserve.
    #[inline]
    fn hindsight_adjustment(&mut self, depth: i32, ply: usize) -> i32 {
        let (parent, evaluation) = (&self.plies[ply - 1], self.plies[ply].evaluation);
        if parent.evaluation == UNEVALUATED {
            return 0;
        }
        let (gain, reduction) = (-evaluation - parent.evaluation, parent.reduction);
        if !parent.played.is_tactical && self.uses(T::HISTORY) {
            let bonus =
                (gain * self.tuning.gain_bonus / 16).clamp(-1200, 1200) - self.tuning.gain_offset;
            self.history.reward_plain(&parent.rows, parent.played, bonus);
        }
        match reduction {
            3.. if gain >= 0 => 1,
            2.. if depth >= 2 && gain < -self.tuning.hindsight_margin => -1,
            _ => 0,
        }
    }

    /// The score, if the node can be settled without a search of all its moves.
    #[inline]
    fn cut_early(&mut self, window: Window, node: NodeInfo) -> Option<i32> {
        let NodeInfo { depth, ply, expects_cut, tt_entry, .. } = node;
        let estimate = refined(self.plies[ply].evaluation, tt_entry);

        // Far below alpha, only a capture could help.
        if self.uses(T::RAZORING)
            && estimate < window.alpha - self.tuning.razor_margin * (2 + depth * depth)
        {
            return Some(self.quiesce::<false>(window, ply));
        }

        // Far above beta, trust the evaluation.
        if self.uses(T::STATIC_CUT)
            && depth < 15
            && !self.plies[ply].was_pv
            && self.is_clear_lead(estimate - window.beta, node)
        {
            return Some((estimate + 2 * window.beta) / 3);
        }

        // If even a pass stays above beta, a move surely does.
        if self.uses(T::NULL_MOVE)
            && expects_cut
            && estimate >= window.beta + (self.tuning.null_lead - 16 * depth).max(0)
            && usize::from(self.plies[ply - 1].played.piece_to) != A::PIECE_TO_COUNT
        {
            let reduction = self.tuning.null_reduction
                + depth / 3
                + ((estimate - window.beta) / self.tuning.null_margin).min(3);
            self.pass(ply);
            let score = -self.search::<false>(window.flipped(), depth - reduction, ply + 1, false);
            self.pos.unmake();
            if score >= window.beta && !self.is_stopped {
                return Some(score.min(MIN_WIN - 1).min(estimate));
            }
        }
        if self.uses(T::PROBCUT) && depth >= 3 { self.probcut(window, node) } else { None }
    }

    /// Whether a `lead` over beta is more than the reverse futility margin.
    #[inline(always)]
    fn is_clear_lead(&mut self, lead: i32, node: NodeInfo) -> bool {
        let tuning = &self.tuning;
        // A node whose best move is a quiet one may depend on it, so it needs a wider margin.
        let is_quiet = node.table_move() != NO_MOVE && !self.pos.is_tactical(node.table_move());
        let lead = lead - i32::from(is_quiet) * tuning.quiet_best_margin;
        let half_plies = 2 * node.depth - i32::from(node.is_improving) * tuning.improving_relief;
        let mut margin = tuning.static_margin * half_plies.max(0) / 2;
        if tuning.uses(T::EXCHANGE)
            && tuning.hanging_static_margin > 0
            && (0..margin + HANGING_REACH).contains(&lead)
        {
            let [own, other] = self.pos.hanging();
            margin += tuning.hanging_static_margin * (own - other) / 100;
        }
        lead >= margin.max(0)
    }

    /// If a capture is far above beta after a shallow search, a deep one would surely reach beta.
    fn probcut(&mut self, window: Window, node: NodeInfo) -> Option<i32> {
        let NodeInfo { depth, ply, expects_cut, tt_entry, is_improving } = node;
        let margin = self.tuning.probcut_margin * (4 - i32::from(is_improving)) / 4;
        let probcut_beta = window.beta + margin;
        if is_decisive(probcut_beta)
            || tt_entry.is_some_and(|entry| {
                entry.is(UPPER | LOWER) && i32::from(entry.score) < probcut_beta
            })
        {
            return None;
        }
        let (narrow, needed) =
            (Window::above(probcut_beta - 1).flipped(), probcut_beta - self.plies[ply].evaluation);
        self.start_picking(node.table_move(), ply);
        self.plies[ply].picker.skips_quiet = true;
        while let Some(mv) = self.pick(ply).filter(|_| !self.plies[ply].picker.is_at_bad_captures())
        {
            if !self.pos.see_at_least(mv, needed) {
                continue;
            }
            self.make(mv, ply);
            let mut score = -self.quiesce::<false>(narrow, ply + 1);
            if score >= probcut_beta && depth > PROBCUT_REDUCTION {
                let depth = depth - PROBCUT_REDUCTION;
                score = -self.search::<false>(narrow, depth, ply + 1, !expects_cut);
            }
            self.pos.unmake();
            if self.is_stopped {
                return Some(0);
            } else if score >= probcut_beta {
                self.store(mv, score, depth + 1 - PROBCUT_REDUCTION, LOWER, ply);
                return Some(if is_decisive(score) { score } else { score - margin });
            }
        }
        None
    }
}
