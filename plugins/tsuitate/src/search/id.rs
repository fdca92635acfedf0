//! ID: full-width depth-first search, deepened by plies and, within each, by fouls (the paper's
//! Fig. 2).

use kiban_game::proof::ProofNumbers;

use crate::cost::Cost;
use crate::graph::{Edge, Graph, Node};
use crate::value::{NO_CAP, Value};

/// Deepening alone never ends where the checks can go on for ever. From this depth on, a search
/// that only ends at repetitions takes over.
const MAX_DEPTH: u32 = 255;
const FIRST_DEPTH: u32 = 7;
const DEPTH_PER_BOARD: usize = 2;

pub fn decide(graph: &mut Graph, node: &Node) -> Value {
    let deepened = (node.bound == Cost::INFINITE).then(|| deepen(graph, node, MAX_DEPTH)).flatten();
    deepened.unwrap_or_else(|| depth_first(graph, node.clone()))
}

/// uidID's search for any mate. Under too low a cut-off the deepening might go on for ever, so
/// each cut-off has a depth of its own. `None` if the greatest depth settles nothing.
pub fn deepen_with_uncertainty(graph: &mut Graph, node: &Node) -> Option<Value> {
    let depths = (FIRST_DEPTH..MAX_DEPTH).step_by(DEPTH_PER_BOARD);
    let value = (1..).zip(depths).find_map(|(cap, depth)| {
        graph.cap = cap;
        deepen(graph, node, depth).filter(|value| value.cap == NO_CAP)
    });
    graph.cap = NO_CAP;
    value
}

/// `None` if there is no mate within `depth`, and may be a longer one.
fn deepen(graph: &mut Graph, node: &Node, depth: u32) -> Option<Value> {
    for plies in (1..=depth).step_by(2) {
        for fouls in 0..=node.fouls {
            let value = depth_first(graph, node.with_limits(Cost::at_most(plies), fouls));
            let fouls_matter = value.fouls < node.fouls;
            if !value.is_disproved() || (value.cost == Cost::INFINITE && !fouls_matter) {
                return Some(value);
            } else if !fouls_matter {
                break;
            }
        }
    }
    None
}

fn depth_first(graph: &mut Graph, node: Node) -> Value {
    let frame = graph.open(node);
    let mut value = graph.summary(&frame);
    // The observations in which the attacker loses a piece come first, as the likeliest refutations.
    let count = graph.children(&frame).len();
    for (index, losses_only) in
        (0..count).map(|index| (index, true)).chain((0..count).map(|index| (index, false)))
    {
        if !value.is_open() || graph.halt.is_some() {
            break;
        }
        let child = &graph.children(&frame)[index];
        let is_loss = matches!(child.edge, Edge::Observed(seen, _) if seen.lost().is_some());
        if child.value.is_open() && (is_loss || !losses_only) {
            graph.descend(&frame, index, depth_first);
            value = graph.summary(&frame);
        }
    }
    graph.close(frame, value)
}
