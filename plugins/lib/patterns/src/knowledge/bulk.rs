//! The paper's learning with game records as the teacher.

use kiban_game::memory;
use kiban_go::Point;
use kiban_sdk::Result;

use super::{Knowledge, Verdict};
use crate::corpus::RecordedGame;

/// More than the patterns of one game take.
const SPARE_BYTES: usize = 32 << 20;

/// Steps through `games`. Each played move is marked good, and the knowledge's own first choice is
/// marked bad where it differs. `watch` is told how many games are done; an error stops it.
pub fn learn_from_records(
    games: &[RecordedGame],
    watch: &mut dyn FnMut(usize) -> Result<()>,
) -> Result<Knowledge> {
    let mut knowledge = Knowledge::default();
    for (done, played) in games.iter().enumerate() {
        watch(done)?;
        // The list of patterns and its index may double.
        memory::require(SPARE_BYTES + 4 * size_of_val(knowledge.patterns()), "more patterns")?;
        played.replay(|game, point| {
            let mut matched = knowledge.read(game);
            let sums = knowledge.sum_scores(&matched);
            let points = |point: &Point| sums[point.index()];
            let first = game.board().empties().iter().copied().max_by_key(points);
            if let Some(wrong) = first.filter(|first| points(first) > points(&point).max(0)) {
                knowledge.update(&matched, wrong, false, false);
            }
            knowledge.teach(&mut matched, point, Verdict::Good, None);
        });
    }
    Ok(knowledge)
}
