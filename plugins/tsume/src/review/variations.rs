//! The defender's other moves, and how each is mated.

use std::collections::BTreeMap;

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::DEFENDER;

use super::{Departure, Review, best_line, in_rounds};
use crate::findings::Branch;
use crate::node::Step;
use crate::search::Search;

impl Review<'_> {
    /// The variations, and whether those that are not shorter than the main line are proved so.
    /// Unless `is_thorough`, each gets one look.
    pub fn variations(&self, search: &mut Search, is_thorough: bool) -> (Vec<Branch>, bool) {
        let (mut found, mut is_exact) = (BTreeMap::new(), true);
        let defences = self.departures(DEFENDER).collect();
        let is_complete = in_rounds(search, defences, |search, &mut defence, quota| {
            let key = (defence.ply, defence.mv);
            if self.is_futile(search, defence, quota) {
                found.remove(&key);
                return true;
            }
            let Some((rest, is_least)) = best_line(search, &self.after(defence), quota) else {
                return false;
            };
            let variation = self.branch(defence, &rest);
            let is_settled = is_least || variation.line.len() < self.moves.len();
            found.insert(key, variation);
            is_exact &= is_settled || is_thorough;
            is_settled || !is_thorough
        });
        (found.into_values().collect(), is_complete && is_exact)
    }

    /// Whether the drop can be given back without making the mate longer.
    fn is_futile(&self, search: &mut Search, Departure { ply, mv }: Departure, quota: u64) -> bool {
        if !search.ignore_futile || mv.dropped().is_none() {
            return false;
        }
        let Some((node, _)) = search.tighten(&self.nodes[ply], quota) else { return false };
        let dropped = node.child(Step::Interpose(mv));
        let mut takes = dropped.steps(true).into_iter().filter(|it| !matches!(it, Step::Play(_)));
        takes.any(|take| search.decide_within(&dropped.child(take), quota).is_proved())
    }
}
