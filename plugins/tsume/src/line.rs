//! Reads a main line out of the table, searching again for whatever it has lost.

use std::collections::HashMap;

use kiban_shogi::mate::{ATTACKER, Hand, Move};

use crate::node::{Node, Step};
use crate::search::Search;
use crate::value::{Plies, Value};

/// The positions that may be spent on comparing defences of equal length.
const MOST_COMPARED: usize = 20_000;

/// A line, and the attacker's hand at its end.
#[derive(Clone, Debug)]
pub struct Line {
    /// From the last move back to the first.
    reversed: Vec<Move>,
    pub leftover: Hand,
}

impl Line {
    pub fn moves(&self) -> Vec<Move> {
        self.reversed.iter().rev().copied().collect()
    }

    pub fn plies(&self) -> usize {
        self.reversed.len()
    }

    fn after(mut self, mv: Move) -> Self {
        self.reversed.push(mv);
        self
    }
}

/// The line of a mate within `node`'s bound, by the lengths proved so far; `None` if the search halts.
pub fn as_proved(search: &mut Search, node: &Node) -> Option<Line> {
    let (mut node, mut moves) = (node.clone(), Vec::new());
    while node.side == ATTACKER || !is_over(search, &node) {
        let (step, plies) =
            if node.side == ATTACKER { quickest(search, &node)? } else { longest(search, &node)? };
        moves.push(step.mv());
        // In a real line the attacker keeps what it takes, which can only help.
        let step = if let Step::Dismiss(mv) = step { Step::Play(mv) } else { step };
        node = node.child(step).within(plies);
    }
    moves.reverse();
    Some(Line { reversed: moves, leftover: node.hand() })
}

fn is_over(search: &Search, node: &Node) -> bool {
    if search.ignore_futile {
        node.board.is_mated_but_for_futile_drops()
    } else {
        !node.board.has_evasion()
    }
}

fn proved_plies(value: Value) -> Option<Plies> {
    value.is_proved().then_some(value.plies)
}

/// The attacker's step with the shortest proof, and that proof's plies.
fn quickest(search: &mut Search, node: &Node) -> Option<(Step, Plies)> {
    if let Some(mv) = node.board.mating_move(&mut Default::default()).filter(|_| node.bound >= 1) {
        return Some((Step::Play(mv), 0));
    }
    let steps = node.steps(search.ignore_futile);
    loop {
        let proofs = steps
            .iter()
            .filter_map(|&step| Some((step, proved_plies(search.known(&node.child(step))?)?)));
        // A dismissed drop and its capture still stand in the line.
        if let Some(best) = proofs.min_by_key(|&(_, plies)| plies) {
            return Some(best);
        }
        proved_plies(search.search_again(node)).filter(|_| !search.is_halted())?;
    }
}

/// The defender's step with the longest proof, and that proof's plies.
fn longest(search: &mut Search, node: &Node) -> Option<(Step, Plies)> {
    let mut best: Option<(Step, Plies)> = None;
    for step in node.steps(search.ignore_futile) {
        let plies = proved_plies(search.decide(&node.child(step)))?;
        // Drops come last, so one is chosen only if it lasts longer than every other defence.
        best = best.filter(|&(_, most)| most >= plies).or(Some((step, plies)));
    }
    best
}

/// The composer's line of a node whose shortest mate takes exactly its bound: the longest defence
/// that is not futile, and of equally long ones that which leaves the attacker the fewest pieces.
/// `None` if the search halts, or if only a futile drop makes the mate this long.
pub fn exact(search: &mut Search, node: &Node) -> Option<Line> {
    Composer { search, lines: HashMap::new() }.line(node)
}

struct Composer<'a, 'b> {
    search: &'a mut Search<'b>,
    lines: HashMap<(u64, Hand), Option<Line>>,
}

impl Composer<'_, '_> {
    fn line(&mut self, node: &Node) -> Option<Line> {
        if node.bound == 0 {
            return Some(Line { reversed: Vec::new(), leftover: node.hand() });
        }
        let key = (node.key(), node.hand());
        if let Some(line) = self.lines.get(&key) {
            return line.clone();
        }
        let line = if node.side == ATTACKER { self.attack(node) } else { self.defend(node) };
        self.lines.insert(key, line.clone());
        line
    }

    fn attack(&mut self, node: &Node) -> Option<Line> {
        let (step, _) = quickest(self.search, node)?;
        let found = self.line(&node.child(step)).map(|line| line.after(step.mv()));
        found.or_else(|| {
            let others = node.steps(true).into_iter().filter(|&other| other != step);
            others.into_iter().find_map(|other| {
                proved_plies(self.search.decide(&node.child(other)))?;
                Some(self.line(&node.child(other))?.after(other.mv()))
            })
        })
    }

    fn defend(&mut self, node: &Node) -> Option<Line> {
        let mut best: Option<Line> = None;
        for step in node.steps(self.search.ignore_futile) {
            if best.as_ref().is_some_and(|line| {
                line.leftover == Hand::EMPTY || self.lines.len() > MOST_COMPARED
            }) {
                break;
            }
            // It must outlast a shorter bound, and fall within this one to a real line.
            let real = node.child(Step::Play(step.mv()));
            let lasts = self.search.decide(&node.child(step).within(real.bound - 2)).is_disproved();
            if lasts && self.search.decide(&real).is_proved() {
                let line = self.line(&real).map(|line| line.after(step.mv()));
                best = best.into_iter().chain(line).min_by_key(|line| line.leftover.total());
            }
            if self.search.is_halted() {
                return None;
            }
        }
        best
    }
}
