//! The stages that lead from a first proof to the best one.

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::Board;

use crate::cost::Cost;
use crate::graph::Graph;
use crate::proof::Proof;
use crate::search::{Gammas, Method, Search, shorten, tighten};
use crate::value::Value;

/// The boards allowed, after time is up, for reading the proof out of the table.
const READ_OUT_QUOTA: u64 = 1_000_000;

pub enum Answer {
    Mate {
        proof: Proof,
        /// Whether it is proved that no mate has fewer plies.
        shortest: bool,
        /// Whether the fouls and the pieces left are proved best too.
        optimal: bool,
    },
    NoMate,
    Unknown,
}

/// Solves the problem with an allowance of `fouls`, and if `improve` is set goes on to the best answer.
pub fn solve(search: Search, graph: &mut Graph, board: &Board, fouls: u8, improve: bool) -> Answer {
    let root = graph.root(std::slice::from_ref(board), fouls);
    search.prepare(graph);
    graph.stage = "looking for a mate";
    let mut best = search.decide(graph, &root);
    if !best.is_proved() {
        return if best.is_disproved() { Answer::NoMate } else { Answer::Unknown };
    }
    let (mut shortest, mut optimal, mut proof) = (false, false, None);
    if improve {
        graph.stage = "shortening";
        shortest = shorten(search, graph, &root, &mut best);
        graph.stage = "saving fouls";
        let length = Cost::at_most(best.cost.plies());
        let fewest = shortest
            && tighten(search, graph, &mut best, |best| {
                Some(root.with_limits(length, best.fouls.checked_sub(1)?))
            });
        graph.stage = "choosing the best lines";
        let allowance = best.fouls;
        optimal = fewest
            && tighten(search, graph, &mut best, |best| {
                Some(root.with_limits(best.cost.better(), allowance))
            });
        if optimal {
            proof = Proof::read(search, graph, &root.with_limits(best.cost, best.fouls), true);
        }
    }
    let read_out = |graph: &mut Graph| {
        Proof::read(search, graph, &root.with_limits(best.cost, best.fouls), false)
    };
    optimal &= proof.is_some();
    proof = proof.or_else(|| graph.halt.is_none().then(|| read_out(graph)).flatten());
    match proof.or_else(|| graph.within(READ_OUT_QUOTA, true, read_out)) {
        Some(proof) => Answer::Mate { proof, shortest, optimal },
        None => Answer::Unknown,
    }
}

/// The shortest length under the graph's rules, given that a search of `boards` found a mate in
/// `plies` under others. It gives up after a few times that work.
pub fn least_plies(
    graph: &mut Graph,
    board: &Board,
    fouls: u8,
    plies: u32,
    boards: u64,
) -> Option<u32> {
    let search = Search { method: Method::Tsuitate, gammas: Gammas::default() };
    let root = graph.root(std::slice::from_ref(board), fouls);
    search.prepare(graph);
    graph.stage = "leaving out futile interpositions";
    let mut best = Value::proved(Cost::at_most(plies), fouls);
    let quota = 4 * boards + READ_OUT_QUOTA;
    graph
        .within(quota, false, |graph| shorten(search, graph, &root, &mut best))
        .then_some(best.cost.plies())
}
