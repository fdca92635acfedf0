//! df-pn under a bound on the length.

mod parallel;

use kiban_game::proof::{INFINITY, ProofNumbers};
use kiban_game::simd::fastest;
use kiban_shogi::mate::{ATTACKER, DEFENDER, Hand, MoveList};

use crate::children::{self, Child, ChildSummary, must_wait};
use crate::estimate::Estimator;
use crate::node::{Node, Step};
use crate::path::Path;
use crate::table::TableAccess;
use crate::team::Busy;
use crate::value::{NO_LOOP, Plies, UNBOUNDED, Value};

/// A line this long is given up, before its length overflows.
const MAX_DEPTH: usize = 20_000;
/// The nodes between looks at the clock.
const POLL_EVERY: u64 = 256;
/// The nodes that one thread tries first, which spares easy questions the threads' start.
const SINGLE_THREAD_NODES: u64 = 2000;

/// A [`Step::Drag`] asks for any mate in a position that the path may hold under a bound. That is
/// another question, and no repetition.
#[inline]
fn key_on_path(key: u64, bound: Plies) -> u64 {
    key ^ u64::from(bound != UNBOUNDED)
}

/// One thread's search. It calls in others for a hard question.
pub struct Search<'a> {
    table: TableAccess<'a>,
    pub ignore_futile: bool,
    /// Gets the nodes since it was last asked.
    should_stop: &'a (dyn Fn(u64) -> bool + Sync),
    /// All the threads that a question may have.
    pub threads: usize,
    /// Where the other threads are.
    busy: Option<&'a Busy>,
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

    /// Searches until the node is settled or one of its numbers reaches its threshold.
    fn visit(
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
        let mut searched = false;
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
                summary.choose(attacks, &self.children[first..], thresholds, self.busy);
            let best = first + best;
            let Child { step, is_new, key, .. } = self.children[best];
            let child = node.child(step);
            let value = match self.busy.filter(|_| !is_new) {
                None => self.visit(&child, orient(next), is_new),
                // Another thread may have settled it since it was looked up.
                Some(busy) => self.known(&child).unwrap_or_else(|| {
                    busy.during(key, || self.visit(&child, orient(next), is_new))
                }),
            };
            (self.children[best].value, self.children[best].is_new) = (value, false);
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

    /// Returns whether an open child was met before at a smaller depth.
    #[inline(always)]
    fn expand(&mut self, node: &Node, first: usize) -> bool {
        let mut previous = None;
        node.for_each_step(
            self.ignore_futile,
            &mut self.moves,
            #[inline(always)]
            |step| {
                let ((key, hand), value) = (node.peek(step), Value::open(1, 1));
                let waits = previous.replace(step).is_some_and(|it| must_wait(node, it, step));
                if !waits {
                    self.table.prefetch(key);
                }
                self.children.push(Child { step, waits, is_new: true, key, hand, value });
            },
        );
        if node.side == ATTACKER && self.children.len() > first {
            let estimator = Estimator::new(&node.board);
            for child in &mut self.children[first..] {
                let mv = child.step.mv();
                (child.value.pn, child.value.dn) =
                    self.table.history.adjust(&node.board, mv, estimator.of_check(mv));
            }
        }

        let mut meets_old_node = false;
        for index in first..self.children.len() {
            if index > first && self.children[index].waits && !self.has_failed(node, index - 1) {
                continue;
            }
            meets_old_node |= self.evaluate(node, index);
            let value = self.children[index].value;
            if if node.side == ATTACKER { value.is_proved() } else { value.is_disproved() } {
                self.children.truncate(index + 1);
                break;
            }
        }
        meets_old_node
    }

    #[inline]
    fn has_failed(&self, node: &Node, index: usize) -> bool {
        let value = self.children[index].value;
        if node.side == ATTACKER { value.is_disproved() } else { value.is_proved() }
    }

    /// Lets in the children that were waiting for the one at `index`.
    #[inline]
    fn wake_after(&mut self, node: &Node, mut index: usize) {
        while self.has_failed(node, index)
            && self.children.get(index + 1).is_some_and(|next| next.waits)
        {
            index += 1;
            fastest(
                #[inline(always)]
                || self.evaluate(node, index),
            );
        }
    }

    /// Gives a child its first value. Returns whether it is open and was met at a smaller depth.
    #[inline(always)]
    fn evaluate(&mut self, node: &Node, index: usize) -> bool {
        let Child { step, key, hand, .. } = self.children[index];
        let (bound, depth) = (step.bound_after(node.bound), self.path.depth());
        self.children[index].waits = false;
        let shortest = match step {
            Step::Interpose(_) => -1,
            _ => i16::from(node.side == DEFENDER),
        };
        let settled = if bound < shortest {
            Some(Value::disproved(Hand::FULL, shortest))
        } else if usize::from(depth) >= MAX_DEPTH {
            self.too_deep = true;
            Some(Value { loop_depth: 0, ..Value::disproved(hand, UNBOUNDED) })
        } else {
            self.path
                .repeats(key_on_path(key, bound), hand)
                .map(|loop_depth| Value { loop_depth, ..Value::disproved(hand, UNBOUNDED) })
        };
        if let Some(value) = settled {
            self.children[index].value = value;
            return false;
        }

        let found = self.table.look_up(key, hand, bound, depth);
        let mut value = found.value;
        if found.loops && value.is_none_or(|value| value.is_open()) {
            let path_key = self.path.key_through(key_on_path(key, bound), hand);
            value = self.table.look_up_loop(path_key, hand, bound).or(value);
        }
        self.children[index].is_new = value.is_none() || found.is_unsearched;
        let mut value = match value {
            Some(value) => value,
            None if node.side == ATTACKER => self.children[index].value,
            None => self.first_value(&node.child(step), key),
        };
        if value.is_open() {
            (value.pn, value.dn) = (value.pn.max(found.floor.0), value.dn.max(found.floor.1));
        }
        self.children[index].value = value;
        value.is_open() && found.was_higher
    }

    /// The value of an attacker's node that the table does not have. It is looked over for a mate
    /// in one, and stored, so that this is done once.
    #[inline(always)]
    fn first_value(&mut self, node: &Node, key: u64) -> Value {
        let mut value = if node.bound >= 1
            && let Some(mv) = node.board.mating_move_with(node.board.escapes(), &mut self.moves)
        {
            let needed = Node::proof_hand(&node.board.after(ATTACKER, mv), Hand::EMPTY);
            Value::proved(node.hand_before(Step::Play(mv), needed), 1)
        } else if node.bound < 3 && !self.ignore_futile {
            Value::disproved(node.hand(), 3)
        } else {
            let (pn, dn) = Estimator::new(&node.board).of_position();
            Value::open(pn, dn)
        };
        self.store(key, node, &mut value, 0);
        value
    }

    /// Stores the value of a child of the path's last node.
    #[inline]
    fn store(&mut self, key: u64, node: &Node, value: &mut Value, work: u64) {
        let (depth, hand) = (self.path.depth(), node.hand());
        // A line that only returns to this very node is lost on every path.
        if value.loop_depth >= depth {
            value.loop_depth = NO_LOOP;
            return self.table.store(key, hand, *value, depth, work);
        }
        value.hand = hand;
        let path_key = self.path.key_through(key_on_path(key, node.bound), hand);
        self.table.store_loop((key, path_key), *value, work);
    }
}
