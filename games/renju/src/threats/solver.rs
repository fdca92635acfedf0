//! Settles a problem with the searches for fours and for threats.

use std::str::FromStr;

use kiban_game::Player;

use super::vct::{Breadth, Graph};
use super::{Threat, ThreatBoard, VcfLimits, VcfSearch, completed};
use crate::Point;

/// The nodes that may go into shortening a win by fours.
const SHORTENING_NODES: u64 = 5_000;
/// The failed positions that the search for fours remembers.
const FAILURES: usize = 1 << 20;

/// Ever more of the attacker's moves are tried. Only the last leaves none out.
const BREADTHS: [Breadth; 3] = [
    Breadth { least: Some(Threat::Three), fours: 3, nodes: 300 },
    Breadth { least: Some(Threat::Two), fours: u8::MAX, nodes: 3_000 },
    Breadth { least: None, fours: u8::MAX, nodes: u64::MAX },
];

/// The moves that the attacker may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Fours.
    Vcf,
    /// Fours, and moves that threaten a win by fours.
    #[default]
    Vct,
}

impl FromStr for Mode {
    type Err = ();

    fn from_str(name: &str) -> Result<Self, ()> {
        [("vcf", Self::Vcf), ("vct", Self::Vct)]
            .into_iter()
            .find(|it| it.0 == name)
            .map(|it| it.1)
            .ok_or(())
    }
}

/// What a solver found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Answer {
    /// The main line of a proved win, up to the five.
    pub line: Option<Vec<Point>>,
    /// With a line, whether no win in this mode is shorter. Without, whether there is no win in it.
    pub is_final: bool,
    /// The work.
    pub nodes: u64,
}

/// The threat solver.
#[derive(Clone, Debug)]
pub struct Solver {
    fours: VcfSearch,
    most_bytes: usize,
}

impl Solver {
    /// One that uses about this much memory.
    pub fn new(megabytes: usize) -> Self {
        Self {
            fours: VcfSearch::new(FAILURES.min((megabytes << 20) / 32)),
            most_bytes: megabytes << 20,
        }
    }

    /// Looks for a win of `attacker`, who is to move.
    pub fn solve(
        &mut self,
        threat_board: &ThreatBoard,
        attacker: Player,
        mode: Mode,
        should_stop: &dyn Fn() -> bool,
    ) -> Answer {
        let (mut threat_board, before) = (threat_board.clone(), self.fours.nodes());
        let mut answer = self.by_fours(&mut threat_board, attacker, should_stop);
        if mode == Mode::Vct {
            // A win by threats has at least five plies.
            answer.is_final &= answer.line.as_ref().is_some_and(|line| line.len() <= 5);
            for breadth in BREADTHS {
                if answer.line.is_some() {
                    break;
                }
                let mut graph = Graph::new(
                    &mut threat_board,
                    &mut self.fours,
                    attacker,
                    breadth,
                    self.most_bytes,
                    should_stop,
                );
                let wins = graph.settle();
                answer.nodes += graph.size() as u64;
                match wins {
                    Some(true) => answer.line = graph.line(),
                    // A search for fours that was stopped has looked like a failure.
                    Some(false) => answer.is_final = breadth.least.is_none() && !should_stop(),
                    None => break,
                }
            }
        }
        answer.nodes += self.fours.nodes() - before;
        answer
    }

    fn by_fours(
        &mut self,
        threat_board: &mut ThreatBoard,
        attacker: Player,
        should_stop: &dyn Fn() -> bool,
    ) -> Answer {
        let Some(mut line) = self.fours.find_any(threat_board, attacker, should_stop) else {
            return Answer { is_final: self.fours.was_whole(), ..Answer::default() };
        };
        let (end, mut is_final) = (self.fours.nodes() + SHORTENING_NODES, true);
        for fours in 1..line.len().min(u8::MAX.into()) as u8 {
            let reach = VcfLimits { fours, nodes: end - self.fours.nodes(), ..VcfLimits::ALL };
            if let Some(shorter) = self.fours.find(threat_board, attacker, reach) {
                line = shorter.to_vec();
                break;
            } else if self.fours.nodes() >= end {
                is_final = false;
                break;
            }
        }
        Answer { line: Some(completed(threat_board.board(), attacker, &line)), is_final, nodes: 0 }
    }
}
