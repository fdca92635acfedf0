//! What every node begins and ends with: the rules, the table and the evaluation.

use super::correction::Corrections;
use super::score::{MAX_EVALUATION, MAX_PLY, WIN, is_decisive, shifted};
use super::table::{EXACT, Entry, LOWER, NO_EVALUATION, UPPER};
use super::worker::Worker;
use super::{Move, SearchPosition, Techniques as T};

/// The evaluation of a forced node.
pub const UNEVALUATED: i32 = NO_EVALUATION as i32;
/// The depth of a quick win's entry. A search can find the win again at once, so the entry should
/// not outlast those that were hard to find.
const QUICK_WIN_DEPTH: i32 = 4;

impl<A: SearchPosition> Worker<'_, A> {
    /// The node's score, if it is not to be searched.
    #[inline(always)]
    pub fn enter<const PV: bool>(&mut self, ply: usize) -> Option<i32> {
        if PV {
            self.plies[ply].line.clear();
            self.selective_depth = self.selective_depth.max(ply);
        }
        if self.is_stopped {
            return Some(0);
        }
        let terminal = self.pos.terminal().map(|result| result.score(ply));
        terminal.or_else(|| (ply >= MAX_PLY).then_some(0))
    }

    /// Notes the node's evaluation, unless there is a quick win, whose score it then gives.
    #[inline(always)]
    pub fn evaluate_node<const PV: bool>(
        &mut self,
        tt_entry: Option<Entry>,
        forced: bool,
        ply: usize,
    ) -> Option<i32> {
        (self.plies[ply].raw_evaluation, self.plies[ply].evaluation) = (UNEVALUATED, UNEVALUATED);
        if forced {
            return None;
        }
        self.find_corrections(ply);
        // An entry with an evaluation has been through this before.
        let raw = if let Some(entry) = tt_entry.filter(|entry| entry.evaluation != NO_EVALUATION) {
            entry.evaluation.into()
        } else if self.uses(T::FINISHER)
            && let Some((mv, plies)) = self.pos.quick_win()
        {
            let score = WIN - ply as i32 - plies;
            self.store(mv, score, QUICK_WIN_DEPTH, EXACT, ply);
            if PV {
                self.plies[ply].line = vec![mv];
            }
            return Some(score);
        } else {
            self.evaluate()
        };
        (self.plies[ply].raw_evaluation, self.plies[ply].evaluation) =
            (raw, self.correct(raw, ply));
        None
    }

    /// Notes where the node's corrections are. They are loaded while it is evaluated.
    #[inline(always)]
    fn find_corrections(&mut self, ply: usize) {
        if self.uses(T::CORRECTION) {
            let [first, second, third] = self.pos.correction_keys();
            let last_moves = self.earlier_slot(ply, 1) << 16 | self.earlier_slot(ply, 2);
            let places =
                Corrections::places(self.pos.side(), [first, second, third, last_moves as u64]);
            self.corrections.prefetch(places);
            self.plies[ply].places = places;
        }
    }

    /// The evaluation, with what searches have added to it in like positions.
    #[inline(always)]
    fn correct(&self, raw: i32, ply: usize) -> i32 {
        if !self.uses(T::CORRECTION) {
            return raw;
        }
        (raw + self.corrections.get(self.plies[ply].places, self.tuning.correction))
            .clamp(-MAX_EVALUATION, MAX_EVALUATION)
    }

    #[inline(always)]
    pub fn probe(&mut self, ply: usize) -> Option<Entry> {
        self.table.prefetch(self.pos.key());
        self.pos.prepare_evaluation();
        let mut entry = self.table.get(self.pos.key())?;
        entry.score = shifted(entry.score.into(), -(ply as i32)) as i16;
        Some(entry)
    }

    #[inline]
    pub fn store(&self, mv: Move, score: i32, depth: i32, bound: u8, ply: usize) {
        let here = &self.plies[ply];
        let entry = Entry::new(mv, shifted(score, ply as i32), here.raw_evaluation, depth, bound);
        self.table.put(self.pos.key(), entry.marked(here.was_pv));
    }
}

/// The evaluation, or the table's score where that is known to be nearer the truth.
#[inline]
pub fn refined(evaluation: i32, tt_entry: Option<Entry>) -> i32 {
    let better = tt_entry.filter(|entry| {
        let score = i32::from(entry.score);
        !is_decisive(score) && entry.is(if score > evaluation { LOWER } else { UPPER })
    });
    better.map_or(evaluation, |entry| entry.score.into())
}
