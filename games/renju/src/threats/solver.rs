//! Settles a problem with the searches for fours and for threats.

use std::str::FromStr;

use kiban_game::Player;

use super::vct::{Breadth, Graph, VctSearch};
use super::{Guide, Threat, ThreatBoard, VcfLimits, VcfSearch, completed};
use crate::Point;

/// The nodes that may go into shortening a win by fours.
const SHORTENING_NODES: u64 = 5_000;
/// The failed positions that the search for fours remembers.
const FAILURES: usize = 1 << 20;

/// Plain threes and fours, which are tried for one spell only.
const NARROW: Breadth =
    Breadth { least: Some(Threat::Three), fours: 3, nodes: 300, is_connected: true };
/// The moves of nearly all wins.
const USUAL: Breadth =
    Breadth { least: Some(Threat::Two), fours: u8::MAX, nodes: 3_000, is_connected: true };
/// Every move. Only a failure in this breadth proves that there is no win.
const FULL: Breadth = Breadth { least: None, fours: u8::MAX, nodes: u64::MAX, is_connected: false };

/// The nodes of the search for fours in one spell of work on a breadth.
const SPELL_NODES: u64 = 20_000;
/// Of this many spells, the full breadth gets one while the usual one is open.
const FULL_PERIOD: usize = 8;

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
        match name {
            "vcf" => Ok(Self::Vcf),
            "vct" => Ok(Self::Vct),
            _ => Err(()),
        }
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
        let most_bytes = megabytes << 20;
        Self { fours: VcfSearch::new(FAILURES.min(most_bytes / 32)), most_bytes }
    }

    /// Looks for a win of `attacker`, who is to move, in the order that `guide` suggests.
    pub fn solve(
        &mut self,
        guide: &mut dyn Guide,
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
            if answer.line.is_none() {
                answer = self.by_threats(guide, &mut threat_board, attacker, should_stop);
            }
        }
        answer.nodes += self.fours.nodes() - before;
        answer
    }

    /// The breadths take turns, since it can take far longer to rule out a win in one than to find
    /// a win in the next.
    fn by_threats(
        &mut self,
        guide: &mut dyn Guide,
        threat_board: &mut ThreatBoard,
        attacker: Player,
        should_stop: &dyn Fn() -> bool,
    ) -> Answer {
        let mut graphs = Vec::from([NARROW, USUAL, FULL].map(Graph::new));
        let mut answer = Answer::default();
        for spell in 1.. {
            let place = if spell % FULL_PERIOD == 0 { graphs.len() - 1 } else { 0 };
            let used = |graphs: &[Graph]| graphs.iter().map(Graph::bytes).sum::<usize>();
            if used(&graphs) > self.most_bytes {
                let share = self.most_bytes / 2 / graphs.len();
                graphs.iter_mut().for_each(|graph| graph.shrink(share));
            }
            let Some(room) = self.most_bytes.checked_sub(used(&graphs)) else { break };
            let graph = &mut graphs[place];
            let (size, is_widest) = (graph.size(), graph.breadth.least.is_none());
            let mut search = VctSearch {
                last_node: self.fours.nodes() + SPELL_NODES,
                most_bytes: graph.bytes() + room,
                graph,
                threat_board,
                fours: &mut self.fours,
                guide,
                attacker,
                should_stop,
                is_stopped: false,
            };
            let wins = search.settle();
            answer.line = (wins == Some(true)).then(|| search.line()).flatten();
            answer.nodes += (graphs[place].size() - size) as u64;
            // A search for fours that was stopped has looked like a failure.
            if wins == Some(true) || should_stop() {
                break;
            } else if wins == Some(false) && is_widest {
                answer.is_final = true;
                break;
            } else if wins == Some(false) || spell == 1 {
                graphs.remove(place);
            }
        }
        answer
    }

    fn by_fours(
        &mut self,
        threat_board: &mut ThreatBoard,
        attacker: Player,
        should_stop: &dyn Fn() -> bool,
    ) -> Answer {
        let Some(mut line) = self.fours.find_any(threat_board, attacker, should_stop) else {
            return Answer { is_final: self.fours.is_whole, ..Answer::default() };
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
