//! Plays the games that are missing, with several workers at once, and saves each as it ends.

use std::io::Write;
use std::sync::Mutex;

use anyhow::Context;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded};
use kiban_base::journal::Journal;
use kiban_base::shard::Shard;
use kiban_clients::stop;
use kiban_game::threads::locked;

use super::live_report::LiveReport;
use super::progress::{DRAW_EVERY, Progress};
use super::rounds::Rounds;
use super::worker::GameWorker;
use crate::report::summary;
use crate::setup::MatchPlan;
use crate::store::{FinishedGame, MatchFolder, Standings};

/// The finished games that may wait to be saved before the workers are made to.
const BACKLOG: usize = 32;

pub struct Runner<'a> {
    pub plan: &'a MatchPlan,
    pub folder: &'a MatchFolder,
    pub journal: Journal,
    pub standings: Standings,
    pub shard: Option<Shard>,
    /// Games with a higher id are left for later.
    pub last_id: u32,
    /// The game that was saved last.
    pub last: Option<FinishedGame>,
}

impl Runner<'_> {
    /// The ids of the games that are for this runner to play.
    pub fn pending(&self) -> impl Iterator<Item = u32> + use<> {
        let (shard, schedule) = (self.shard, self.plan.schedule.clone());
        let is_ours = move |&id: &u32| shard.is_none_or(|shard| shard.holds(schedule.pair_of(id)));
        let last_id = self.last_id;
        self.standings.missing().take_while(move |&id| id <= last_id).filter(is_ours)
    }

    /// Returns when no game is left, a test has its verdict, or a stop is requested.
    pub fn play(&mut self, out: &mut impl Write) -> anyhow::Result<()> {
        let (plan, folder, wanted) = (self.plan, self.folder, self.pending().count() as u32);
        if wanted == 0 {
            return Ok(());
        }
        stop::on_signals()?;
        let mut workers: Vec<GameWorker> =
            (0..plan.concurrency.min(wanted)).map(|_| GameWorker::new(plan, folder)).collect();
        if let Some(error) = workers[0].try_all().err().filter(|_| !stop::is_requested()) {
            return Err(error);
        }
        let mut progress = Progress::new(wanted);
        let rounds = &Rounds::new(&plan.manifest, &self.standings);
        let pending = Mutex::new(self.pending());
        let next_id = &|| locked(&pending).next();
        let outcome = std::thread::scope(|scope| {
            let (sender, finished) = bounded(BACKLOG);
            for worker in workers {
                let sender = sender.clone();
                scope.spawn(move || work(worker, next_id, rounds, &sender));
            }
            drop(sender);
            self.collect(&finished, rounds, &mut progress, out)
        });
        outcome.and(self.journal.sync())
    }

    /// Saves what the workers send until all have finished, and returns the first failure.
    fn collect(
        &mut self,
        finished: &Receiver<anyhow::Result<FinishedGame>>,
        rounds: &Rounds,
        progress: &mut Progress,
        out: &mut impl Write,
    ) -> anyhow::Result<()> {
        let (mut outcome, mut can_save) = (Ok(()), true);
        let mut report =
            LiveReport::new(self.standings.played, self.shard.map_or(1, |shard| shard.count));
        loop {
            let step = match finished.recv_timeout(DRAW_EVERY) {
                // A line that failed may be torn, and none may follow a torn one.
                Ok(Ok(entry)) if can_save && !self.standings.is_test_over() => {
                    self.save(entry, progress, out).inspect_err(|_| can_save = false)
                }
                Ok(Err(error)) => Err(error),
                Ok(Ok(_)) | Err(RecvTimeoutError::Timeout) => Ok(()),
                Err(RecvTimeoutError::Disconnected) => return outcome,
            };
            outcome = outcome.and(step).and(self.journal.sync_if_due());
            if outcome.is_err() || self.standings.is_test_over() {
                stop::request();
            }
            rounds.follow(&self.standings);
            progress.show(&self.plan.manifest, &self.standings);
            report.update(self.folder, self.standings.played);
        }
    }

    /// Writes the records, then the game's line, so that a listed game always has its records.
    fn save(
        &mut self,
        mut entry: FinishedGame,
        progress: &mut Progress,
        out: &mut impl Write,
    ) -> anyhow::Result<()> {
        let (id, folder) = (entry.id, self.folder);
        let saved = folder.write_records(&entry).and_then(|record| {
            entry.record = record;
            self.journal.append(&entry)
        });
        saved.with_context(|| format!("cannot save game {id} in {}", folder.path.display()))?;
        self.standings.add(&entry);
        progress.count_game();
        let tally = self.standings.results[self.plan.schedule.game(id).pairing].tally;
        let line =
            format!("game {id}: {}  [{tally}]\n", summary::game_line(&entry, &folder.manifest));
        self.last = Some(entry);
        Ok(progress.above(|| out.write_all(line.as_bytes()))?)
    }
}

/// Plays one game after another with `worker`, until one fails.
fn work(
    mut worker: GameWorker,
    next_id: impl Fn() -> Option<u32>,
    rounds: &Rounds,
    finished: &Sender<anyhow::Result<FinishedGame>>,
) {
    while let Some(id) = next_id().filter(|_| !stop::is_requested())
        && let Some(varied) = rounds.wait_for(id)
    {
        let played = worker.play(id, &varied);
        // The signal that stops us may be what an engine died of.
        if stop::is_requested() && played.as_ref().map_or(true, FinishedGame::is_fault) {
            return;
        }
        let has_failed = played.is_err();
        if finished.send(played).is_err() || has_failed {
            return;
        }
    }
}
