//! The search of a node's moves: which to skip, and how deeply to search the others.

use super::futility::Futility;
use super::history::MoveIndex;
use super::node_info::NodeInfo;
use super::score::{INFINITE, MAX_EVALUATION, MIN_WIN, is_decisive};
use super::table::{EXACT, Entry, LOWER, UPPER};
use super::visit::UNEVALUATED;
use super::window::Window;
use super::worker::{PLY, Worker};
use super::{Move, NO_MOVE, Quiets, SearchPosition, Techniques as T};

/// The most moves of a node whose failure is remembered.
const MAX_TRIED: usize = 32;
/// What a capture may gain beyond its material and the margin of a quiet move.
const CAPTURE_MARGIN: i32 = 200;

/// A move that the picker has handed out.
#[derive(Clone, Copy)]
struct Candidate {
    mv: Move,
    /// Its place in the order, from 1.
    count: i32,
    index: MoveIndex,
    is_forcing: bool,
    history: i32,
    /// What it loses for coming late, in parts of a [`PLY`].
    base_reduction: i32,
}

impl<A: SearchPosition> Worker<'_, A> {
    #[inline(always)]
    pub fn search_moves<const PV: bool>(&mut self, mut window: Window, mut node: NodeInfo) -> i32 {
        let (ply, excluded) = (node.ply, self.plies[node.ply].excluded);
        let table_extension = match self.test_singular::<PV>(window, node) {
            Ok(extension) => extension,
            Err(score) => return score,
        };
        let is_worsening = !node.is_improving && !self.pos.is_forced();
        self.start_picking(node.table_move(), ply);
        let futility = self.futility(window, node);
        let (mut best, mut best_move) = (self.narrow_quiets::<PV>(window, node, futility), NO_MOVE);
        let mut count = 0;
        let (mut failed, mut failures) = ([MoveIndex::default(); MAX_TRIED], 0);
        while let Some(mv) = self.pick(ply) {
            if mv == excluded {
                continue;
            }
            count += 1;
            let index = MoveIndex::of(&self.pos, mv);
            let candidate = Candidate {
                mv,
                count,
                index,
                is_forcing: self.pos.is_forcing(mv),
                history: self.history.score(&self.plies[ply].rows, index),
                base_reduction: self.base_reduction(node.depth, count, is_worsening)
                    + self.plies[ply].picker.lag() * self.tuning.lag_reduction / 1024,
            };
            // Once some move avoids a loss, skip those that show no promise.
            if best > -MIN_WIN
                && let Some(futility_value) = self.prune(&candidate, window, node, futility)
            {
                best = best.max(futility_value);
                continue;
            }
            let extension = match () {
                () if self.tuning.forced_is_free && self.pos.is_forced() => 1,
                () if mv == node.table_move() => table_extension,
                () => 0,
            };
            let score = self.search_move::<PV>(&candidate, window, node, extension, best);
            if self.is_stopped {
                return 0;
            } else if mv == node.table_move() && table_extension > 0 {
                // The other moves lost a shallow search, which a deeper one may overturn.
                node.depth += self.tuning.singular_sibling_extension;
            }

            best = best.max(score);
            if score > window.alpha {
                (window.alpha, best_move) = (score, mv);
                if PV {
                    self.extend_line(mv, ply);
                }
                if score >= window.beta {
                    self.plies[ply].cut_offs += u32::from(extension < 2 || PV);
                    break;
                }
                // With one good move in hand, the others need less depth.
                if self.uses(T::REDUCTIONS) && (3..14).contains(&node.depth) && !is_decisive(score)
                {
                    node.depth = (node.depth - self.tuning.raised_reduction).max(1);
                }
            } else if failures < MAX_TRIED {
                failed[failures] = index;
                failures += 1;
            }
        }

        if best == -INFINITE {
            let is_over = excluded == NO_MOVE && self.plies[ply].picker.quiets == Quiets::All;
            return if is_over { self.pos.without_moves().score(ply) } else { window.alpha };
        }
        // A cut-off by a wide margin is partly luck.
        if best >= window.beta && !is_decisive(best) && !is_decisive(window.beta) {
            best = (best * node.depth + window.beta) / (node.depth + 1);
        }
        if best_move == NO_MOVE {
            self.plies[ply].was_pv |= self.plies[ply - 1].was_pv;
        }
        match best_move {
            _ if !self.uses(T::HISTORY) => {}
            NO_MOVE => self.learn_from_failure(best, node),
            _ => self.learn_from_best(best_move, &failed[..failures], node),
        }
        if excluded == NO_MOVE {
            let bound = match () {
                () if best >= window.beta => LOWER,
                () if PV && best_move != NO_MOVE => EXACT,
                () => UPPER,
            };
            self.update_corrections(best_move, best, bound, node);
            self.store(best_move, best, node.depth, bound, ply);
        }
        best
    }

    /// Tells the picker which quiet moves it need not even list, since they would be skipped.
    /// It returns the most that they could score.
    #[inline(always)]
    fn narrow_quiets<const PV: bool>(
        &mut self,
        window: Window,
        node: NodeInfo,
        futility: Futility,
    ) -> i32 {
        if PV || self.pos.is_forced() || is_decisive(window.alpha) {
            return -INFINITE;
        }
        let futility_value = self.plies[node.ply].evaluation + futility.of_quiet(node.depth - 1);
        if self.uses(T::FUTILITY) && futility_value <= window.alpha && !self.pos.is_threatened() {
            self.plies[node.ply].picker.quiets = Quiets::Forcing;
            return futility_value;
        } else if self.uses(T::EXCHANGE) && node.depth <= self.tuning.safe_depth {
            self.plies[node.ply].picker.quiets = Quiets::Safe;
        }
        -INFINITE
    }

    /// Searches a late move first with less depth, and all but the first with a null window.
    #[inline(always)]
    fn search_move<const PV: bool>(
        &mut self,
        candidate: &Candidate,
        window: Window,
        node: NodeInfo,
        extension: i32,
        best: i32,
    ) -> i32 {
        let NodeInfo { depth, ply, expects_cut, .. } = node;
        let (mut next, narrow) = (depth - 1 + extension, Window::above(window.alpha).flipped());
        let mut score = INFINITE;
        self.plies[ply].count = candidate.count;
        let parts = if self.uses(T::REDUCTIONS) {
            self.reduction::<PV>(candidate, window, node)
        } else {
            0
        };
        if self.uses(T::REDUCTIONS) && depth >= 2 && candidate.count > 1 {
            let reduction = (parts / PLY).min(next - 1 - i32::from(PV));
            let reduction = reduction.max(-2 * i32::from(self.may_extend(ply)));
            self.make_indexed(candidate.mv, candidate.index, ply);
            self.plies[ply].reduction = reduction;
            score = -self.search::<false>(narrow, next - reduction, ply + 1, true);
            self.plies[ply].reduction = 0;
            if score > window.alpha && !candidate.index.is_tactical && self.uses(T::HISTORY) {
                let (rows, bonus) = (&self.plies[ply].rows, self.tuning.late_bonus);
                self.history.reward_continuations(rows, candidate.index, bonus);
            }
            if score > window.alpha && reduction > 0 {
                // A clear gain deserves a closer look, and a slight one less.
                let deeper = i32::from(score > best + self.tuning.deeper_margin + 4 * next);
                let first = next - reduction;
                next += deeper - i32::from(score < best + self.tuning.deeper_margin / 5);
                if next > first {
                    score = -self.search::<false>(narrow, next, ply + 1, !expects_cut);
                }
            }
        } else {
            self.make_indexed(candidate.mv, candidate.index, ply);
            if !PV || candidate.count > 1 {
                // Even a first move is reduced a little if every sign is against it.
                let parts =
                    if candidate.mv == node.table_move() { parts - 2 * PLY } else { parts + PLY };
                let reduction =
                    i32::from(parts > 9 * PLY / 2) + i32::from(parts > 11 * PLY / 2 && next > 2);
                score = -self.search::<false>(narrow, next - reduction, ply + 1, !expects_cut);
            }
        }
        if PV && score > window.alpha {
            // A line that the table knows more of does not end in the quiescence search.
            if node.tt_entry.is_some_and(|entry| entry.mv == candidate.mv && entry.depth > 1) {
                next = next.max(i32::from(self.may_extend(ply)));
            }
            score = -self.search::<true>(window.flipped(), next, ply + 1, false);
        }
        self.pos.unmake();
        score
    }

    /// What a late move loses, in parts of a [`PLY`].
    #[inline(always)]
    fn reduction<const PV: bool>(
        &self,
        candidate: &Candidate,
        window: Window,
        node: NodeInfo,
    ) -> i32 {
        let (tuning, here) = (&self.tuning, &self.plies[node.ply]);
        let when = |holds: bool, parts: i32| if holds { parts } else { 0 };
        let expects_all = !PV && !node.expects_cut;
        let has_tactical_best =
            node.table_move() != NO_MOVE && self.pos.is_tactical(node.table_move());
        let support = node.tt_entry.filter(|entry| entry.is(EXACT)).map_or(0, |entry| {
            i32::from(i32::from(entry.score) > window.alpha)
                + when(i32::from(entry.depth) >= node.depth, 1 + i32::from(node.expects_cut))
        });
        let cut_offs = self.plies[node.ply + 1].cut_offs;
        let parts = candidate.base_reduction + tuning.search_reduction
            + when(node.expects_cut, tuning.cut_reduction)
            + when(node.expects_cut && node.table_move() == NO_MOVE, tuning.unknown_reduction)
            + when(has_tactical_best, PLY)
            + when(cut_offs > 1, PLY / 4 + when(expects_all, PLY * tuning.all_reduction / 100))
            + when(cut_offs > 2, PLY)
            - candidate.count.min(tuning.count_relief_moves) * tuning.count_relief
            - when(PV, tuning.pv_relief)
            - when(here.was_pv, tuning.was_pv_relief + support * tuning.table_relief)
            - when(candidate.is_forcing, tuning.forcing_relief)
            - when(candidate.index.is_tactical, tuning.tactical_relief)
            // An evaluation that needs much correction is a sign of a hard position.
            - 2 * (here.evaluation - here.raw_evaluation).abs()
            - candidate.history * tuning.history_relief / 1024;
        parts + when(expects_all, parts * tuning.all_reduction / (100 * (node.depth + 1)))
    }

    #[inline]
    fn may_extend(&self, ply: usize) -> bool {
        self.uses(T::EXTENSIONS) && (ply as i32) < 2 * self.root_depth
    }

    /// The plies that the table's move gains for being much better than any other, or loses for
    /// not being so. If others reach beta too (multi-cut), the error is the node's score.
    #[inline]
    fn test_singular<const PV: bool>(
        &mut self,
        window: Window,
        node: NodeInfo,
    ) -> Result<i32, i32> {
        let NodeInfo { depth, ply, .. } = node;
        let is_trusted = |entry: &Entry| {
            entry.mv != NO_MOVE
                && entry.is(LOWER)
                && i32::from(entry.depth) + 3 >= depth
                && !is_decisive(entry.score.into())
        };
        let is_only_move = self.tuning.forced_is_free && self.pos.is_forced();
        let was_pv = self.plies[ply].was_pv;
        let is_deep = depth >= self.tuning.singular_depth + i32::from(was_pv);
        let applies = is_deep && self.may_extend(ply) && !is_only_move;
        let Some(entry) = node.tt_entry.filter(|entry| applies && is_trusted(entry)) else {
            return Ok(0);
        };
        let margin = (self.tuning.singular_margin * depth / 4) << i32::from(was_pv && !PV);
        let singular_beta = i32::from(entry.score) - margin;
        self.plies[ply].excluded = entry.mv;
        let narrow = Window::above(singular_beta - 1);
        let score = self.search::<false>(narrow, (depth - 1) / 2, ply, node.expects_cut);
        self.plies[ply].excluded = NO_MOVE;
        // A capture is often the only move for a plain reason, so it needs a wider lead.
        let lead = singular_beta
            - score
            - i32::from(PV) * self.tuning.pv_margin
            - i32::from(self.pos.is_tactical(entry.mv)) * CAPTURE_MARGIN;
        let margins = [self.tuning.double_margin, self.tuning.triple_margin];
        match () {
            () if score < singular_beta => {
                Ok(1 + margins.iter().filter(|&&it| lead > it).count() as i32)
            }
            () if score >= window.beta && !is_decisive(score) => Err(score),
            () if i32::from(entry.score) >= window.beta => Ok(-3),
            () if node.expects_cut => Ok(-2),
            () => Ok(0),
        }
    }

    /// If the move is not worth a search, what it is taken to score. It may end the quiet moves.
    #[inline(always)]
    fn prune(
        &mut self,
        candidate: &Candidate,
        window: Window,
        node: NodeInfo,
        futility: Futility,
    ) -> Option<i32> {
        let &Candidate { mv, count, index, is_forcing, history, base_reduction } = candidate;
        let NodeInfo { depth, ply, is_improving, .. } = node;
        let (least, growth) = (self.tuning.late_moves, self.tuning.late_moves_growth);
        if self.uses(T::LATE_MOVES)
            && count >= (least + growth * depth * depth / 8) << i32::from(is_improving)
        {
            self.plies[ply].picker.skips_quiet = true;
        }
        let is_plain = !index.is_tactical && !is_forcing;
        if is_plain && self.uses(T::LATE_MOVES) && history < -self.tuning.history_margin * depth {
            return Some(-INFINITE);
        }
        let reduced =
            (depth - 1 - (base_reduction - history * self.tuning.history_relief / 400) / PLY)
                .max(0);
        let evaluation = self.plies[ply].evaluation;
        if self.uses(T::FUTILITY) && !is_forcing && evaluation != UNEVALUATED && reduced < 10 {
            let gain = if is_plain {
                futility.of_quiet(reduced)
            } else {
                self.pos.gain_and_risk(mv).0 + CAPTURE_MARGIN + futility.margin(reduced)
            };
            let futility_value = evaluation + gain;
            if futility_value <= window.alpha {
                return Some(if is_plain { futility_value.min(MAX_EVALUATION) } else { -INFINITE });
            }
        }
        let affordable = if is_plain {
            self.tuning.quiet_exchange_margin * reduced * reduced
        } else {
            self.tuning.tactical_exchange_margin * depth
        };
        let is_weighed = self.uses(T::EXCHANGE) && depth < 12;
        let is_sound = !is_weighed || self.plies[ply].picker.vouches_for(affordable);
        (!is_sound && !self.pos.see_at_least(mv, -affordable)).then_some(-INFINITE)
    }
}
