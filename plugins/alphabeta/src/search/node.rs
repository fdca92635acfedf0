//! The search of one node below the root.

use super::history::Rows;
use super::score::{INFINITE, MIN_WIN, WIN, is_decisive};
use super::table::{EXACT, Entry, LOWER, UPPER};
use super::visit::{UNEVALUATED, refined};
use super::worker::Worker;
use super::{Move, NO_MOVE, SearchPosition, Techniques as T};

/// The most quiet moves of a node whose failure is remembered.
const MAX_TRIED: usize = 24;

/// The scores between which a node's exact value matters.
#[derive(Clone, Copy)]
pub struct Window {
    pub alpha: i32,
    pub beta: i32,
}

impl Window {
    /// The window that only asks whether the score is above `alpha`.
    pub fn above(alpha: i32) -> Self {
        Self { alpha, beta: alpha + 1 }
    }

    /// As the opponent sees it.
    pub fn flipped(self) -> Self {
        Self { alpha: -self.beta, beta: -self.alpha }
    }
}

/// What is known of a node when its moves are about to be searched.
#[derive(Clone, Copy)]
struct NodeInfo {
    depth: i32,
    ply: usize,
    /// Whether it is expected to fail high.
    expects_cut: bool,
    /// With the score counted from the root.
    tt_entry: Option<Entry>,
    /// Whether the evaluation is better than at this side's last turn.
    is_improving: bool,
}

impl<A: SearchPosition> Worker<'_, A> {
    /// The principal-variation search. Only `PV` nodes have an open window and keep a line.
    pub fn search<const PV: bool>(
        &mut self,
        mut window: Window,
        mut depth: i32,
        ply: usize,
        expects_cut: bool,
    ) -> i32 {
        if depth <= 0 {
            return self.quiesce::<PV>(window, ply);
        }
        // Step 1. Stop where the result needs no search, or no win could be quick enough.
        if let Some(score) = self.enter::<PV>(ply) {
            return score;
        }
        window.alpha = window.alpha.max(ply as i32 - WIN);
        window.beta = window.beta.min(WIN - ply as i32 - 1);
        if window.alpha >= window.beta {
            return window.alpha;
        }

        // Step 2. Use what the table knows.
        let has_all_moves = self.plies[ply].excluded == NO_MOVE;
        let tt_entry = if has_all_moves { self.probe(ply) } else { None };
        if let Some(entry) = tt_entry.filter(|entry| !PV && i32::from(entry.depth) >= depth)
            && entry.is(if i32::from(entry.score) >= window.beta { LOWER } else { UPPER })
        {
            return entry.score.into();
        }

        // Step 3. Look for a quick win, and evaluate.
        let forced = self.pos.is_forced();
        if has_all_moves && let Some(win) = self.evaluate_node::<PV>(tt_entry, forced, ply) {
            return win;
        }
        let evaluation = self.plies[ply].evaluation;
        let before = ply.checked_sub(2).map_or(UNEVALUATED, |ply| self.plies[ply].evaluation);
        let is_improving = !forced && evaluation > before;
        self.plies[ply + 2].killers = [NO_MOVE; 2];

        if !PV && !forced && has_all_moves && !is_decisive(window.beta) && !self.pos.is_threatened()
        {
            let estimate = refined(evaluation, tt_entry);
            // Step 4. Far above beta, trust the evaluation.
            let margin = self.tuning.static_margin * (2 * depth - i32::from(is_improving)) / 2;
            if self.uses(T::STATIC_CUT) && depth < 9 && estimate - margin >= window.beta {
                return (estimate + window.beta) / 2;
            }
            // Step 5. If even a pass stays above beta, a move surely does.
            if self.uses(T::NULL_MOVE)
                && depth > 1
                && estimate >= window.beta
                && self.plies[ply - 1].slot != A::SLOTS
            {
                let reduction = self.tuning.null_reduction
                    + depth / 4
                    + ((estimate - window.beta) / self.tuning.null_margin).min(3);
                self.make(NO_MOVE, ply);
                let score = -self.search::<false>(
                    window.flipped(),
                    depth - reduction,
                    ply + 1,
                    !expects_cut,
                );
                self.pos.unmake();
                if score >= window.beta && !self.is_stopped {
                    return score.min(MIN_WIN - 1).min(estimate);
                }
            }
        }

        // Step 6. A node that has never had a best move is worth less depth.
        if self.uses(T::REDUCTIONS)
            && depth >= 4
            && !forced
            && has_all_moves
            && tt_entry.is_none_or(|entry| entry.mv == NO_MOVE)
        {
            depth -= 1;
        }
        self.search_moves::<PV>(
            window,
            NodeInfo { depth, ply, expects_cut, tt_entry, is_improving },
        )
    }

    fn search_moves<const PV: bool>(&mut self, mut window: Window, node: NodeInfo) -> i32 {
        let NodeInfo { depth, ply, expects_cut, tt_entry, .. } = node;
        let (forced, excluded) = (self.pos.is_forced(), self.plies[ply].excluded);
        let table_move = tt_entry.map_or(NO_MOVE, |entry| entry.mv);
        let is_singular = match self.test_singular(window, node) {
            Ok(is_singular) => is_singular,
            Err(score) => return score,
        };
        let rows = self.start_picking(table_move, ply);
        let (mut best, mut best_move, mut count) = (-INFINITE, NO_MOVE, 0);
        let (mut tried, mut tried_count) = ([0; MAX_TRIED], 0);
        while let Some(mv) = self.pick(ply) {
            if mv == excluded {
                continue;
            }
            count += 1;
            let (is_quiet, is_forcing) = (!self.pos.is_tactical(mv), self.pos.is_forcing(mv));
            let slot = self.pos.slot(mv);
            let move_score = if is_quiet { self.history.move_score(rows, slot) } else { 0 };
            let late = self.late_reduction(depth, count);

            // Step 7. Once some move avoids a loss, skip those that show no promise.
            if best > -MIN_WIN && self.should_prune(mv, window, node, count, (is_quiet, is_forcing))
            {
                continue;
            }

            // Step 8. Extend the only good move, and a forcing one that loses nothing.
            let is_extended = match () {
                () if forced && self.tuning.forced_is_free => true,
                () if !self.uses(T::EXTENSIONS) || ply as i32 >= 2 * self.root_depth => false,
                () if mv == table_move && is_singular => true,
                () => is_forcing && !self.tuning.forced_is_free && self.pos.see_at_least(mv, 0),
            };
            let next = depth - 1 + i32::from(is_extended);

            // Step 9. Search it: late moves first with less depth, all but the first with no window.
            let mut reduction = 0;
            if self.uses(T::REDUCTIONS) && depth >= 2 && count > 1 + i32::from(PV) {
                let eased = i32::from(PV) + i32::from(is_forcing) + i32::from(!is_quiet);
                let added = i32::from(expects_cut) + i32::from(!node.is_improving && !forced);
                reduction = (late + added - eased - move_score / 6000).clamp(0, (next - 1).max(0));
            }
            self.make(mv, ply);
            let narrow = Window::above(window.alpha).flipped();
            let mut score = INFINITE;
            if reduction > 0 {
                score = -self.search::<false>(narrow, next - reduction, ply + 1, true);
            }
            if score > window.alpha && (!PV || count > 1) {
                score = -self.search::<false>(narrow, next, ply + 1, !expects_cut);
            }
            if PV && score > window.alpha {
                score = -self.search::<true>(window.flipped(), next, ply + 1, false);
            }
            self.pos.unmake();
            if self.is_stopped {
                return 0;
            }

            best = best.max(score);
            if score > window.alpha {
                (window.alpha, best_move) = (score, mv);
                if PV {
                    self.extend_line(mv, ply);
                }
                if score >= window.beta {
                    if is_quiet {
                        self.update_histories(mv, &tried[..tried_count], rows, node);
                    }
                    break;
                }
            }
            if is_quiet && tried_count < MAX_TRIED {
                tried[tried_count] = slot as u16;
                tried_count += 1;
            }
        }

        // Step 10. Keep the result.
        if excluded != NO_MOVE {
            return if count == 0 { window.alpha } else { best };
        } else if count == 0 {
            return self.pos.without_moves().score(ply);
        }
        let bound = match () {
            () if best >= window.beta => LOWER,
            () if PV && best_move != NO_MOVE => EXACT,
            () => UPPER,
        };
        self.store(best_move, best, depth, bound, ply);
        best
    }

    /// Whether the table's move is much better than any other. If others reach beta too, the error
    /// is the node's score.
    #[inline]
    fn test_singular(&mut self, window: Window, node: NodeInfo) -> Result<bool, i32> {
        let NodeInfo { depth, ply, .. } = node;
        let is_trusted = |entry: &Entry| {
            entry.mv != NO_MOVE
                && entry.is(LOWER)
                && i32::from(entry.depth) + 3 >= depth
                && !is_decisive(entry.score.into())
        };
        let is_only_move = self.tuning.forced_is_free && self.pos.is_forced();
        let applies = depth >= 6 && self.uses(T::EXTENSIONS) && !is_only_move;
        let Some(entry) = node.tt_entry.filter(|entry| applies && is_trusted(entry)) else {
            return Ok(false);
        };
        let bar = i32::from(entry.score) - self.tuning.singular_margin * depth;
        self.plies[ply].excluded = entry.mv;
        let score =
            self.search::<false>(Window::above(bar - 1), (depth - 1) / 2, ply, node.expects_cut);
        self.plies[ply].excluded = NO_MOVE;
        if score >= bar && bar >= window.beta { Err(bar) } else { Ok(score < bar) }
    }

    /// Whether the `count`th move is not worth a search. It may end the quiet moves altogether.
    #[inline]
    fn should_prune(
        &mut self,
        mv: Move,
        window: Window,
        node: NodeInfo,
        count: i32,
        (is_quiet, is_forcing): (bool, bool),
    ) -> bool {
        let NodeInfo { depth, ply, is_improving, .. } = node;
        let (least, growth) = (self.tuning.late_moves, self.tuning.late_moves_growth);
        if self.uses(T::LATE_MOVES)
            && count >= (least + growth * depth * depth / 8) << i32::from(is_improving)
        {
            self.plies[ply].picker.skips_quiet = true;
        }
        let (reduced, evaluation) =
            ((depth - self.late_reduction(depth, count)).max(1), self.plies[ply].evaluation);
        if self.uses(T::FUTILITY)
            && is_quiet
            && !is_forcing
            && evaluation != UNEVALUATED
            && reduced < 8
            && evaluation + self.tuning.futility_margin * (reduced + 1) <= window.alpha
        {
            return true;
        }
        let affordable = if is_quiet && !is_forcing {
            self.tuning.quiet_exchange_margin * reduced * reduced
        } else {
            self.tuning.tactical_exchange_margin * depth
        };
        self.uses(T::EXCHANGE) && depth < 10 && !self.pos.see_at_least(mv, -affordable)
    }

    /// Learns from the quiet move that cut a node off, and from the slots of those that did not.
    fn update_histories(&mut self, mv: Move, tried: &[u16], rows: Rows, node: NodeInfo) {
        if !self.uses(T::HISTORY) {
            return;
        }
        let killers = &mut self.plies[node.ply].killers;
        if killers[0] != mv {
            *killers = [mv, killers[0]];
        }
        let bonus = (self.tuning.history_bonus * node.depth - 100).min(1800);
        self.history.reward(rows, self.pos.slot(mv), bonus);
        tried.iter().for_each(|&slot| self.history.reward(rows, slot.into(), -bonus));
    }
}
