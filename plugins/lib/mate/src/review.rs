//! Examines a solved problem along its main line, as a composer would.

mod cooks;
mod pieces;
mod variations;

use kiban_shogi::mate::{Frame, Move};

use crate::findings::{Branch, Findings};
use crate::line::{self, Line};
use crate::node::{Node, Step};
use crate::search::Search;

/// The nodes first spent on each question.
const FIRST_QUOTA: u64 = 2000;

/// A main line, and the node before each of its moves and after the last.
pub struct Review<'a> {
    frame: Frame,
    moves: &'a [Move],
    nodes: Vec<Node>,
}

/// Asks each question with four times the nodes of the round before, until `settle` says that it is
/// answered. So one hard question cannot hide the answers to the others. Returns whether all are.
fn in_rounds<Q>(
    search: &mut Search,
    mut questions: Vec<Q>,
    mut settle: impl FnMut(&mut Search, &mut Q, u64) -> bool,
) -> bool {
    let mut quota = FIRST_QUOTA;
    while !questions.is_empty() && !search.timed_out {
        questions.retain_mut(|question| search.timed_out || !settle(search, question, quota));
        quota = quota.saturating_mul(4);
    }
    questions.is_empty()
}

/// A line from a proved node, and whether no mate is shorter.
fn best_line(search: &mut Search, node: &Node, quota: u64) -> Option<(Line, bool)> {
    let (node, is_least) = search.tighten(node, quota)?;
    let line = line::likely(search, &node).or_else(|| Some(line::as_proved(search, &node)?.0));
    Some((line?, is_least))
}

/// A move that the main line does not play after `ply` plies.
#[derive(Clone, Copy)]
struct Departure {
    ply: usize,
    mv: Move,
}

impl<'a> Review<'a> {
    pub fn new(frame: Frame, root: &Node, moves: &'a [Move]) -> Self {
        Self { frame, moves, nodes: root.along(moves) }
    }

    /// Everything that there is time for.
    pub fn findings(&self, search: &mut Search) -> Findings {
        let mut findings = Findings::default();
        // The first round is cheap, and shows the variations even if the cooks take all the time.
        (findings.variations, findings.variations_complete) = self.variations(search, false);
        (findings.cooks, findings.cooks_complete) = self.cooks(search, self.moves.len());
        if !findings.variations_complete && !search.timed_out {
            let (variations, is_complete) = self.variations(search, true);
            if variations.len() >= findings.variations.len() {
                (findings.variations, findings.variations_complete) = (variations, is_complete);
            }
        }
        findings.unneeded = Some(self.unneeded(search, &findings));
        findings.sort();
        findings
    }

    fn departures(&self, side: usize) -> impl Iterator<Item = Departure> {
        let turns = self.nodes.iter().zip(self.moves).enumerate();
        turns.filter(move |(_, (node, _))| node.side == side).flat_map(|(ply, (node, &played))| {
            let others = node.steps(false).into_iter().filter(move |step| step.mv() != played);
            others.map(move |step| Departure { ply, mv: step.mv() })
        })
    }

    fn after(&self, Departure { ply, mv }: Departure) -> Node {
        self.nodes[ply].child(Step::Play(mv))
    }

    fn branch(&self, Departure { ply, mv }: Departure, rest: &Line) -> Branch {
        let (node, previous) = (&self.nodes[ply], self.moves[..ply].last().copied());
        Branch {
            ply: ply + 1,
            mv,
            name: self.frame.notation(&node.board, node.side, mv, previous),
            line: [&self.moves[..ply], &[mv], &rest.moves()].concat(),
            leftover: rest.leftover,
        }
    }
}
