//! The recursion of df-pn: one visit to one node.

use kiban_game::simd::fastest;
use kiban_shogi::mate::ATTACKER;

use super::Search;
use super::expansion::key_on_path;
use crate::children::{self, Child, ChildSummary};
use crate::node::Node;
use crate::value::Value;

/// The nodes between looks at the clock.
const POLL_EVERY: u64 = 256;

impl Search<'_> {
    /// Searches until the node is settled or one of its numbers reaches its threshold.
    pub(super) fn visit(
        &mut self,
        node: &Node,
        (pn_threshold, dn_threshold): (u32, u32),
        is_new: bool,
    ) -> Value {
        let (first, nodes_before, key) = (self.children.len(), self.nodes, node.key());
        self.nodes += 1;
        if self.nodes.is_multiple_of(POLL_EVERY) {
            self.look_at_clock(POLL_EVERY);
        }
        let attacks = node.side == ATTACKER;
        let orient = |(pn, dn): (u32, u32)| if attacks { (pn, dn) } else { (dn, pn) };
        let thresholds = orient((pn_threshold, dn_threshold));

        // 1. List the children, and look them up.
        self.path.push(key_on_path(key, node.bound), node.hand());
        let meets_old_node = fastest(
            #[inline(always)]
            || self.expand(node, first),
        );

        // 2. A child that was met higher up may be part of a cycle, round which the numbers would
        //    grow with no work done. Then thresholds stretch until a new node is reached (TCA).
        if is_new {
            self.stretch = self.stretch.saturating_sub(1);
        }
        let stretched_before = self.stretch > 0;
        self.stretch += u32::from(meets_old_node && !is_new);

        // 3. Search the best child until it is no longer the best.
        let (aim, mut searched) = (self.aim.under(node.bound), false);
        // No other thread is likely below a new node, and looking would cost a cache miss.
        let busy = self.busy.filter(|_| !is_new);
        let summary = loop {
            let summary = ChildSummary::of(attacks, &self.children[first..]);
            let (mut least_threshold, mut total_threshold) = thresholds;
            if self.stretch > 0 && (searched || !is_new) {
                least_threshold = least_threshold.max(summary.least.saturating_add(1));
                total_threshold = total_threshold.max(summary.total + 1);
            } else if stretched_before && searched {
                break summary;
            }
            let settled = summary.least == 0 || summary.total == 0;
            if settled
                || summary.least >= least_threshold
                || summary.total >= total_threshold
                || self.is_halted()
            {
                break summary;
            }
            let thresholds = (least_threshold, total_threshold);
            let (best, next) =
                summary.choose((attacks, aim), &self.children[first..], thresholds, busy);
            let best = first + best;
            let Child { step, is_new, key, .. } = self.children[best];
            let (child, (pn_threshold, dn_threshold)) = (node.child(step), orient(next));
            let next = (pn_threshold, dn_threshold.div_ceil(step.disproof_factor()));
            let value = match self.busy.filter(|_| !is_new) {
                None => self.visit(&child, next, is_new),
                // Another thread may have settled it since it was looked up.
                Some(busy) => self
                    .known(&child)
                    .unwrap_or_else(|| busy.during(key, || self.visit(&child, next, is_new))),
            };
            self.children[best].set_value(value);
            self.children[best].is_new = false;
            if attacks {
                self.table.history.note(&node.board, step.mv(), value);
            }
            self.wake_after(node, best);
            searched = true;
        };

        // 4. Store what is known.
        let mut value = match (summary.least, summary.total) {
            (0, _) => children::won(node, &self.children[first..]),
            (_, 0) => children::lost(node, &self.children[first..]),
            numbers => {
                let (pn, dn) = orient(numbers);
                Value::open(pn, dn)
            }
        };
        self.children.truncate(first);
        self.path.pop();
        self.store(key, node, &mut value, self.nodes - nodes_before);
        value
    }
}
