//! The search beyond the horizon.

use kiban_game::simd::fastest;

use super::score::{INFINITE, MIN_WIN, is_decisive};
use super::table::{EXACT, Entry, LOWER, UPPER};
use super::visit::refined;
use super::window::Window;
use super::worker::Worker;
use super::{NO_MOVE, SearchPosition, Techniques as T};

impl<A: SearchPosition> Worker<'_, A> {
    /// Searches only the tactical moves, until the position is quiet.
    #[inline(never)]
    pub fn quiesce<const PV: bool>(&mut self, window: Window, ply: usize) -> i32 {
        fastest(
            #[inline(always)]
            || self.quiesce_node::<PV>(window, ply),
        )
    }

    #[inline(always)]
    fn quiesce_node<const PV: bool>(&mut self, mut window: Window, ply: usize) -> i32 {
        if let Some(score) = self.enter::<PV>(ply) {
            return score;
        }
        let tt_entry = self.probe(ply);
        if let Some(entry) = tt_entry.filter(|_| !PV)
            && entry.is(if i32::from(entry.score) >= window.beta { LOWER } else { UPPER })
        {
            return entry.score.into();
        }
        let forced = self.pos.is_forced();
        self.plies[ply].was_pv = tt_entry.is_some_and(Entry::was_pv);
        if let Some(win) = self.evaluate_node::<PV>(tt_entry, forced, ply) {
            return win;
        }
        let stand_pat = self.plies[ply].evaluation;
        let (mut best, mut best_move) = (-INFINITE, NO_MOVE);
        if !forced {
            best = refined(stand_pat, tt_entry);
            if best >= window.beta || !self.uses(T::QUIESCENCE) {
                if best >= window.beta && !is_decisive(window.beta) {
                    best = (best + window.beta) / 2;
                }
                if tt_entry.is_none() {
                    let bound = if best >= window.beta { LOWER } else { EXACT };
                    self.store(NO_MOVE, best, 0, bound, ply);
                }
                return best;
            }
            window.alpha = window.alpha.max(best);
        }

        self.start_picking(tt_entry.map_or(NO_MOVE, |entry| entry.mv), ply);
        self.plies[ply].picker.skips_quiet = true;
        let mut count = 0;
        while let Some(mv) = self.pick(ply) {
            count += 1;
            if forced && best > -MIN_WIN && !self.pos.is_tactical(mv)
                || self.plies[ply].picker.is_at_bad_captures()
            {
                break;
            }
            let takes_back = self.pos.takes_last_mover(mv);
            if !forced && self.uses(T::FUTILITY) && !takes_back && !self.pos.is_forcing(mv) {
                if count > 2 {
                    continue;
                }
                let futility_value = stand_pat + self.tuning.capture_margin;
                if futility_value <= window.alpha
                    && !self.pos.see_at_least(mv, window.alpha + 1 - futility_value)
                {
                    best =
                        best.max(window.alpha.min(futility_value + self.pos.gain_and_risk(mv).0));
                    continue;
                }
            }
            self.make(mv, ply);
            let score = -self.quiesce::<PV>(window.flipped(), ply + 1);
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
                    break;
                }
            }
        }
        if best == -INFINITE {
            return self.pos.without_moves().score(ply);
        }
        if best > window.beta && !is_decisive(best) && !is_decisive(window.beta) {
            best = best.midpoint(window.beta);
        }
        self.store(best_move, best, 0, if best >= window.beta { LOWER } else { UPPER }, ply);
        best
    }
}
