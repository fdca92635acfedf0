//! Other solutions: moves that also force mate where the main line plays something else.

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{ATTACKER, Board, Cook, Cooks, Move};

use crate::node::{Node, Step};
use crate::search::Search;
use crate::value::Value;

/// The nodes first spent on each question; every round gives four times as many.
const FIRST_QUOTA: u64 = 2000;

/// As composers do, it overlooks other mates at the last move, unless that is also the first.
pub fn find(search: &mut Search, start: &Board, line: &[Move]) -> Cooks {
    let mut pending = Vec::new();
    let mut node = Node::root(start.clone(), ATTACKER);
    for (&mv, ply) in line.iter().zip(1..) {
        if node.side == ATTACKER && (ply < line.len() || ply == 1) {
            let others = node.steps(false).into_iter().filter(|step| step.mv() != mv);
            pending.extend(others.map(|step| (ply, node.clone(), step)));
        }
        node = node.child(Step::Play(mv));
    }

    // Rounds of growing effort, so that one hard move cannot hide the cooks after it.
    let (mut cooks, mut quota) = (Vec::new(), FIRST_QUOTA);
    while !pending.is_empty() && !search.timed_out {
        pending.retain(|(ply, node, step)| {
            let child = node.child(*step);
            let value = search.decide_within(&child, quota);
            if value.is_proved() {
                let shorter = |best: &Value| {
                    (best.plies > 0)
                        .then(|| {
                            search.decide_within(
                                &child.within(best.plies - 2),
                                quota.saturating_mul(16),
                            )
                        })
                        .filter(Value::is_proved)
                };
                let best = std::iter::successors(Some(value), shorter).last().unwrap_or(value);
                cooks.push(Cook {
                    ply: *ply as u32,
                    mv: step.mv(),
                    board: node.board.clone(),
                    length: *ply as u32 + best.plies as u32,
                });
            }
            value.is_open()
        });
        quota = quota.saturating_mul(4);
    }
    Cooks::new(cooks, pending.is_empty() && !search.too_deep)
}
