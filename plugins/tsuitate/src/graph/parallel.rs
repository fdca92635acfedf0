//! Several threads on one question. They share the table, and the first to settle it stops the rest.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use kiban_game::proof::ProofNumbers;
use kiban_mate::threads::{self, ThreadCounts};

use super::{Graph, Node};
use crate::value::Value;

/// The boards that one thread tries first, which spares easy questions the threads' start.
const SINGLE_THREAD_BOARDS: u64 = 300;
/// The boards of a thread's first [restart interval](threads::restart_interval).
const FIRST_INTERVAL: u64 = 30_000;

impl Graph<'_> {
    /// Runs `search` on `node` with all the threads. Each gets a graph with `prepare`'s settings.
    pub fn together(
        &mut self,
        node: &Node,
        prepare: impl Fn(&mut Graph) + Sync,
        search: impl Fn(&mut Graph, Node, Option<&ThreadCounts>) -> Value + Sync,
    ) -> Value {
        if self.threads == 1 {
            return search(self, node.clone(), None);
        }
        let value = self.within(SINGLE_THREAD_BOARDS, false, |it| search(it, node.clone(), None));
        if !value.is_open() || self.halt.is_some() {
            return value;
        }
        let (busy, settled, boards) =
            (ThreadCounts::default(), AtomicBool::new(false), self.boards(node));
        let Self { rules, stage, threads, should_stop, statistics, quota, table, cap, .. } = *self;
        let pruner = &self.pruner;
        let (heeds_clock, path_bytes) = (self.next_poll != u64::MAX, self.path_bytes);
        let stops = |stage: &str, nodes| {
            let nodes = statistics.nodes + threads as u64 * nodes;
            settled.load(Relaxed) || (heeds_clock && should_stop(stage, nodes))
        };
        let results = threads::run(threads, |_| {
            let mut graph = Graph::new(rules, table, path_bytes, &stops);
            prepare(&mut graph);
            (graph.stage, graph.quota) = (stage, quota.saturating_sub(statistics.boards));
            (graph.cap, graph.pruner) = (cap, pruner.clone());
            let root = graph.root(boards, node.fouls);
            let root = Node { boards: root.boards, ..node.clone() };
            let value = loop {
                let turn = threads::restart_interval(FIRST_INTERVAL, graph.statistics.boards);
                let value = graph.within(turn, false, |it| search(it, root.clone(), Some(&busy)));
                if !value.is_open() || graph.halt.is_some() {
                    break value;
                }
            };
            let was_stopped = settled.swap(true, Relaxed);
            (value, graph.statistics, graph.halt.filter(|_| !was_stopped))
        });
        for (_, work, _) in &results {
            self.statistics.nodes += work.nodes;
            self.statistics.boards += work.boards;
            self.statistics.largest = self.statistics.largest.max(work.largest);
        }
        let answer = results.iter().map(|&(value, ..)| value).find(|value| !value.is_open());
        self.halt = results.iter().find_map(|&(.., halt)| halt).filter(|_| answer.is_none());
        answer.unwrap_or(value)
    }
}
