//! The defender's other moves, and how each is mated.

use std::collections::BTreeMap;

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::DEFENDER;

use super::{Departure, Review, best_line, in_rounds};
use crate::findings::Branch;
use crate::node::Step;
use crate::search::Search;
use crate::value::Plies;

impl Review<'_> {
    /// The variations, and whether those that are not shorter than the main line are proved so.
    /// Unless `is_thorough`, each gets one look.
    pub fn variations(&self, search: &mut Search, is_thorough: bool) -> (Vec<Branch>, bool) {
        let (mut found, mut is_exact) = (BTreeMap::new(), true);
        let defences = self.departures(DEFENDER).collect();
        let is_complete = in_rounds(search, defences, |search, &mut defence, quota| {
            let key = (defence.ply, defence.mv);
            let is_futile = self.is_futile(search, defence, quota);
            if is_futile == Some(true) {
                found.remove(&key);
                return true;
            }
            let Some((rest, is_least)) = best_line(search, &self.after(defence), quota) else {
                return false;
            };
            let variation = self.branch(defence, &rest);
            let is_settled =
                (is_least && is_futile.is_some()) || variation.line.len() < self.moves.len();
            found.insert(key, variation);
            is_exact &= is_settled || is_thorough;
            is_settled || !is_thorough
        });
        (found.into_values().collect(), is_complete && is_exact)
    }

    /// Whether the drop can be given back without making the mate longer, if `quota` settles that.
    fn is_futile(
        &self,
        search: &mut Search,
        Departure { ply, mv }: Departure,
        quota: u64,
    ) -> Option<bool> {
        if !search.ignore_futile || mv.dropped().is_none() {
            return Some(false);
        }
        let (node, is_least) = search.tighten(&self.nodes[ply], quota)?;
        // The mate takes at least as long as the main line does.
        let bound = if is_least { node.bound } else { (self.moves.len() - ply) as Plies };
        let dropped = node.within(bound).child(Step::Interpose(mv));
        let mut is_certain = is_least;
        for take in dropped.steps(true).into_iter().filter(|it| !matches!(it, Step::Play(_))) {
            let value = search.decide_within(&dropped.child(take), quota);
            if value.is_proved() {
                return Some(true);
            }
            is_certain &= value.is_disproved();
        }
        is_certain.then_some(false)
    }
}
