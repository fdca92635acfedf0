//! Several threads on one question. They share the table and keep out of each other's nodes, and
//! the first to settle the question stops the rest.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use kiban_game::proof::ProofNumbers;

use crate::node::Node;
use crate::search::Search;
use crate::table::{Table, TableAccess};
use crate::team::{self, Busy};
use crate::value::Value;

/// The nodes that one thread tries first, which spares easy questions the threads' start.
const SINGLE_THREAD_NODES: u64 = 5000;

pub struct ParallelSearch<'a> {
    pub table: &'a mut Table,
    threads: usize,
    pub ignore_futile: bool,
    /// Gets the nodes since it was last asked.
    should_stop: &'a (dyn Fn(u64) -> bool + Sync),
    pub nodes: u64,
    /// Whether a line was given up for its length, which makes a disproof worthless.
    too_deep: bool,
    pub timed_out: bool,
}

impl<'a> ParallelSearch<'a> {
    pub fn new(
        table: &'a mut Table,
        threads: usize,
        ignore_futile: bool,
        should_stop: &'a (dyn Fn(u64) -> bool + Sync),
    ) -> Self {
        Self {
            table,
            threads,
            ignore_futile,
            should_stop,
            nodes: 0,
            too_deep: false,
            timed_out: false,
        }
    }

    /// Runs `work` on this thread alone.
    pub fn single_threaded<R>(&mut self, work: impl FnOnce(&mut Search) -> R) -> R {
        let table = TableAccess::Alone(self.table);
        let mut search = Search::new(table, self.ignore_futile, self.should_stop);
        let result = work(&mut search);
        self.nodes += search.nodes;
        self.too_deep |= search.too_deep;
        self.timed_out |= search.timed_out;
        result
    }

    /// Proves or disproves `node`. The value stays open if time runs out, or a thread's `nodes`.
    pub fn decide_within(&mut self, node: &Node, nodes: u64) -> Value {
        let quota = if self.threads == 1 { nodes } else { nodes.min(SINGLE_THREAD_NODES) };
        let mut value = self.single_threaded(|search| search.decide_within(node, quota));
        if value.is_open() && quota < nodes {
            value = self.decide_together(node, nodes);
            self.timed_out |= value.is_open() && (self.should_stop)(0);
        }
        if value.is_disproved() && self.too_deep {
            // No more time would settle it.
            self.timed_out = true;
            return Value::open(1, 1);
        }
        value
    }

    fn decide_together(&mut self, node: &Node, mut nodes: u64) -> Value {
        loop {
            let before = self.nodes;
            let value = self.search_until_crowded(node, nodes);
            nodes = nodes.saturating_sub((self.nodes - before) / self.threads as u64);
            let should_stop = || (self.should_stop)(0);
            if !value.is_open() || nodes == 0 || !self.table.is_crowded() || should_stop() {
                return value;
            }
            self.table.make_room(self.threads, should_stop);
        }
    }

    fn search_until_crowded(&mut self, node: &Node, nodes: u64) -> Value {
        let (settled, table) = (AtomicBool::new(false), &*self.table);
        let should_stop =
            |nodes| (self.should_stop)(nodes) || settled.load(Relaxed) || table.is_crowded();
        let busy = Busy::default();
        let results = team::run(self.threads, |_| {
            let mut search =
                Search::new(TableAccess::Shared(table), self.ignore_futile, &should_stop);
            search.busy = Some(&busy);
            let value = search.decide_within(node, nodes);
            settled.store(true, Relaxed);
            (value, search.nodes, search.too_deep)
        });
        self.nodes += results.iter().map(|&(_, nodes, _)| nodes).sum::<u64>();
        self.too_deep |= results.iter().any(|&(.., too_deep)| too_deep);
        results
            .into_iter()
            .map(|(value, ..)| value)
            .find(|value| !value.is_open())
            .unwrap_or(Value::open(1, 1))
    }
}
