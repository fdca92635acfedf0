//! Starts the threads of a search, and keeps what they learn from move to move.

use std::sync::atomic::Ordering::Relaxed;

use super::arena::{Arena, Move};
use super::limits::{Limits, Style};
use super::progress::{Finding, Watcher};
use super::table::Table;
use super::worker::{Memory, Team, Worker};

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
            memories: (0..threads.max(1))
                .map(|_| Memory::new(A::SLOTS))
                .collect::<Result<_, _>>()?,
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
