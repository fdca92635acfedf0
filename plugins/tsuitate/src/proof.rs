//! The attacker's strategy, read out of the table.

use std::collections::HashMap;

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{ATTACKER, Attempt, Board, DEFENDER, Move, MoveList};

use crate::cost::Cost;
use crate::graph::{Edge, Graph, Node};
use crate::meta_position::{Observation, Rules};
use crate::search::{Search, tighten};
use crate::value::Value;

/// What the attacker plays in one meta-position.
pub struct Step {
    pub mv: Move,
    /// The number of boards.
    pub uncertainty: usize,
    /// Some of the boards; `mv` is legal on the first.
    pub boards: Vec<Board>,
    /// The step that follows each observation, worst for the attacker first.
    pub branches: Vec<(Observation, usize)>,
    /// The cost of the worst mate that `mv` itself gives, if it gives any.
    pub mate: Option<Cost>,
    /// The worst line from here.
    pub cost: Cost,
    /// The most fouls on any line from here.
    pub fouls: u8,
}

/// The steps; the first is the root's.
pub struct Proof {
    pub steps: Vec<Step>,
}

/// One real game so far, without its fouls.
#[derive(Clone)]
pub struct Game {
    pub board: Board,
    pub moves: Vec<Move>,
}

/// The real games that go along a line of a proof.
pub struct Replay {
    /// Before each step, a game for each board that is possible.
    pub before: Vec<Vec<Game>>,
    /// One of them at the mate.
    pub end: Game,
}

impl Proof {
    /// The most positions that the attacker must allow for at any step.
    pub fn largest_uncertainty(&self) -> usize {
        self.steps.iter().map(|step| step.uncertainty).max().unwrap_or(1)
    }

    /// The proof of `node`, searching again for whatever the table has lost; `None` if the graph
    /// halts. With `best_moves`, every step is first made the best there is.
    pub fn read(search: Search, graph: &mut Graph, node: &Node, best_moves: bool) -> Option<Self> {
        let mut reader = Reader { search, best_moves, steps: Vec::new(), seen: HashMap::new() };
        reader.read(graph, node)?;
        // Steps were finished children first.
        let (last, mut steps) = (reader.steps.len() - 1, reader.steps);
        steps.reverse();
        for (_, next) in steps.iter_mut().flat_map(|step| &mut step.branches) {
            *next = last - *next;
        }
        Some(Self { steps })
    }

    pub fn root(&self) -> &Step {
        &self.steps[0]
    }

    /// The worst line from the step at `index`: each step, and the observation that follows it.
    pub fn line_from(&self, index: usize) -> impl Iterator<Item = (usize, Option<Observation>)> {
        let worst = |index: usize| {
            let step = &self.steps[index];
            step.branches.first().copied().filter(|_| step.mate != Some(step.cost))
        };
        let indexes =
            std::iter::successors(Some(index), move |&index| worst(index).map(|(_, next)| next));
        indexes.map(move |index| (index, worst(index).map(|(observation, _)| observation)))
    }

    /// The games along the main line, from the problem's board.
    pub fn main_line(&self, start: &Board, rules: Rules) -> Replay {
        let game = Game { board: start.clone(), moves: Vec::new() };
        self.replay(vec![game], self.line_from(0), rules)
    }

    /// Plays `games`, of which there is at least one, along a `path` of [`line_from`](Self::line_from)'s kind.
    pub fn replay(
        &self,
        mut games: Vec<Game>,
        path: impl Iterator<Item = (usize, Option<Observation>)>,
        rules: Rules,
    ) -> Replay {
        let mut before = Vec::new();
        for (index, observed) in path {
            let Step { mv, mate, .. } = self.steps[index];
            let mut next = Vec::new();
            for game @ Game { board, moves } in &games {
                if board.attempt(mv) == Attempt::Foul {
                    next.extend((observed == Some(Observation::FOUL)).then(|| game.clone()));
                    continue;
                }
                let (checked, captured) = (board.after(ATTACKER, mv), board.kind_at(mv.to()));
                let answered =
                    rules.observe(&checked, captured, &mut MoveList::default(), |answer, seen| {
                        if Some(seen) == observed {
                            let moves = [&moves[..], &[mv, answer]].concat();
                            next.push(Game { board: checked.after(DEFENDER, answer), moves });
                        }
                    });
                if !answered
                    && observed.is_none()
                    && mate == Some(Cost::mate(checked.hand(ATTACKER).total()))
                {
                    next.push(Game { board: checked, moves: [&moves[..], &[mv]].concat() });
                }
            }
            next.sort_by_key(|game| game.board.key());
            next.dedup_by_key(|game| game.board.key());
            before.push(std::mem::replace(&mut games, next));
        }
        Replay { before, end: games.pop().expect("a proof has a game for each of its lines") }
    }
}

struct Reader {
    search: Search,
    best_moves: bool,
    steps: Vec<Step>,
    /// The step made for each meta-position and foul allowance.
    seen: HashMap<(u64, u8), usize>,
}

impl Reader {
    fn read(&mut self, graph: &mut Graph, node: &Node) -> Option<usize> {
        let made = self.seen.get(&(node.key, node.fouls)).copied();
        if let Some(index) = made.filter(|&index| self.steps[index].cost <= node.bound) {
            return Some(index);
        }
        let mut value = Some(self.search.decide(graph, node)).filter(Value::is_proved)?;
        let better = |best: &Value| Some(node.with_limits(best.cost.better(), node.fouls));
        if self.best_moves && !tighten(self.search, graph, &mut value, better) {
            return None;
        }
        let node = node.with_limits(value.cost, node.fouls);
        self.search.decide(graph, &node);
        let mv = node.mv.or_else(|| graph.best_move(&node))?;

        let frame = graph.open(if node.mv.is_some() { node.clone() } else { node.with_move(mv) });
        let (mut branches, mut mate, mut complete) = (Vec::new(), None, true);
        for index in 0..graph.children(&frame).len() {
            let child = &graph.children(&frame)[index];
            match child.edge {
                Edge::Observed(observation, _) if complete => {
                    let mut next = None;
                    graph.descend(&frame, index, |graph, child| {
                        next = self.read(graph, &child);
                        value
                    });
                    complete = next.is_some();
                    branches.extend(next.map(|next| (observation, next)));
                }
                Edge::End => mate = Some(child.value.cost),
                _ => {}
            }
        }
        graph.leave(frame);
        complete.then_some(())?;

        let value_of = |&(observation, next): &(Observation, usize)| {
            Value::proved(self.steps[next].cost, self.steps[next].fouls).after(observation.cost())
        };
        branches.sort_by_key(|branch| std::cmp::Reverse(value_of(branch).cost));
        let Value { cost, fouls, .. } = Value::all(
            branches.iter().map(value_of).chain(mate.map(|cost| Value::proved(cost, 0))),
        );
        let all = graph.boards(&node);
        let legal = all.iter().position(|board| board.attempt(mv) == Attempt::Check)?;
        let boards =
            all[legal..].iter().chain(&all[..legal]).take(graph.boards_to_show).cloned().collect();
        self.steps.push(Step { mv, uncertainty: all.len(), boards, branches, mate, cost, fouls });
        self.seen.insert((node.key, node.fouls), self.steps.len() - 1);
        Some(self.steps.len() - 1)
    }
}
