//! A principal-variation search for any [`Arena`]. Its threads share only the table.

mod arena;
mod history;
mod node;
mod picker;
mod quiescence;
mod root;
pub mod score;
mod table;
mod tuning;
mod visit;
mod worker;

use std::sync::atomic::Ordering::Relaxed;

pub use self::arena::{Arena, Move, NO_MOVE, Settled};
use self::table::Table;
pub use self::tuning::{Techniques, Tuning};
use self::worker::{Memory, Team, Worker};

/// Where a search ends by itself.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The last iteration.
    pub depth: i32,
    /// The nodes of all threads, give or take a few hundred.
    pub nodes: u64,
    /// The number of moves that get an exact score.
    pub lines: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { depth: i32::MAX, nodes: u64::MAX, lines: 1 }
    }
}

/// Ways to play differently, or worse.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// The most that is added to or taken from an evaluation.
    pub blur: i32,
    /// Decides the blur of each position.
    pub salt: u64,
    /// The techniques to turn off.
    pub without: Techniques,
}

/// A move of the root and what is expected to follow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variation {
    /// At least one.
    pub moves: Vec<Move>,
    /// For the root's side.
    pub score: i32,
}

/// What a search has found so far.
#[derive(Clone, Debug, Default)]
pub struct Finding {
    /// The last iteration that was finished.
    pub depth: i32,
    /// The longest line.
    pub deepest: usize,
    /// Of all threads.
    pub nodes: u64,
    /// The iterations since the best move last changed.
    pub steady_for: u32,
    /// What the best score lost in the last iteration.
    pub fall: i32,
    /// How full the table is, in thousandths.
    pub permille: u32,
    /// Best first.
    pub lines: Vec<Variation>,
}

/// Follows a search, and decides when it has had enough.
pub trait Watcher {
    /// Whether to drop the iteration under way. It is asked every few hundred nodes.
    fn should_stop(&mut self) -> bool;

    /// Whether to start another iteration.
    fn goes_on(&mut self, finding: &Finding) -> bool;
}

/// Starts no iteration once this many nodes are spent.
pub struct NodeBudget(pub u64);

impl Watcher for NodeBudget {
    fn should_stop(&mut self) -> bool {
        false
    }

    fn goes_on(&mut self, finding: &Finding) -> bool {
        finding.nodes < self.0
    }
}

/// The table and the threads' histories, which last from move to move.
pub struct Searcher {
    table: Table,
    memories: Vec<Memory>,
}

impl Searcher {
    /// One for the game of `A`.
    pub fn new<A: Arena>(megabytes: usize, threads: usize) -> Result<Self, String> {
        Ok(Self {
            table: Table::new(megabytes)?,
            memories: (0..threads.max(1)).map(|_| Memory::new(A::SLOTS)).collect(),
        })
    }

    /// The size of its table in MiB, and its number of threads.
    pub fn size(&self) -> (usize, usize) {
        (self.table.megabytes(), self.memories.len())
    }

    /// Drops all that earlier searches have taught it.
    pub fn forget(&mut self) {
        self.table.clear();
        self.memories.iter_mut().for_each(Memory::clear);
    }

    /// Searches the legal `moves`, of which there must be at least one.
    pub fn run<A: Arena>(
        &mut self,
        arena: &A,
        moves: &[Move],
        limits: Limits,
        style: Style,
        watcher: &mut dyn Watcher,
    ) -> Finding {
        self.table.begin_search();
        let team = &Team { table: &self.table, limits, style, stop: false.into(), nodes: 0.into() };
        let (first, others) = self.memories.split_at_mut(1);
        std::thread::scope(|scope| {
            for (memory, number) in others.iter_mut().zip(1..) {
                let arena = arena.clone();
                // Helpers start at different depths, so that they fill different parts of the table.
                let help =
                    move || Worker::new(arena, memory, team, None).deepen(moves, 1 + number % 3);
                // If no more threads can be had, those that exist do the work.
                let _ = std::thread::Builder::new().spawn_scoped(scope, help);
            }
            let _release = Release(team);
            Worker::new(arena.clone(), &mut first[0], team, Some(watcher)).deepen(moves, 1)
        })
    }
}

/// Stops the helpers when the first thread is done, also if it panics.
struct Release<'a>(&'a Team<'a>);

impl Drop for Release<'_> {
    fn drop(&mut self) {
        self.0.stop.store(true, Relaxed);
    }
}
