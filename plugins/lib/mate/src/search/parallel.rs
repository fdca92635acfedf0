//! Several threads on one question. They share the table and keep out of each other's nodes, and
//! the first to settle the question stops the rest.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use kiban_game::proof::ProofNumbers;

use super::Search;
use crate::node::Node;
use crate::table::TableAccess;
use crate::threads::{self, ThreadCounts};
use crate::value::Value;

/// The nodes of a thread's first [restart interval](threads::restart_interval).
const FIRST_INTERVAL: u64 = 1000;
/// Once a line is deeper, the thread stays where it is. With turns at any depth, Microcosmos is still
/// open after ten times the nodes that it needs without them.
const MAX_DEPTH_FOR_TURNS: u16 = 100;

impl Search<'_> {
    /// Works on `node` with all the threads, for at most `nodes` nodes each.
    pub(super) fn decide_together(&mut self, node: &Node, mut nodes: u64) -> Value {
        loop {
            let before = self.nodes;
            let value = self.search_until_crowded(node, nodes);
            nodes = nodes.saturating_sub((self.nodes - before) / self.threads as u64);
            if !value.is_open() {
                return value;
            }
            self.look_at_clock(0);
            if self.timed_out || nodes == 0 || !self.table.is_crowded() {
                return value;
            }
            let TableAccess::Alone(table) = &mut self.table else { return value };
            table.make_room(self.threads, || (self.should_stop)(0));
        }
    }

    fn search_until_crowded(&mut self, node: &Node, nodes: u64) -> Value {
        let Self { ignore_futile, aim, should_stop, .. } = *self;
        let (settled, table, busy) =
            (AtomicBool::new(false), &*self.table, ThreadCounts::default());
        let should_stop = |nodes| should_stop(nodes) || settled.load(Relaxed) || table.is_crowded();
        let results = threads::run(self.threads, |_| {
            let mut search = Search::new(TableAccess::Shared(table), ignore_futile, &should_stop);
            (search.aim, search.busy) = (aim, Some(&busy));
            let value = search.decide_in_turns(node, nodes);
            settled.store(true, Relaxed);
            (value, search.nodes, search.too_deep)
        });
        self.nodes += results.iter().map(|&(_, nodes, _)| nodes).sum::<u64>();
        self.too_deep |= results.iter().any(|&(.., too_deep)| too_deep);
        let answer = results.into_iter().map(|(value, ..)| value).find(|value| !value.is_open());
        answer.unwrap_or(Value::open(1, 1))
    }

    /// One thread's share, on a new search.
    fn decide_in_turns(&mut self, node: &Node, nodes: u64) -> Value {
        loop {
            let is_deep = self.path.longest > MAX_DEPTH_FOR_TURNS;
            let interval = threads::restart_interval(FIRST_INTERVAL, self.nodes);
            let turn = if is_deep { u64::MAX } else { interval };
            let value = self.decide_alone(node, turn.min(nodes - self.nodes));
            if !value.is_open() || self.timed_out || self.nodes >= nodes {
                return value;
            }
        }
    }
}
