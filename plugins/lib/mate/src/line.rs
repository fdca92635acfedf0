//! Reads a main line out of the table, searching again for whatever it has lost.

use std::collections::HashMap;

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{ATTACKER, Hand, Move};

use crate::node::{Node, Step};
use crate::search::Search;
use crate::value::Plies;

/// The positions that may be spent on comparing defences of equal length.
const MAX_COMPARED: usize = 20_000;

pub const BRIEF_NODES: u64 = 1000;
const PROMOTION_NODES: u64 = 100;

/// A line, and the attacker's hand at its end.
#[derive(Clone, Debug)]
pub struct Line {
    /// From the last move back to the first.
    reversed: Vec<Move>,
    pub leftover: Hand,
}

impl Line {
    /// The line of no moves that ends at `node`.
    pub fn end(node: &Node) -> Self {
        Self { reversed: Vec::new(), leftover: node.hand() }
    }

    pub fn moves(&self) -> Vec<Move> {
        self.reversed.iter().rev().copied().collect()
    }

    pub fn plies(&self) -> usize {
        self.reversed.len()
    }

    pub fn after(mut self, mv: Move) -> Self {
        self.reversed.push(mv);
        self
    }
}

/// The line of a mate within `node`'s bound, and the plies that this proves; `None` if the search
/// halts.
///
/// A stored length can be out of date, because later proofs shortened what follows it. Following
/// such a defence would show a line shorter than the mate, so lengths are corrected on the way.
pub fn as_proved(search: &mut Search, node: &Node) -> Option<(Line, Plies)> {
    let (line, plies) = if node.side == ATTACKER {
        let (step, plies) = quickest(search, node)?;
        if let Step::Drag(_) = step {
            // The king had a move, which outlasts this drop, so the line is never shown.
            return Some((Line::end(node), step.plies_before(plies)));
        }
        // In a real line the attacker keeps what it takes, which can only help.
        let (line, rest) = as_proved(search, &node.child(Step::Play(step.mv())).within(plies))?;
        (line.after(step.mv()), step.plies_before(plies).min(rest + 1))
    } else if node.board.is_mated(search.ignore_futile) {
        return Some((Line::end(node), 0));
    } else {
        longest(search, node)?
    };
    if plies < node.bound {
        search.decide_within(&node.within(plies), BRIEF_NODES);
    }
    Some((line, plies))
}

/// The attacker's step with the shortest proof, and that proof's plies.
pub fn quickest(search: &mut Search, node: &Node) -> Option<(Step, Plies)> {
    if let Some(mv) = node.board.mating_move(&mut Default::default()).filter(|_| node.bound >= 1) {
        return Some((Step::Play(mv), 0));
    }
    let steps = node.steps(search.ignore_futile);
    loop {
        let proof = |&step: &Step| Some((step, search.known(&node.child(step))?.proved_plies()?));
        let proofs = steps.iter().filter_map(proof);
        if let Some(best) = proofs.min_by_key(|&(step, plies)| step.plies_before(plies)) {
            return promoting(search, node, &steps, best).or(Some(best));
        }
        search.search_again(node).proved_plies().filter(|_| !search.is_halted())?;
    }
}

/// The same move with a promotion, if a short search shows that it mates as soon. A reader takes a
/// declined promotion for a point of the problem.
fn promoting(
    search: &mut Search,
    node: &Node,
    steps: &[Step],
    (step, plies): (Step, Plies),
) -> Option<(Step, Plies)> {
    let Step::Play(mv) = step else { return None };
    let twin = Step::Play(Move::new(mv.from(), mv.to(), true));
    if mv.promotes() || mv.dropped().is_some() || !steps.contains(&twin) {
        return None;
    }
    let value = search.decide_within(&node.child(twin).within(plies), PROMOTION_NODES);
    Some((twin, value.proved_plies()?))
}

/// The line of the defence with the longest proof.
fn longest(search: &mut Search, node: &Node) -> Option<(Line, Plies)> {
    let mut defences = Vec::new();
    for step in node.steps(search.ignore_futile) {
        defences.push((search.decide(&node.child(step)).proved_plies()?, step));
    }
    // Drops come last and the sort is stable, so one is chosen only if it outlasts all else.
    defences.sort_by_key(|&(plies, _)| std::cmp::Reverse(plies));
    let mut best: Option<(Line, Plies)> = None;
    for (stored, step) in defences {
        if best.as_ref().is_some_and(|(_, most)| *most > stored) {
            break;
        }
        let (line, plies) = as_proved(search, &node.child(step).within(stored))?;
        best = best.filter(|(_, most)| *most > plies).or(Some((line.after(step.mv()), plies + 1)));
    }
    best
}

/// The first drop along `moves` that only drags a piece back, and after which a brief search finds
/// no other way to mate within the bound. It comes with the plies before it.
pub fn first_drag(search: &mut Search, root: &Node, moves: &[Move]) -> Option<(usize, Move)> {
    let is_drag = |step: &Step| matches!(step, Step::Drag(_));
    root.along(moves).iter().enumerate().find_map(|(ply, node)| {
        let mut drops = node.steps(true).into_iter().filter(|it| matches!(it, Step::Interpose(_)));
        let drop = drops.find(|&drop| {
            let dropped = node.child(drop);
            let (drags, others): (Vec<_>, Vec<_>) =
                dropped.steps(true).into_iter().partition(is_drag);
            let mut mates =
                |step| search.decide_within(&dropped.child(step), BRIEF_NODES).is_proved();
            drags.into_iter().any(&mut mates) && !others.into_iter().any(mates)
        });
        Some((ply, drop?.mv()))
    })
}

/// The line of a node whose shortest mate takes exactly its bound: the longest defence
/// that is not futile, and of equally long ones that which leaves the attacker the fewest pieces.
/// `None` if the search halts, or if only a futile drop makes the mate this long.
pub fn exact(search: &mut Search, node: &Node) -> Option<Line> {
    main_line(&mut LineFinder::new(search, u64::MAX), node)
}

/// Like [`exact`] for a bound that is only likely to be the shortest: a defence counts as longest
/// if a brief search finds no quicker mate.
pub fn likely(search: &mut Search, node: &Node) -> Option<Line> {
    main_line(&mut LineFinder::new(search, BRIEF_NODES), node)
}

/// The state of a choice among the lines of a proof.
pub struct LineFinder<'a, 'b> {
    pub search: &'a mut Search<'b>,
    /// The nodes spent on whether something else would do.
    pub nodes_per_test: u64,
    /// Whether they have been enough for every test.
    pub is_certain: bool,
    lines: HashMap<(u64, Hand), Option<Line>>,
}

type Choose = fn(&mut LineFinder, &Node) -> Option<Line>;

impl<'a, 'b> LineFinder<'a, 'b> {
    pub fn new(search: &'a mut Search<'b>, nodes_per_test: u64) -> Self {
        Self { search, nodes_per_test, is_certain: true, lines: HashMap::new() }
    }

    pub fn mates(&mut self, node: &Node) -> bool {
        let value = self.search.decide_within(node, self.nodes_per_test);
        self.is_certain &= !value.is_open();
        value.is_proved()
    }

    /// The line that the side to move chooses. Each position is worked out once.
    pub fn line(&mut self, node: &Node, attack: Choose, defend: Choose) -> Option<Line> {
        let key = (node.key(), node.hand());
        if let Some(line) = self.lines.get(&key) {
            return line.clone();
        }
        let line = if node.side == ATTACKER { attack(self, node) } else { defend(self, node) };
        self.lines.insert(key, line.clone());
        line
    }
}

fn main_line(finder: &mut LineFinder, node: &Node) -> Option<Line> {
    if node.bound == 0 { Some(Line::end(node)) } else { finder.line(node, attack, defend) }
}

fn attack(finder: &mut LineFinder, node: &Node) -> Option<Line> {
    let (first, _) = quickest(finder.search, node)?;
    let others = node.steps(true).into_iter().filter(|&other| other != first);
    [first].into_iter().chain(others).find_map(|step| {
        let child = Some(node.child(step)).filter(|child| step == first || finder.mates(child))?;
        Some(main_line(finder, &child)?.after(step.mv()))
    })
}

fn defend(finder: &mut LineFinder, node: &Node) -> Option<Line> {
    let mut best: Option<Line> = None;
    for step in node.steps(finder.search.ignore_futile) {
        let is_spent = finder.lines.len() > MAX_COMPARED;
        if best.as_ref().is_some_and(|line| line.leftover == Hand::EMPTY || is_spent) {
            break;
        }
        // It must outlast a shorter bound, and fall within this one to a real line.
        let real = node.child(Step::Play(step.mv()));
        let falls_sooner = finder.mates(&node.child(step).within(real.bound - 2));
        if !falls_sooner && !finder.search.is_halted() && finder.mates(&real) {
            let line = main_line(finder, &real).map(|line| line.after(step.mv()));
            best = best.into_iter().chain(line).min_by_key(|line| line.leftover.total());
        }
        if finder.search.is_halted() {
            return None;
        }
    }
    best
}
