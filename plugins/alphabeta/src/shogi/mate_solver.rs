//! The df-pn solver, as the search of a game uses it.

use std::sync::{Arc, Mutex};

use kiban_game::threads::locked;
use kiban_mate::{MateFinder, Progress};
use kiban_shogi::play::{Node, turned_move};

use crate::search::Solved;

/// The size of its table. Only the part that is used takes memory.
const TABLE_BYTES: usize = 32 << 20;

/// A handle to a solver, which keeps what it has found from move to move.
#[derive(Clone)]
pub struct MateSolver(Arc<Mutex<MateFinder>>);

impl MateSolver {
    pub fn new() -> Result<Self, String> {
        let finder = MateFinder::new(TABLE_BYTES)
            .map_err(|error| format!("cannot allocate the mate solver's table: {error}"))?;
        Ok(Self(Arc::new(Mutex::new(finder))))
    }

    pub fn forget(&self) {
        locked(&self.0).clear();
    }

    /// Goes on looking for a mate by checks within `plies`, for about `nodes` nodes.
    pub fn solve(&self, node: &Node, plies: usize, nodes: u64) -> Solved {
        let mut finder = locked(&self.0);
        match finder.advance(node.board(), plies, nodes) {
            Progress::Open => Solved::Open,
            Progress::NoMate => Solved::NoWin,
            Progress::Mate(line) => {
                // The solver sees all moves from the attacker's side, and the search each from its own.
                let seen = |(ply, mv)| if ply % 2 == 0 { mv } else { turned_move(mv) }.0;
                Solved::Win(line.into_iter().enumerate().map(seen).collect())
            }
        }
    }
}
