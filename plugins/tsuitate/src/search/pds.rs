//! PDS (Nagai, 1998): depth-first, with a threshold on both numbers that grows by one at a time.
//! A node is searched until it is settled or has reached both thresholds.

use kiban_game::proof::ProofNumbers;

use crate::graph::{Graph, Node};
use crate::value::Value;

/// A proof number and a disproof number.
type Numbers = (u32, u32);

pub fn decide(graph: &mut Graph, node: &Node) -> Value {
    let mut thresholds = (1, 1);
    loop {
        let value = deepen(graph, node.clone(), thresholds);
        if !value.is_open() || graph.halt.is_some() {
            return value;
        }
        // Raise the threshold of whichever result looks nearer.
        thresholds =
            if value.pn <= value.dn { (value.pn + 1, value.dn) } else { (value.pn, value.dn + 1) };
    }
}

fn deepen(graph: &mut Graph, node: Node, thresholds: Numbers) -> Value {
    // OR and AND nodes do not alternate as in a game, so each node orients the pair for itself:
    // first the number that is its children's least, then the one that is their sum.
    let is_or = node.mv.is_none();
    let orient = |(pn, dn): Numbers| if is_or { (pn, dn) } else { (dn, pn) };
    let (least_threshold, sum_threshold) = orient(thresholds);
    let frame = graph.open(node);
    let mut floor = 0;
    loop {
        let value = graph.summary(&frame);
        let (least, sum) = orient((value.pn, value.dn));
        if !value.is_open()
            || (least >= least_threshold && sum >= sum_threshold)
            || graph.halt.is_some()
        {
            return graph.close(frame, value);
        }
        floor = least.max(floor);
        let open =
            graph.children(&frame).iter().enumerate().filter(|(_, child)| child.value.is_open());
        let numbers = open.map(|(index, child)| (index, orient((child.value.pn, child.value.dn))));
        let Some((index, (child_least, child_sum))) =
            numbers.min_by_key(|&(_, (least, sum))| (least.max(floor), sum))
        else {
            return graph.close(frame, value);
        };
        let raise_sum =
            sum < sum_threshold && (child_sum <= child_least || floor >= least_threshold);
        let next =
            if raise_sum { (child_least, child_sum + 1) } else { (child_least + 1, child_sum) };
        graph.descend(&frame, index, |graph, child| deepen(graph, child, orient(next)));
    }
}
