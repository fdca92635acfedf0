//! Other solutions: checks that also force mate where the main line plays something else.

use std::collections::BTreeMap;

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::ATTACKER;

use super::{Review, best_line, in_rounds};
use crate::findings::{Branch, CookKind};
use crate::search::Search;
use crate::value::Plies;

/// The nodes for each try at a shorter line. A cook is one however long it is.
const SHORTENING_NODES: u64 = 30_000;

impl Review<'_> {
    /// The cooks within the first `plies`, and whether every other check there is proved to fail.
    pub fn cooks(&self, search: &mut Search, plies: usize) -> (Vec<(CookKind, Branch)>, bool) {
        let mut cooks = BTreeMap::new();
        let checks = self.departures(ATTACKER).filter(|check| check.ply < plies).collect();
        let is_complete = in_rounds(search, checks, |search, &mut check, quota| {
            let node = self.after(check);
            let value = search.decide_within(&node, quota);
            // At the last move any mate is tolerated, so it gets one look and holds nothing up.
            if !value.is_proved() {
                return value.is_disproved()
                    || (check.ply > 0 && check.ply + 1 == self.moves.len());
            }
            let Some((rest, is_least)) = best_line(search, &node, quota.max(SHORTENING_NODES))
            else {
                return false;
            };
            let is_on_main_line = |key| self.nodes.iter().any(|main| main.key() == key);
            let rejoins = node.along(&rest.moves()).iter().any(|it| is_on_main_line(it.key()));
            let (cook, board) = (self.branch(check, &rest), &self.nodes[check.ply].board);
            let kind = CookKind::of(&cook, self.moves, board, self.moves[check.ply], rejoins);
            // A detour is one only if the move does not also mate as soon as the main line does.
            let as_soon = node.within((self.moves.len() - cook.ply) as Plies);
            let is_settled = kind != CookKind::Detour
                || is_least
                || search.decide_within(&as_soon, quota).is_disproved();
            cooks.insert((check.ply, check.mv), (kind, cook));
            is_settled
        });
        (cooks.into_values().collect(), is_complete)
    }
}
