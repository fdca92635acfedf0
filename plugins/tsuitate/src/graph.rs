//! The AND/OR graph that all seven searches walk, with its table and statistics.
//!
//! An OR node is a meta-position in which the attacker chooses a move. Its children are AND nodes,
//! the paper's auxiliary ones: that meta-position with a move, split by what the attacker observes.
//! A search [`open`](Graph::open)s a node, [`descend`](Graph::descend)s into children in an order
//! of its own, and [`close`](Graph::close)s it. Only the nodes on the path hold boards.

use std::ops::Range;

use kiban_game::mix;
use kiban_shogi::mate::{ATTACKER, Attempt, Board, DEFENDER, Move, MoveList};

use crate::cost::Cost;
use crate::meta::{MoveFinder, Observation, Rules, share};
use crate::sighted::Sighted;
use crate::table::{Entry, Table};
use crate::value::{NO_ANCHOR, NO_CAP, Value};

/// A path this long ends the search, before the thread's stack does.
const DEEPEST_PATH: usize = 4000;
/// The boards handled between looks at the clock.
const POLL_EVERY: u64 = 2048;

/// Within this many plies of the bound, this many boards are first tried on their own.
const SIGHTED_PLIES: u32 = 5;
const SIGHTED_TRIES: u32 = 8;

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
    pub fn asking(&self, bound: Cost, fouls: u8) -> Self {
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
pub enum Way {
    Move(Move),
    /// With the boards in `Graph::successors` that give this observation.
    Observed(Observation, Range<u32>),
    /// The boards that are mated, or the moves that are too slow: settled, and not entered.
    End,
}

#[derive(Clone, Debug)]
pub struct Child {
    key: u64,
    pub way: Way,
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
    pub sighted: Option<Sighted>,
    table: &'a mut Table,
    estimate: Estimate,
    epoch: u64,
    should_stop: &'a dyn Fn(&str, u64) -> bool,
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
    /// `should_stop` gets the stage and the nodes so far.
    pub fn new(
        rules: Rules,
        table: &'a mut Table,
        path_bytes: usize,
        should_stop: &'a dyn Fn(&str, u64) -> bool,
    ) -> Self {
        table.clear();
        Self {
            rules,
            statistics: Statistics::default(),
            cap: NO_CAP,
            halt: None,
            stage: "",
            boards_to_show: 1,
            sighted: None,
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

    /// The OR node of these distinct boards, asking for any mate.
    pub fn root(&mut self, boards: &[Board], fouls: u8) -> Node {
        let start = self.boards.len();
        self.boards.extend_from_slice(boards);
        let key = boards.iter().fold(0, |sum: u64, board| sum.wrapping_add(share(board.key())));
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

    /// The first move of the node's stored proof.
    pub fn best_move(&self, node: &Node) -> Option<Move> {
        let entry = self.table.get(node.key).filter(|_| self.known(node).is_proved())?;
        Some(Move(entry.best))
    }

    /// What the table says of `node`.
    pub fn known(&self, node: &Node) -> Value {
        self.look_up(node.key, node.bound, node.fouls).unwrap_or(Value::open(1, 1))
    }

    #[inline]
    fn tag(&self, bound: Cost, fouls: u8) -> u8 {
        mix(self.epoch << 56
            ^ u64::from(self.cap) << 40
            ^ u64::from(bound.0) << 8
            ^ u64::from(fouls)) as u8
            | 1
    }

    #[inline]
    fn path_key(&self, key: u64) -> u64 {
        mix(key ^ self.path.last().map_or(0, |&(_, hash)| hash))
    }

    #[inline]
    fn look_up(&self, key: u64, bound: Cost, fouls: u8) -> Option<Value> {
        let disproof = |entry: &Entry, anchor| {
            let holds = entry.lower > bound.0.min(Cost::INFINITE.0 - 1)
                && entry.lower_fouls >= fouls
                && entry.lower_cap >= self.cap;
            holds.then_some(Value {
                fouls: entry.lower_fouls,
                cap: entry.lower_cap,
                anchor,
                ..Value::disproved(Cost(entry.lower))
            })
        };
        let entry = self.table.get(key)?;
        if entry.upper != 0 && entry.upper <= bound.0 && entry.upper_fouls <= fouls {
            return Some(Value::proved(Cost(entry.upper), entry.upper_fouls));
        }
        let on_this_path =
            || self.table.get(self.path_key(key)).and_then(|twin| disproof(twin, twin.best));
        disproof(entry, NO_ANCHOR).or_else(|| entry.loops().then(on_this_path).flatten()).or_else(
            || (entry.tag == self.tag(bound, fouls)).then_some(Value::open(entry.pn, entry.dn)),
        )
    }

    /// Expands `node`.
    #[inline]
    pub fn open(&mut self, node: Node) -> Frame {
        let (first, boards, successors) =
            (self.children.len(), self.boards.len(), self.successors.len());
        let work = self.statistics.boards;
        self.count(node.boards.len());
        match node.mv {
            None => self.add_moves(&node),
            Some(mv) => self.add_observations(&node, mv),
        }
        Frame { node, children: first..self.children.len(), boards, successors, work }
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
        if !self.has_room(boards) || self.path.len() > DEEPEST_PATH {
            self.halt = Some(Halt::Memory);
        }
    }

    #[inline]
    fn has_room(&self, boards: usize) -> bool {
        (self.boards.len() + boards) * size_of::<Board>()
            + self.successors.len() * size_of::<Successor>()
            <= self.path_bytes
    }

    fn add_end(&mut self, value: Value) {
        self.children.push(Child { key: 0, way: Way::End, value });
    }

    fn add_moves(&mut self, node: &Node) {
        self.path.push((node.key, self.path_key(node.key)));
        let (first, boards, rules) =
            (self.children.len(), &self.boards[node.boards.clone()], self.rules);
        let (pn, dn) = (self.estimate)(boards.len(), None);
        let must_mate = node.bound < Cost::at_least(3);
        let mut too_slow = false;
        self.finder.for_each(boards, |mv| {
            let ends = |board: &Board| {
                board.attempt(mv) == Attempt::Foul || rules.is_mated(&board.after(ATTACKER, mv))
            };
            if must_mate && !boards.iter().all(ends) {
                too_slow = true;
            } else {
                self.children.push(Child {
                    key: move_key(node.key, mv),
                    way: Way::Move(mv),
                    value: Value::open(pn, dn),
                });
            }
        });
        for index in first..self.children.len() {
            if let Some(value) = self.look_up(self.children[index].key, node.bound, node.fouls) {
                self.children[index].value = value;
            }
        }
        if too_slow {
            self.add_end(Value::disproved(Cost::at_least(3)));
        }
    }

    /// Whether some board shows, on its own, that the move cannot mate within the bound.
    fn is_plainly_slow(&mut self, node: &Node, mv: Move) -> bool {
        let plies = node.bound.plies().saturating_sub(1) | 1;
        let Some(sighted) = self.sighted.as_mut().filter(|_| (3..=SIGHTED_PLIES).contains(&plies))
        else {
            return false;
        };
        let mut tries = SIGHTED_TRIES;
        let legal = self.boards[node.boards.clone()]
            .iter()
            .filter(|board| board.attempt(mv) == Attempt::Check);
        for board in legal {
            if sighted.has_lasting_answer(&board.after(ATTACKER, mv), plies - 2, &mut tries) {
                return true;
            } else if tries == 0 {
                break;
            }
        }
        false
    }

    fn add_observations(&mut self, node: &Node, mv: Move) {
        if self.is_plainly_slow(node, mv) {
            return self.add_end(Value::disproved(Cost::at_least((node.bound.plies() + 1) | 1)));
        }
        let first = self.successors.len();
        let mut worst_mate = Cost::ZERO;
        for index in node.boards.clone() {
            let board = &self.boards[index];
            if node.boards.len() > 1 && board.attempt(mv) == Attempt::Foul {
                let (parent, key) = (index as u32, board.key());
                self.successors.push(Successor {
                    observation: Observation::FOUL,
                    answer: Move::NONE,
                    parent,
                    key,
                });
                continue;
            }
            let (captured, parent) = (board.kind_at(mv.to()), self.boards.len());
            self.boards.extend_from_within(index..=index);
            let checked = &mut self.boards[parent];
            checked.play(ATTACKER, mv);
            let hand = Board::key_with(0, checked.hand(ATTACKER));
            let answered =
                self.rules.observe(checked, captured, &mut self.evasions, |answer, observation| {
                    let key = checked.board_key_after(DEFENDER, answer) ^ hand;
                    self.successors.push(Successor {
                        observation,
                        answer,
                        parent: parent as u32,
                        key,
                    });
                });
            if !answered {
                worst_mate = worst_mate.max(Cost::mate(checked.hand(ATTACKER).total()));
            }
        }
        if worst_mate != Cost::ZERO {
            self.add_end(if worst_mate <= node.bound {
                Value::proved(worst_mate, 0)
            } else {
                Value::disproved(worst_mate)
            });
        }

        // Compaction: equal boards become neighbours, and all but one go.
        self.successors[first..].sort_unstable_by_key(|next| {
            u128::from(next.observation.order()) << 64 | u128::from(next.key)
        });
        let mut kept = first;
        for index in first..self.successors.len() {
            let next = self.successors[index];
            if kept == first
                || (self.successors[kept - 1].observation, self.successors[kept - 1].key)
                    != (next.observation, next.key)
            {
                self.successors[kept] = next;
                kept += 1;
            }
        }
        self.successors.truncate(kept);

        let mut start = first;
        while let Some(&Successor { observation, .. }) = self.successors.get(start) {
            let group =
                self.successors[start..].iter().take_while(|next| next.observation == observation);
            let (size, key) = group.fold((0, 0_u64), |(size, sum), next| {
                (size + 1, sum.wrapping_add(share(next.key)))
            });
            let value = self.first_value(node, observation, key, size);
            self.children.push(Child {
                key,
                way: Way::Observed(observation, start as u32..(start + size) as u32),
                value,
            });
            start += size;
        }
    }

    /// The value of a child of the AND node `node` before it is entered, as `node` sees it.
    #[inline]
    fn first_value(&self, node: &Node, observation: Observation, key: u64, size: usize) -> Value {
        let lost = Value::disproved(Cost::INFINITE);
        let step = step(observation);
        let Some(fouls) = node.fouls.checked_sub(u8::from(step == Cost::FOUL)) else {
            return Value { fouls: 0, ..lost };
        };
        let bound = node.bound.minus(step);
        let repeated = || self.path.iter().rposition(|&(on_path, _)| on_path == key);
        let value = if bound < Cost::at_least(1) {
            Value::disproved(Cost::at_least(1))
        } else if let Some(depth) = repeated() {
            Value { anchor: depth as u16, ..lost }
        } else if let Some(known) = self.look_up(key, bound, fouls) {
            known
        } else if self.cap != NO_CAP && size > self.cap.into() {
            Value { cap: (size - 1).min(usize::from(NO_CAP - 1)) as u16, ..lost }
        } else {
            let (pn, dn) = (self.estimate)(size, Some(observation));
            Value::open(pn, dn)
        };
        value.after(step)
    }

    #[inline]
    pub fn children(&self, frame: &Frame) -> &[Child] {
        &self.children[frame.children.clone()]
    }

    /// The node's value by its children's.
    #[inline]
    pub fn summary(&self, frame: &Frame) -> Value {
        let values = self.children(frame).iter().map(|child| child.value);
        if frame.node.mv.is_none() { Value::any(values) } else { Value::all(values) }
    }

    /// Runs `search` on a child, and takes what it returns as that child's value.
    #[inline]
    pub fn descend(
        &mut self,
        frame: &Frame,
        index: usize,
        search: impl FnOnce(&mut Self, Node) -> Value,
    ) {
        let (Child { key, way, .. }, parent) = (self.children(frame)[index].clone(), &frame.node);
        self.children[frame.children.start + index].value = match way {
            Way::End => return,
            Way::Move(mv) => search(self, Node { key, mv: Some(mv), ..parent.clone() }),
            Way::Observed(_, group) if !self.has_room(group.len()) => {
                self.halt = Some(Halt::Memory);
                return;
            }
            Way::Observed(observation, group) => {
                let (start, step) = (self.boards.len(), step(observation));
                for &Successor { answer, parent, .. } in
                    &self.successors[group.start as usize..group.end as usize]
                {
                    self.boards.extend_from_within(parent as usize..=parent as usize);
                    if let Some(board) = self.boards.last_mut().filter(|_| answer != Move::NONE) {
                        board.play(DEFENDER, answer);
                    }
                }
                let fouls = parent.fouls.saturating_sub(u8::from(step == Cost::FOUL));
                let node = Node {
                    boards: start..self.boards.len(),
                    key,
                    mv: None,
                    bound: parent.bound.minus(step),
                    fouls,
                };
                let value = search(self, node);
                self.boards.truncate(start);
                value.after(step)
            }
        };
    }

    /// Ends the visit, and stores and returns the node's value.
    #[inline]
    pub fn close(&mut self, frame: Frame, mut value: Value) -> Value {
        let best = value
            .is_proved()
            .then(|| self.children(&frame).iter().find(|child| child.value == value));
        let best = match best.flatten() {
            Some(Child { way: Way::Move(mv), .. }) => *mv,
            _ => Move::NONE,
        };
        let work = self.statistics.boards - frame.work;
        let Node { key, bound, fouls, .. } = self.leave(frame);
        // A line that only returns to this very node is lost on every path.
        if usize::from(value.anchor) >= self.path.len() {
            value.anchor = NO_ANCHOR;
        }
        let (tag, path_key) = (self.tag(bound, fouls), self.path_key(key));
        let mut entry = self.table.entry(key);
        if value.is_proved() {
            (entry.upper, entry.upper_fouls, entry.best) = (value.cost.0, value.fouls, best.0);
        } else if value.is_open() {
            (entry.pn, entry.dn, entry.tag) = (value.pn, value.dn, tag);
        } else {
            if value.anchor != NO_ANCHOR {
                entry.mark_loop();
                entry.add_work(work);
                entry = self.table.entry(path_key);
                entry.best = value.anchor;
            }
            (entry.lower, entry.lower_fouls, entry.lower_cap) =
                (value.cost.0, value.fouls, value.cap);
        }
        entry.add_work(work);
        value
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

/// What an observation adds to a line.
#[inline]
pub fn step(observation: Observation) -> Cost {
    if observation == Observation::FOUL { Cost::FOUL } else { Cost::EXCHANGE }
}
