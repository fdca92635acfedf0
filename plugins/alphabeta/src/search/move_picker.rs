//! Hands out a node's moves, the likeliest first, and generates each group only when it is reached.

use arrayvec::ArrayVec;
use kiban_game::simd::fastest;

use super::history::{History, MoveIndex, Rows};
use super::{Move, NO_MOVE, Quiets, SearchPosition, Techniques, Tuning};

/// The most that a tactical move may lose by its exchange and still come before the quiet ones.
const GOOD_CAPTURE_LOSS: i32 = 50;
/// More than the points of the largest renju board, and than the moves of any shogi position.
const MAX_QUIETS: usize = 1024;

/// A score in the high half and a move in the low, so that the best is the largest.
type Ranked = i32;

#[inline]
fn ranked(mv: Move, move_score: i32) -> Ranked {
    move_score.clamp((-i16::MAX).into(), i16::MAX.into()) << 16 | i32::from(mv)
}

/// The list of quiet moves is filled up to a multiple of this, with [`Ranked::MIN`].
const RUN: usize = 32;

/// The best of a long list that is at most `most`. It has no branch, and so is vectorised.
#[inline(always)]
fn best_up_to(list: &[Ranked], most: Ranked) -> Option<Ranked> {
    // For those above `most` the difference wraps, and is then larger than any other.
    let gap = list
        .iter()
        .fold(most.abs_diff(Ranked::MIN), |gap, &it| gap.min(most.wrapping_sub(it) as u32));
    let best = most.wrapping_sub_unsigned(gap);
    (best != Ranked::MIN).then_some(best)
}

#[inline(always)]
fn take_best(list: &mut Vec<Ranked>) -> Option<Move> {
    let mut best = list.pop()?;
    for other in list {
        (best, *other) = (best.max(*other), best.min(*other));
    }
    Some(best as Move)
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    TableMove,
    GenerateTactical,
    Tactical,
    GenerateQuiet,
    Quiet,
    BadCaptures,
    GenerateEvasions,
    Evasions,
}

/// The state at one ply. Its lists are used again from node to node.
#[derive(Clone, Default)]
pub struct MovePicker {
    stage: Stage,
    table_move: Move,
    list: Vec<Ranked>,
    bad_captures: Vec<Ranked>,
    /// The quiet moves above this have been handed out.
    most_quiet: Ranked,
    rows: Rows,
    /// [`Tuning::guess_weight`] and [`Tuning::history_weight`].
    weights: [i32; 2],
    /// Whether to leave out the quiet moves from now on.
    pub skips_quiet: bool,
    /// Those that it lists otherwise.
    pub quiets: Quiets,
    /// The scores of the best quiet move, and of the one that came last.
    quiet_scores: [i32; 2],
    /// Whether tactical moves that lose their exchange are put off until the end.
    weighs_exchanges: bool,
}

impl MovePicker {
    /// Starts on a node, whose move in the table comes first.
    #[inline]
    pub fn start(&mut self, forced: bool, table_move: Move, rows: Rows, tuning: &Tuning) {
        self.stage = if forced { Stage::GenerateEvasions } else { Stage::TableMove };
        (self.table_move, self.rows) = (table_move, rows);
        (self.skips_quiet, self.weights) = (false, [tuning.guess_weight, tuning.history_weight]);
        (self.quiets, self.quiet_scores) = (Quiets::All, [i16::MIN.into(); 2]);
        self.weighs_exchanges = tuning.uses(Techniques::EXCHANGE);
        self.list.clear();
        self.bad_captures.clear();
    }

    /// Whether only tactical moves that lose their exchange are left.
    #[inline]
    pub fn is_at_bad_captures(&self) -> bool {
        self.stage == Stage::BadCaptures
    }

    /// Whether the last move is already known to lose no more than `affordable` by its exchange.
    #[inline]
    pub fn vouches_for(&self, affordable: i32) -> bool {
        self.stage == Stage::Tactical && affordable >= GOOD_CAPTURE_LOSS
    }

    /// How far the last move's score lay below the best quiet move's, if it was a quiet one.
    #[inline]
    pub fn lag(&self) -> i32 {
        if self.stage == Stage::Quiet { self.quiet_scores[0] - self.quiet_scores[1] } else { 0 }
    }

    #[inline(never)]
    fn generate_tactical(&mut self, pos: &mut impl SearchPosition, history: &History) {
        fastest(
            #[inline(always)]
            || self.list_tactical(pos, history),
        );
    }

    #[inline(always)]
    fn list_tactical(&mut self, pos: &mut impl SearchPosition, history: &History) {
        pos.tactical_moves(|mv| self.list.push(mv.into()));
        for entry in &mut self.list {
            let mv = *entry as Move;
            let (gain, risk) = pos.gain_and_risk(mv);
            let past = history.score(&self.rows, MoveIndex::of(pos, mv));
            let move_score = match () {
                () if mv == self.table_move => i32::MAX,
                () if gain > 0 => 12_000 + 4 * gain - risk / 2 + past / 2,
                () => past / 8 - risk,
            };
            *entry = ranked(mv, move_score);
        }
    }

    #[inline(never)]
    fn generate_quiet(&mut self, pos: &mut impl SearchPosition, history: &History) {
        fastest(
            #[inline(always)]
            || self.list_quiet(pos, history),
        );
    }

    #[inline(always)]
    fn list_quiet<A: SearchPosition>(&mut self, pos: &mut A, history: &History) {
        let (rows, [guess_weight, history_weight]) = (self.rows, self.weights);
        // Each move, with its piece-to index and the first guess at it.
        let mut guesses = ArrayVec::<(Move, u16, i32), MAX_QUIETS>::new();
        // The histories are seldom in the cache, so they load while the guesses are worked out.
        let prefetch = history.prefetcher(&rows);
        pos.quiet_moves(
            self.quiets,
            #[inline(always)]
            |mv, piece_to, guess| {
                prefetch(piece_to);
                guesses.push((mv, piece_to as u16, guess));
            },
        );
        self.list.resize(guesses.len().next_multiple_of(RUN), Ranked::MIN);
        let past = history.quiet_scorer(&rows);
        for (entry, &(mv, piece_to, guess)) in self.list.iter_mut().zip(&guesses) {
            let past = past(piece_to.into(), A::from_to_index(mv));
            *entry = ranked(mv, (guess * guess_weight + past * history_weight) >> 7);
        }
        self.most_quiet = Ranked::MAX;
    }

    /// The next move. Each is legal, and comes once.
    #[inline(always)]
    pub fn next(&mut self, pos: &mut impl SearchPosition, history: &History) -> Option<Move> {
        fastest(
            #[inline(always)]
            || self.advance(pos, history),
        )
    }

    #[inline(always)]
    fn advance(&mut self, pos: &mut impl SearchPosition, history: &History) -> Option<Move> {
        loop {
            match self.stage {
                Stage::TableMove => {
                    self.stage = Stage::GenerateTactical;
                    let is_wanted = |pos: &mut _| {
                        !self.skips_quiet || SearchPosition::is_tactical(pos, self.table_move)
                    };
                    if self.table_move != NO_MOVE
                        && pos.is_generated(self.table_move)
                        && is_wanted(pos)
                    {
                        return Some(self.table_move);
                    }
                }
                Stage::GenerateTactical => {
                    self.generate_tactical(pos, history);
                    self.stage = Stage::Tactical;
                }
                Stage::Tactical => match take_best(&mut self.list) {
                    Some(mv) if mv == self.table_move => {}
                    Some(mv)
                        if self.weighs_exchanges && !pos.see_at_least(mv, -GOOD_CAPTURE_LOSS) =>
                    {
                        self.bad_captures.push(ranked(mv, -(self.bad_captures.len() as i32)));
                    }
                    Some(mv) => return Some(mv),
                    None => self.stage = Stage::GenerateQuiet,
                },
                Stage::GenerateQuiet | Stage::Quiet if self.skips_quiet => {
                    self.stage = Stage::BadCaptures
                }
                Stage::GenerateQuiet => {
                    self.generate_quiet(pos, history);
                    self.stage = Stage::Quiet;
                }
                Stage::Quiet => {
                    let Some(best) = best_up_to(&self.list, self.most_quiet) else {
                        self.stage = Stage::BadCaptures;
                        continue;
                    };
                    let (mv, score) = (best as Move, best >> 16);
                    self.quiet_scores = [self.quiet_scores[0].max(score), score];
                    self.most_quiet = best - 1;
                    if mv != self.table_move {
                        return Some(mv);
                    }
                }
                Stage::BadCaptures => return take_best(&mut self.bad_captures),
                Stage::GenerateEvasions => {
                    self.generate_tactical(pos, history);
                    self.stage = Stage::Evasions;
                }
                Stage::Evasions => return take_best(&mut self.list),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_padded_list_is_handed_out_best_first_whatever_its_scores() {
        let sorted = [(7, i32::MAX), (2, 5), (1, 5), (0, 0), (9, -1), (0, i32::MIN)]
            .map(|(mv, score)| ranked(mv, score));
        let list = [3, 0, 5, 1, 4, 2].map(|place| sorted[place]);
        let list = [&list[..], &[Ranked::MIN; RUN]].concat();
        let picks = std::iter::successors(best_up_to(&list, Ranked::MAX), |last| {
            best_up_to(&list, last - 1)
        });
        assert_eq!(Vec::from_iter(picks), sorted);
    }
}
