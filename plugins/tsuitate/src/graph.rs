//! The AND/OR graph that all seven searches walk, with its table and statistics.
//!
//! An OR node is a meta-position in which the attacker chooses a move. Its children are AND nodes,
//! the paper's auxiliary ones: that meta-position with a move, split by what the attacker observes.
//! A search [`open`](Graph::open)s a node, [`descend`](Graph::descend)s into children in an order
//! of its own, and [`close`](Graph::close)s it. Only the nodes on the path hold boards.

mod expansion;
mod parallel;
mod transpositions;

use std::ops::Range;

use kiban_game::mix;
use kiban_shogi::mate::{Board, DEFENDER, Move, MoveList};

use crate::cost::Cost;
use crate::meta_position::{MoveFinder, Observation, Rules, board_hash};
use crate::pruner::PerfectInfoPruner;
use crate::table::Table;
use crate::value::{NEEDS_FUTILE, NO_CAP, Value};

/// A path this long ends the search, before the thread's stack does.
const MAX_PATH: usize = 4000;
/// The boards handled between looks at the clock, and at whether another thread has finished.
const POLL_EVERY: u64 = 256;

/// A node, and the question asked of it: is there a mate within `bound`, with at most `fouls`?
#[derive(Clone, Debug)]
pub struct Node {
    boards: Range<usize>,
    pub key: u64,
    /// The attacker's move at an AND node.
    pub mv: Option<Move>,
    pub bound: Cost,
    pub fouls: u8,
}

impl Node {
    pub fn with_limits(&self, bound: Cost, fouls: u8) -> Self {
        Self { bound, fouls, ..self.clone() }
    }

    /// The AND node for the attacker's move `mv`.
    pub fn with_move(&self, mv: Move) -> Self {
        Self { key: move_key(self.key, mv), mv: Some(mv), ..self.clone() }
    }
}

#[inline]
fn move_key(key: u64, mv: Move) -> u64 {
    key ^ mix(u64::from(mv.0) << 32)
}

/// What leads to a child.
#[derive(Clone, Debug)]
pub enum Edge {
    Move(Move),
    /// With the boards in `Graph::successors` that give this observation.
    Observed(Observation, Range<u32>),
    /// The boards that are mated, or the moves that are too slow: settled, and not entered.
    End,
}

#[derive(Clone, Debug)]
pub struct Child {
    pub key: u64,
    pub edge: Edge,
    /// As the parent sees it.
    pub value: Value,
}

/// A board of a child, made only if the child is entered.
#[derive(Clone, Copy)]
struct Successor {
    observation: Observation,
    answer: Move,
    /// The board that `answer` is played on.
    parent: u32,
    key: u64,
}

/// An open node.
pub struct Frame {
    pub node: Node,
    children: Range<usize>,
    boards: usize,
    successors: usize,
    work: u64,
    /// The most that the [`Value::cap`] of its disproof can be.
    cap: u16,
}

/// The first proof and disproof numbers, by the number of boards and the observation that led there.
pub type Estimate = Box<dyn Fn(usize, Option<Observation>) -> (u32, u32)>;

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    /// The meta-positions expanded, with either side to move.
    pub nodes: u64,
    /// Their boards, in all.
    pub boards: u64,
    pub largest: usize,
}

/// Why a search ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Time,
    Memory,
    /// The work allowed by [`Graph::within`] is done.
    Quota,
}

pub struct Graph<'a> {
    pub rules: Rules,
    pub statistics: Statistics,
    /// A meta-position with more boards counts as lost.
    pub cap: u16,
    pub halt: Option<Halt>,
    pub stage: &'static str,
    /// The boards that each step of a proof keeps.
    pub boards_to_show: usize,
    /// Refutes nodes near the bound without expanding them. The paper's searches go without.
    pub pruner: Option<PerfectInfoPruner>,
    pub threads: usize,
    table: &'a Table,
    estimate: Estimate,
    epoch: u64,
    should_stop: &'a (dyn Fn(&str, u64) -> bool + Sync),
    next_poll: u64,
    quota: u64,
    /// The memory that the boards on the path may take.
    path_bytes: usize,
    boards: Vec<Board>,
    successors: Vec<Successor>,
    children: Vec<Child>,
    /// For each OR node on the path, its key and the hash of the path through it.
    path: Vec<(u64, u64)>,
    finder: MoveFinder,
    evasions: MoveList,
}

impl<'a> Graph<'a> {
    /// It goes on from what `table` holds. `should_stop` gets the stage and the nodes so far.
    pub fn new(
        rules: Rules,
        table: &'a Table,
        path_bytes: usize,
        should_stop: &'a (dyn Fn(&str, u64) -> bool + Sync),
    ) -> Self {
        Self {
            rules,
            statistics: Statistics::default(),
            cap: NO_CAP,
            halt: None,
            stage: "",
            boards_to_show: 1,
            pruner: None,
            threads: 1,
            table,
            estimate: Box::new(|_, _| (1, 1)),
            epoch: 0,
            should_stop,
            next_poll: POLL_EVERY,
            quota: u64::MAX,
            path_bytes,
            boards: Vec::new(),
            successors: Vec::new(),
            children: Vec::new(),
            path: Vec::new(),
            finder: MoveFinder::new(),
            evasions: MoveList::default(),
        }
    }

    /// The rules by which a move is refuted without a search. While disproofs are told apart, those
    /// are the composers', since what fails by them fails by both.
    pub fn pruning_rules(&self) -> Rules {
        Rules { ignore_futile: self.rules.ignore_futile || self.cap == NEEDS_FUTILE }
    }

    /// Goes on by the composers' rules. Only a graph that has told its disproofs apart can.
    pub fn by_composers_rules(self) -> Option<Self> {
        let rules = Rules { ignore_futile: true };
        (self.cap == NEEDS_FUTILE).then_some(Self { rules, cap: NO_CAP, halt: None, ..self })
    }

    /// The OR node of these distinct boards, asking for any mate.
    pub fn root(&mut self, boards: &[Board], fouls: u8) -> Node {
        let start = self.boards.len();
        self.boards.extend_from_slice(boards);
        let key =
            boards.iter().fold(0, |sum: u64, board| sum.wrapping_add(board_hash(board.key())));
        Node { boards: start..self.boards.len(), key, mv: None, bound: Cost::INFINITE, fouls }
    }

    pub fn boards(&self, node: &Node) -> &[Board] {
        &self.boards[node.boards.clone()]
    }

    /// Changes the first numbers, and forgets the ones worked out so far. Results are kept.
    pub fn restart_with(&mut self, estimate: Estimate) {
        self.estimate = estimate;
        self.epoch += 1;
    }

    /// Runs `search` for at most `work` more boards, whatever the clock says if `past_time` is set.
    pub fn within<R>(
        &mut self,
        work: u64,
        past_time: bool,
        search: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let (quota, halt, next_poll) = (self.quota, self.halt, self.next_poll);
        self.quota = quota.min(self.statistics.boards.saturating_add(work));
        if past_time {
            (self.halt, self.next_poll) = (None, u64::MAX);
        }
        let result = search(self);
        self.quota = quota;
        if past_time {
            (self.halt, self.next_poll) = (halt, next_poll);
        } else if self.halt == Some(Halt::Quota) && self.statistics.boards < quota {
            self.halt = None;
        }
        result
    }

    /// Expands `node`.
    #[inline]
    pub fn open(&mut self, node: Node) -> Frame {
        let (first, boards, successors) =
            (self.children.len(), self.boards.len(), self.successors.len());
        let work = self.statistics.boards;
        self.count(node.boards.len());
        let mut cap = NO_CAP;
        match node.mv {
            None => self.add_moves(&node),
            Some(mv) => self.add_observations(&node, mv, &mut cap),
        }
        Frame { node, children: first..self.children.len(), boards, successors, work, cap }
    }

    #[inline]
    fn count(&mut self, boards: usize) {
        let statistics = &mut self.statistics;
        statistics.nodes += 1;
        statistics.boards += boards as u64;
        statistics.largest = statistics.largest.max(boards);
        if statistics.boards >= self.quota {
            self.halt.get_or_insert(Halt::Quota);
        }
        if statistics.boards >= self.next_poll {
            self.next_poll = statistics.boards + POLL_EVERY;
            if (self.should_stop)(self.stage, statistics.nodes) {
                self.halt = Some(Halt::Time);
            }
        }
        if !self.has_room(boards) || self.path.len() > MAX_PATH {
            self.halt = Some(Halt::Memory);
        }
    }

    #[inline]
    fn has_room(&self, boards: usize) -> bool {
        (self.boards.len() + boards) * size_of::<Board>()
            + self.successors.len() * size_of::<Successor>()
            <= self.path_bytes
    }

    #[inline]
    pub fn children(&self, frame: &Frame) -> &[Child] {
        &self.children[frame.children.clone()]
    }

    /// The node's value by its children's.
    #[inline]
    pub fn summary(&self, frame: &Frame) -> Value {
        let values = self.children(frame).iter().map(|child| child.value);
        match frame.node.mv.map(|_| Value::all(values.clone())) {
            None => Value::any(values),
            Some(value) if value.dn == 0 => Value { cap: value.cap.min(frame.cap), ..value },
            Some(value) => value,
        }
    }

    /// Runs `search` on a child, and takes what it returns as that child's value.
    #[inline]
    pub fn descend(
        &mut self,
        frame: &Frame,
        index: usize,
        search: impl FnOnce(&mut Self, Node) -> Value,
    ) {
        let (Child { key, edge, .. }, parent) = (self.children(frame)[index].clone(), &frame.node);
        self.children[frame.children.start + index].value = match edge {
            Edge::End => return,
            Edge::Move(mv) => search(self, Node { key, mv: Some(mv), ..parent.clone() }),
            Edge::Observed(_, group) if !self.has_room(group.len()) => {
                self.halt = Some(Halt::Memory);
                return;
            }
            Edge::Observed(observation, group) => {
                let (start, step) = (self.boards.len(), observation.cost());
                for &Successor { answer, parent, .. } in
                    &self.successors[group.start as usize..group.end as usize]
                {
                    self.boards.extend_from_within(parent as usize..=parent as usize);
                    if let Some(board) = self.boards.last_mut().filter(|_| answer != Move::NONE) {
                        board.play(DEFENDER, answer);
                    }
                }
                let fouls = parent.fouls.saturating_sub(u8::from(step == Cost::FOUL));
                let (boards, bound) = (start..self.boards.len(), parent.bound.minus(step));
                let value = search(self, Node { boards, key, mv: None, bound, fouls });
                self.boards.truncate(start);
                value.after(step)
            }
        };
    }

    /// Ends the visit without storing anything.
    #[inline]
    pub fn leave(&mut self, frame: Frame) -> Node {
        self.children.truncate(frame.children.start);
        self.boards.truncate(frame.boards);
        self.successors.truncate(frame.successors);
        if frame.node.mv.is_none() {
            self.path.pop();
        }
        frame.node
    }
}
