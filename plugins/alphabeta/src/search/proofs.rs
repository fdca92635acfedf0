//! The game's mate solver, at work beside the search.
//!
//! After each iteration it gets a share of the nodes, for the root and for the position after the
//! best move. A win that it proves is a lower bound, on which the search may still improve.

use super::score::WIN;
use super::window::Window;
use super::worker::{Proof, Worker};
use super::{Move, SearchPosition, Solved, Techniques};

/// The solver's nodes between two looks at the clock.
const SLICE: u64 = 512;
/// A smaller share is saved up for the next iteration.
const LEAST_SHARE: u64 = 64;
/// Less than the plies that separate the least score of a win from a win at the root.
const LONGEST: usize = 255;

impl<A: SearchPosition> Worker<'_, A> {
    /// Gives the solver its share of the nodes since it last had one. `best` is the root's move.
    pub fn consult_solver(&mut self, best: Move) {
        let nodes = self.nodes();
        let fresh = (nodes - self.nodes_at_last_solve) / self.shared.threads as u64;
        let share = fresh * self.tuning.solver_share as u64 / 100;
        if !self.uses(Techniques::SOLVER) || share < LEAST_SHARE {
            return;
        }
        self.nodes_at_last_solve = nodes;
        self.solve(share);
        if self.proof().is_none() {
            self.pos.make(best);
            if self.pos.terminal().is_none() {
                self.solve(share / 2);
            }
            self.pos.unmake();
        }
    }

    /// Looks for a win in the present position, and then for ever shorter ones.
    fn solve(&mut self, mut nodes: u64) {
        while nodes > 0 && !self.is_stopped {
            let (key, slice) = (self.pos.key(), nodes.min(SLICE));
            let within = self.proof().map_or(LONGEST, |line| line.len() - 1);
            match self.pos.solve(within, slice) {
                Solved::Win(line) => {
                    self.proofs.retain(|proof| proof.key != key);
                    self.proofs.push(Proof { key, line });
                }
                Solved::Open => nodes -= slice,
                Solved::NoWin => return,
            }
            self.poll();
        }
    }

    /// The line by which the side to move is proved to win.
    pub fn proof(&self) -> Option<&[Move]> {
        let key = self.pos.key();
        self.proofs.iter().find(|proof| proof.key == key).map(|proof| &proof.line[..])
    }

    /// [`search`](Self::search) for a child of the root, which may have a proof.
    pub fn search_child<const PV: bool>(&mut self, window: Window, depth: i32) -> i32 {
        let (ply, expects_cut) = (1, !PV);
        let Some(line) = self.proof().map(<[Move]>::to_vec) else {
            return self.search::<PV>(window, depth, ply, expects_cut);
        };
        let proved = WIN - (ply + line.len()) as i32;
        if proved < window.beta {
            let better = Window { alpha: window.alpha.max(proved), ..window };
            let score = self.search::<PV>(better, depth, ply, expects_cut);
            if score > proved {
                return score;
            }
        }
        self.plies[ply].line = line;
        proved
    }
}
