//! df-pn under a bound on the length: the questions that can be put to it.

mod expansion;
mod parallel;
mod visit;

use kiban_game::proof::{INFINITY, ProofNumbers};
use kiban_shogi::mate::MoveList;

use crate::aim::Aim;
use crate::children::Child;
use crate::node::Node;
use crate::path::Path;
use crate::table::TableAccess;
use crate::threads::ThreadCounts;
use crate::value::Value;

/// The nodes that one thread tries first, which spares easy questions the threads' start.
const SINGLE_THREAD_NODES: u64 = 2000;

/// One thread's search. It calls in others for a hard question.
pub struct Search<'a> {
    table: TableAccess<'a>,
    pub ignore_futile: bool,
    /// That of the questions with a bound.
    pub aim: Aim,
    /// Gets the nodes since it was last asked.
    should_stop: &'a (dyn Fn(u64) -> bool + Sync),
    /// All the threads that a question may have.
    pub threads: usize,
    /// Where the other threads are.
    busy: Option<&'a ThreadCounts>,
    pub nodes: u64,
    /// The search halts when `nodes` gets here.
    quota: u64,
    /// The clock is not heeded until `nodes` gets here.
    grace_nodes: u64,
    pub timed_out: bool,
    /// Whether a line was given up for its length, which makes a disproof worthless.
    too_deep: bool,
    path: Path,
    children: Vec<Child>,
    moves: MoveList,
    /// Above 0 while thresholds are to stretch until a new node is reached.
    stretch: u32,
}

impl<'a> Search<'a> {
    pub fn new(
        table: TableAccess<'a>,
        ignore_futile: bool,
        should_stop: &'a (dyn Fn(u64) -> bool + Sync),
    ) -> Self {
        Self {
            table,
            ignore_futile,
            aim: Aim::Proof,
            should_stop,
            threads: 1,
            busy: None,
            nodes: 0,
            quota: u64::MAX,
            grace_nodes: 0,
            timed_out: false,
            too_deep: false,
            path: Path::default(),
            children: Vec::new(),
            moves: MoveList::default(),
            stretch: 0,
        }
    }

    pub fn is_halted(&self) -> bool {
        self.timed_out || self.nodes >= self.quota
    }

    fn look_at_clock(&mut self, new_nodes: u64) {
        self.timed_out |= (self.should_stop)(new_nodes) && self.nodes > self.grace_nodes;
    }

    /// Runs `work`, which gets at least `nodes` nodes even if the time is up.
    pub fn with_grace<R>(&mut self, nodes: u64, work: impl FnOnce(&mut Self) -> R) -> R {
        let timed_out = std::mem::take(&mut self.timed_out);
        self.grace_nodes = self.nodes + nodes;
        let result = work(self);
        (self.grace_nodes, self.timed_out) = (0, self.timed_out || timed_out);
        result
    }

    /// Empties the table, and judges drops by this rule from now on.
    pub fn restart(&mut self, ignore_futile: bool) {
        if let TableAccess::Alone(table) = &mut self.table {
            table.clear();
            self.ignore_futile = ignore_futile;
        }
    }

    /// What the table says of `node`.
    pub fn known(&self, node: &Node) -> Option<Value> {
        let found = self.table.look_up(node.key(), node.hand(), node.bound, 0);
        found.value.filter(|value| !value.is_open())
    }

    /// Proves or disproves `node`. The value stays open only if the search halts.
    pub fn decide(&mut self, node: &Node) -> Value {
        self.decide_within(node, u64::MAX)
    }

    /// [`decide`](Self::decide) for at most about `nodes` more nodes on each thread.
    pub fn decide_within(&mut self, node: &Node, nodes: u64) -> Value {
        let first = if self.threads == 1 { nodes } else { nodes.min(SINGLE_THREAD_NODES) };
        let mut value = self.decide_alone(node, first);
        if value.is_open() && first < nodes && self.nodes < self.grace_nodes {
            // The other threads would heed the clock.
            value = self.decide_alone(node, nodes - first);
        } else if value.is_open() && first < nodes && !self.timed_out {
            value = self.decide_together(node, nodes - first);
        }
        if value.is_disproved() && self.too_deep {
            // No more time would settle it.
            self.timed_out = true;
            return Value::open(1, 1);
        }
        value
    }

    fn decide_alone(&mut self, node: &Node, nodes: u64) -> Value {
        self.quota = self.nodes.saturating_add(nodes);
        let value = self.known(node).unwrap_or_else(|| self.search_again(node));
        self.quota = u64::MAX;
        value
    }

    /// Lowers the bound of `node`, which is proved, with at most `nodes` for each try. Returns the
    /// node under the new bound, and whether that is proved to be the least.
    pub fn tighten(&mut self, node: &Node, nodes: u64) -> Option<(Node, bool)> {
        let mut plies = self.decide(node).proved_plies()?;
        while plies > 1 {
            let shorter = self.decide_within(&node.within(plies - 2), nodes);
            match shorter.proved_plies() {
                Some(fewer) => plies = fewer,
                None => return Some((node.within(plies), shorter.is_disproved())),
            }
        }
        Some((node.within(plies), true))
    }

    /// [`decide`](Self::decide), without trusting the node's own entry.
    pub fn search_again(&mut self, node: &Node) -> Value {
        self.stretch = 0;
        self.visit(node, (INFINITY, INFINITY), true)
    }
}
