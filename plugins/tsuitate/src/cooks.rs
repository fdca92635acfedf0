//! Other solutions: moves that also force mate where the main line plays something else.

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{Attempt, Board, Cook, Cooks};

use crate::cost::Cost;
use crate::graph::{Graph, Node};
use crate::meta_position::{MoveFinder, Observation};
use crate::proof::Proof;
use crate::search::{Search, tighten};
use crate::value::Value;

/// The boards first spent on each question; every round gives four times as many.
const FIRST_QUOTA: u64 = 10_000;

/// As composers do, it overlooks other mates at the last move, unless that is also the first.
pub fn find(
    search: Search,
    graph: &mut Graph,
    proof: &Proof,
    start: &Board,
    allowance: u8,
) -> Cooks {
    graph.stage = "looking for cooks";
    let (possible, _) = proof.follow(std::slice::from_ref(start), graph.rules);
    let mut pending: Vec<(u32, Node)> = Vec::new();
    let (mut ply, mut fouls, mut finder) = (1, allowance, MoveFinder::new());
    for ((index, observed), boards) in proof.line_from(0).zip(&possible) {
        if ply == proof.root().cost.plies() && ply > 1 {
            break;
        }
        let node = graph.root(boards, fouls);
        finder.for_each(boards, |mv| {
            pending.extend((mv != proof.steps[index].mv).then(|| (ply, node.with_move(mv))))
        });
        match observed {
            Some(Observation::FOUL) => fouls -= 1,
            _ => ply += 2,
        }
    }

    // Rounds of growing effort, so that one hard move cannot hide the cooks after it.
    let mut cooks = Vec::new();
    let mut quota = FIRST_QUOTA;
    while !pending.is_empty() && graph.halt.is_none() {
        pending.retain(|(ply, node)| {
            let mut best = graph.within(quota, false, |graph| search.decide(graph, node));
            if let Some(mv) = node.mv.filter(|_| best.is_proved()) {
                let shorter =
                    |best: &Value| {
                        Some(node.with_limits(
                            Cost::at_most(best.cost.plies().checked_sub(2)?),
                            node.fouls,
                        ))
                    };
                graph.within(16 * quota, false, |graph| tighten(search, graph, &mut best, shorter));
                let legal =
                    graph.boards(node).iter().find(|board| board.attempt(mv) == Attempt::Check);
                cooks.extend(legal.map(|board| Cook {
                    ply: *ply,
                    mv,
                    board: board.clone(),
                    length: ply - 1 + best.cost.plies(),
                }));
            }
            best.is_open()
        });
        quota = quota.saturating_mul(4).min(u64::MAX / 16);
    }
    Cooks::new(cooks, pending.is_empty())
}
