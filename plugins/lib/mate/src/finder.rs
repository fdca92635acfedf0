//! The solver in small steps, for a player that searches beside it.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Move};

use crate::line;
use crate::node::Node;
use crate::search::Search;
use crate::table::{Table, TableAccess};
use crate::value::{Plies, UNBOUNDED};

/// The nodes beyond a step's own that reading a line out of the table may take.
const READ_OUT_NODES: u64 = 4096;

/// What a step of a [`MateFinder`] comes to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Progress {
    /// A mate is proved. No defence lasts longer than the one in this line, and every drop counts.
    Mate(Vec<Move>),
    /// There is no mate by checks within the bound.
    NoMate,
    /// Another step may settle it.
    Open,
}

/// A solver whose table lasts from step to step and from position to position.
pub struct MateFinder {
    table: Table,
    /// The table tells the defender's hand from the attacker's, so it holds for this set alone.
    material: u64,
}

impl MateFinder {
    /// One with a table of at most this size.
    pub fn new(bytes: usize) -> std::io::Result<Self> {
        Ok(Self { table: Table::new(bytes, 1)?, material: 0 })
    }

    /// Drops all that it has found.
    pub fn clear(&mut self) {
        self.table.clear();
    }

    /// Goes on looking for the attacker's mate within `plies`, for about `nodes` nodes.
    pub fn advance(&mut self, board: &Board, plies: usize, nodes: u64) -> Progress {
        if plies == 0 || board.king(DEFENDER).is_none() {
            return Progress::NoMate;
        }
        if std::mem::replace(&mut self.material, board.material().0) != self.material {
            self.clear();
        }
        let spent = AtomicU64::new(0);
        let should_stop = |more| spent.fetch_add(more, Relaxed) > nodes + READ_OUT_NODES;
        let mut search = Search::new(TableAccess::Alone(&mut self.table), false, &should_stop);
        // A mate takes an odd number of plies.
        let bound = ((plies - 1) | 1).min(UNBOUNDED as usize - 2) as Plies;
        let root = Node::root(board.clone(), ATTACKER).within(bound);
        let value = search.decide_within(&root, nodes);
        if value.is_proved() {
            let line = line::as_proved(&mut search, &root.within(value.plies));
            line.map_or(Progress::Open, |(line, _)| Progress::Mate(line.moves()))
        } else if value.is_disproved() {
            Progress::NoMate
        } else {
            Progress::Open
        }
    }
}
