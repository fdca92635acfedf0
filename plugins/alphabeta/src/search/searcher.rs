//! Starts the threads of a search, and keeps what they learn from move to move.

use kiban_game::threads::{STACK_BYTES, StopOnDrop, with_helpers};

use super::options::SearchOptions;
use super::position::{Move, SearchPosition};
use super::progress::{Monitor, SearchInfo};
use super::score::is_decisive;
use super::table::Table;
use super::worker::{SharedState, ThreadData, Worker};

/// The table and the threads' histories, which last from move to move.
pub struct Searcher {
    table: Table,
    thread_data: Vec<ThreadData>,
    is_cleared: bool,
}

impl Searcher {
    /// One for the game of `A`.
    pub fn new<A: SearchPosition>(megabytes: usize, threads: usize) -> Result<Self, String> {
        let table = Table::new(megabytes)?;
        let thread_data = (0..threads.max(1)).map(|_| ThreadData::new::<A>());
        Ok(Self { table, thread_data: thread_data.collect::<Result<_, _>>()?, is_cleared: false })
    }

    /// Gets all of a new searcher's memory now, so that no search waits for it.
    pub fn claim_memory(&mut self) {
        self.table.claim_memory();
    }

    /// The size of its table in MiB, and its number of threads.
    pub fn size(&self) -> (usize, usize) {
        (self.table.megabytes(), self.thread_data.len())
    }

    /// Drops all that earlier searches have taught it.
    pub fn forget(&mut self) {
        // The histories take megabytes, and a GUI may start a new game before every mating problem.
        if !std::mem::replace(&mut self.is_cleared, true) {
            self.table.clear();
            self.thread_data.iter_mut().for_each(ThreadData::clear);
        }
    }

    /// Searches the legal `moves`, of which there must be at least one.
    #[inline(never)]
    pub fn run<A: SearchPosition>(
        &mut self,
        pos: &A,
        moves: &[Move],
        options: SearchOptions,
        monitor: &mut dyn Monitor,
    ) -> SearchInfo {
        self.table.begin_search();
        self.is_cleared = false;
        let shared = &SharedState {
            table: &self.table,
            options,
            threads: self.thread_data.len(),
            stop: false.into(),
            nodes: 0.into(),
        };
        let (first, others) = self.thread_data.split_at_mut(1);
        let helpers = others.iter_mut().zip(1..).map(|(memory, number)| {
            let pos = pos.clone();
            // Helpers start at different depths, so that they fill different parts of the table.
            move || Worker::new(pos, memory, shared, None).deepen(moves, 1 + number % 3)
        });
        let ((mut worker, own), helped) = with_helpers(STACK_BYTES, helpers, || {
            let _stop = StopOnDrop(&shared.stop);
            let mut worker = Worker::new(pos.clone(), &mut first[0], shared, Some(monitor));
            let info = worker.deepen(moves, 1);
            (worker, info)
        });
        let mut infos = vec![own];
        // The helpers know nothing of the solver's proofs.
        if options.lines == 1 && worker.proofs.is_empty() {
            infos.extend(helped.into_iter().filter(|info| info.depth > 3));
        }
        let SearchInfo { depth, lines, .. } = infos[elect(&infos)].clone();
        SearchInfo { depth, lines, nodes: worker.nodes(), ..infos.swap_remove(0) }
    }
}

/// The thread whose line to play. Each votes for its move, the more the deeper and the more
/// hopeful it is, but the quickest win is played whatever the others say.
fn elect(infos: &[SearchInfo]) -> usize {
    let best = |info: &SearchInfo| (info.lines[0].moves[0], info.lines[0].score);
    let least = infos.iter().map(|info| best(info).1).min().unwrap_or(0);
    let weight = |info: &SearchInfo| i64::from(best(info).1 - least + 20) * i64::from(info.depth);
    let rank = |info: &SearchInfo| {
        let (mv, score) = best(info);
        let voters = infos.iter().filter(|other| best(other).0 == mv);
        let ending = if is_decisive(score) { score } else { 0 };
        (ending, voters.map(weight).sum::<i64>(), info.depth)
    };
    // A thread that sees a loss may only have seen further than the others.
    if is_decisive(least) && least < 0 {
        return 0;
    }
    (0..infos.len()).rev().max_by_key(|&thread| rank(&infos[thread])).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Variation;
    use crate::search::score::WIN;

    #[test]
    fn threads_elect_by_depth_and_score_unless_one_sees_the_end() {
        let elected = |threads: &[(Move, i32, i32)]| {
            let info = |&(mv, score, depth): &_| SearchInfo {
                depth,
                lines: vec![Variation { moves: vec![mv], score }],
                ..SearchInfo::default()
            };
            elect(&Vec::from_iter(threads.iter().map(info)))
        };
        assert_eq!(elected(&[(1, 50, 10), (2, 50, 10)]), 0);
        assert_eq!(elected(&[(1, 50, 10), (2, 90, 10)]), 1);
        assert_eq!(elected(&[(1, 55, 12), (2, 50, 10), (2, 50, 11)]), 2);
        assert_eq!(elected(&[(1, 900, 20), (2, WIN - 9, 8), (3, WIN - 7, 8)]), 2);
        assert_eq!(elected(&[(1, 9 - WIN, 20), (2, -900, 8)]), 0);
    }
}
