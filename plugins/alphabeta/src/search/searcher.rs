//! Starts the threads of a search, and keeps what they learn from move to move.

use std::sync::atomic::Ordering::Relaxed;

use super::limits::{Limits, SearchOptions};
use super::position::{Move, SearchPosition};
use super::progress::{Monitor, SearchInfo};
use super::table::Table;
use super::worker::{SharedState, ThreadData, Worker};

/// The table and the threads' histories, which last from move to move.
pub struct Searcher {
    table: Table,
    thread_data: Vec<ThreadData>,
}

impl Searcher {
    /// One for the game of `A`.
    pub fn new<A: SearchPosition>(megabytes: usize, threads: usize) -> Result<Self, String> {
        Ok(Self {
            table: Table::new(megabytes)?,
            thread_data: (0..threads.max(1))
                .map(|_| ThreadData::new(A::SLOTS))
                .collect::<Result<_, _>>()?,
        })
    }

    /// The size of its table in MiB, and its number of threads.
    pub fn size(&self) -> (usize, usize) {
        (self.table.megabytes(), self.thread_data.len())
    }

    /// Drops all that earlier searches have taught it.
    pub fn forget(&mut self) {
        self.table.clear();
        self.thread_data.iter_mut().for_each(ThreadData::clear);
    }

    /// Searches the legal `moves`, of which there must be at least one.
    pub fn run<A: SearchPosition>(
        &mut self,
        pos: &A,
        moves: &[Move],
        limits: Limits,
        options: SearchOptions,
        monitor: &mut dyn Monitor,
    ) -> SearchInfo {
        self.table.begin_search();
        let shared = &SharedState {
            table: &self.table,
            limits,
            options,
            stop: false.into(),
            nodes: 0.into(),
        };
        let (first, others) = self.thread_data.split_at_mut(1);
        std::thread::scope(|scope| {
            for (memory, number) in others.iter_mut().zip(1..) {
                let pos = pos.clone();
                // Helpers start at different depths, so that they fill different parts of the table.
                let help =
                    move || Worker::new(pos, memory, shared, None).deepen(moves, 1 + number % 3);
                // If no more threads can be had, those that exist do the work.
                let _ = std::thread::Builder::new().spawn_scoped(scope, help);
            }
            let _stop = StopOnDrop(shared);
            Worker::new(pos.clone(), &mut first[0], shared, Some(monitor)).deepen(moves, 1)
        })
    }
}

/// Stops the helpers when the first thread is done, also if it panics.
struct StopOnDrop<'a>(&'a SharedState<'a>);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.stop.store(true, Relaxed);
    }
}
