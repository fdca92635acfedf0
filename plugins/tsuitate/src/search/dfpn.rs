//! df-pn under a bound on the cost, with a meta-position's size as its first proof number.

use kiban_game::proof::{INFINITY, ProofNumbers};
use kiban_mate::threads::ThreadCounts;
use kiban_shogi::mate::Kind;

use crate::cost::Cost;
use crate::graph::{Child, Graph, Node};
use crate::meta_position::Observation;
use crate::pruner::PerfectInfoPruner;
use crate::value::{NEEDS_FUTILE, Value};

/// A node this near the bound is settled in one visit, which costs less than coming back to it.
const FINISH_BELOW: Cost = Cost::at_least(4);

/// The bounds under which any mate is first sought. Without them the search strays into long
/// lines, and its first proof takes longer to shorten than these take to refute.
const HORIZONS: [u32; 8] = [11, 17, 27, 41, 63, 95, 143, 215];

/// More boards are harder to mate. A foul or a good capture helps the attacker, so those branches
/// are the last to be tried for a refutation.
fn initial_numbers(boards: usize, observed: Option<Observation>) -> (u32, u32) {
    let help = match observed {
        Some(Observation::FOUL) => 1,
        _ => match observed.and_then(Observation::captured) {
            Some(Kind::BISHOP | Kind::ROOK) => 3,
            Some(Kind::SILVER | Kind::GOLD) => 2,
            Some(Kind::LANCE | Kind::KNIGHT) => 1,
            _ => 0,
        },
    };
    (boards as u32, 1 + help)
}

pub fn prepare(graph: &mut Graph) {
    if !graph.rules.ignore_futile {
        graph.cap = NEEDS_FUTILE;
    }
    let rules = graph.pruning_rules();
    graph.pruner.get_or_insert_with(|| PerfectInfoPruner::new(rules));
    set_first_numbers(graph);
}

fn set_first_numbers(graph: &mut Graph) {
    graph.restart_with(Box::new(initial_numbers));
}

pub fn decide(graph: &mut Graph, node: &Node) -> Value {
    let run = |graph: &mut Graph, node| {
        graph.together(&node, set_first_numbers, |graph, node, busy| {
            deepen(graph, node, (INFINITY, INFINITY), busy)
        })
    };
    if node.bound == Cost::INFINITE {
        for plies in HORIZONS {
            let value = run(graph, node.with_limits(Cost::at_most(plies), node.fouls));
            if !value.is_disproved() || value.cost == Cost::INFINITE {
                return value;
            }
        }
    }
    run(graph, node.clone())
}

fn deepen(
    graph: &mut Graph,
    node: Node,
    thresholds: (u32, u32),
    busy: Option<&ThreadCounts>,
) -> Value {
    // First the number that is the children's least, then the one that is their sum.
    let is_or = node.mv.is_none();
    let orient = |(pn, dn): (u32, u32)| if is_or { (pn, dn) } else { (dn, pn) };
    let (least_threshold, sum_threshold) =
        if node.bound < FINISH_BELOW { (INFINITY, INFINITY) } else { orient(thresholds) };
    // So near the bound, a little work done twice costs less than telling the other threads.
    let busy = busy.filter(|_| node.bound >= FINISH_BELOW);
    let frame = graph.open(node);
    loop {
        let value = graph.summary(&frame);
        let (least, sum) = orient((value.pn, value.dn));
        if !value.is_open()
            || least >= least_threshold
            || sum >= sum_threshold
            || graph.halt.is_some()
        {
            return graph.close(frame, value);
        }
        let children = graph.children(&frame);
        let (mut best, mut best_numbers, mut second) = choose(children, is_or, |_| true);
        // Where another thread is in the best child, this one takes another that is not far worse.
        if let Some(busy) = busy.filter(|busy| busy.holds(children[best].key)) {
            let (free, numbers, next) = choose(children, is_or, |child| !busy.holds(child.key));
            let tolerated = if is_or { least.saturating_mul(8).saturating_add(4) } else { least };
            if numbers.0 <= tolerated && numbers.0 < least_threshold {
                (best, best_numbers, second) = (free, numbers, next.min(tolerated));
            }
        }
        let key = children[best].key;
        // Staying with a move well past the second best saves re-expansions, and most moves must be
        // refuted in the end anyway. Of the observations only one must, so there it pays to switch.
        let child_threshold =
            if is_or { second.saturating_mul(3) } else { second.saturating_add(second / 8) };
        let child_threshold = child_threshold.saturating_add(1);
        let next = (
            least_threshold.min(child_threshold),
            (sum_threshold - sum).saturating_add(best_numbers.1),
        );
        graph.descend(&frame, best, |graph, child| match busy {
            None => deepen(graph, child, orient(next), None),
            // Another thread may have settled it since it was looked up.
            Some(busy) => {
                Some(graph.known(&child)).filter(|known| !known.is_open()).unwrap_or_else(|| {
                    busy.during(key, || deepen(graph, child, orient(next), Some(busy)))
                })
            }
        });
    }
}

/// Of the `eligible` children, the best, its least and its summed number, and the second best's least.
#[inline]
fn choose(
    children: &[Child],
    is_or: bool,
    eligible: impl Fn(&Child) -> bool,
) -> (usize, (u32, u32), u32) {
    let (mut best, mut best_numbers, mut second) = (0, (INFINITY, INFINITY), INFINITY);
    for (index, child) in children.iter().enumerate().filter(|(_, child)| eligible(child)) {
        let Value { pn, dn, .. } = child.value;
        let numbers = if is_or { (pn, dn) } else { (dn, pn) };
        second = second.min(numbers.0.max(best_numbers.0));
        // Of equal observations, the one that is hardest to mate is the likeliest refutation.
        let wins_tie = if is_or { numbers.1 < best_numbers.1 } else { numbers.1 > best_numbers.1 };
        if numbers.0 < best_numbers.0 || (numbers.0 == best_numbers.0 && wins_tie) {
            (best, best_numbers) = (index, numbers);
        }
    }
    (best, best_numbers, second)
}
