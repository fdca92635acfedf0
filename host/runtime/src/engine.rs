//! Runs plugin calls on a worker thread, so that a session never blocks on a search.

mod analysis;
mod background;
mod backlog;
mod batcher;
mod checked;
mod control;
mod evaluation_cache;
mod evaluator;
mod job;
mod order;
mod slot;
mod worker;

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded};
use kiban_base::clock::Budget;
use kiban_base::games::GameKind;
use kiban_sdk::{Mode, Position, Search};

pub use self::analysis::Analysis;
use self::backlog::{Backlog, Outlook};
pub use self::checked::{checked_evaluations, checked_solution};
use self::control::Control;
pub use self::evaluator::Evaluators;
pub use self::job::{Event, Job, Wakeup};
use self::order::WorkOrder;
use self::slot::ConfiguredAlgorithm;
use crate::config::Config;
pub use crate::plugins::Work;
use crate::plugins::{Ability, Algorithm, Answers, LogLevel};

/// How long loading a model, learning from a game or a plugin's own command may take.
const BLOCKING_TIME: Duration = Duration::from_secs(120);

/// How long the instances have to finish and be destroyed when the engine is dropped.
const CLOSING_TIME: Duration = Duration::from_secs(3);

/// The algorithms of one game, and their settings.
pub struct Engine {
    pub config: Config,
    pub evaluators: Evaluators,
    pub game: GameKind,
    /// `None` until a job needs it.
    worker: Option<Sender<WorkOrder>>,
    /// Every worker that is worth waiting for holds a copy of the sender until it has ended.
    alive: (Sender<()>, Receiver<()>),
    last: Option<Arc<Control>>,
    backlog: Backlog,
}

impl Engine {
    pub fn new(config: Config, game: GameKind) -> Self {
        let (evaluators, backlog) = Default::default();
        Self { config, evaluators, game, worker: None, alive: bounded(0), last: None, backlog }
    }

    /// Drops every instance, so that the next job creates its own.
    pub fn restart(&mut self) {
        self.worker = None;
    }

    /// Destroys the instances and waits for that, since a plugin may still have files to write
    /// and the process must not exit under it.
    pub fn close(&mut self) {
        self.stop();
        self.restart();
        let (sender, ended) = std::mem::replace(&mut self.alive, bounded(0));
        drop(sender);
        let stuck_at = self
            .last
            .as_ref()
            .filter(|last| !last.state().is_finished)
            .and_then(|it| it.deadline());
        if stuck_at.is_none_or(|deadline| Instant::now() < deadline) {
            let _ = ended.recv_timeout(CLOSING_TIME);
        }
        self.evaluators = Evaluators::default();
    }

    /// Tells the job that is running, if any, to stop.
    pub fn stop(&self) {
        self.last.iter().for_each(|control| control.stop());
    }

    pub fn players(&self) -> Vec<&'static Algorithm> {
        self.config.chosen(self.game, Ability::Play).to_vec()
    }

    /// The players, and the solvers of the game's problems.
    pub fn algorithms(&self) -> Vec<&'static Algorithm> {
        [&self.players(), self.config.chosen(self.game, Ability::Solve)].concat()
    }

    /// Starts `work` with `algorithms`, which are asked in turn. One job runs at a time.
    pub fn start(
        &mut self,
        algorithms: &[&'static Algorithm],
        position: Position,
        work: Work,
        budget: Option<Budget>,
    ) -> Job {
        let control = Arc::new(Control::new(budget));
        let (job, events) = Job::new(control.clone(), &position, &work);
        match self.backlog.outlook(budget.map_or(Duration::MAX, |budget| budget.target / 2)) {
            Outlook::SameWorker => {}
            Outlook::NewWorker => {
                self.worker = None;
                self.backlog.leave_behind(std::mem::replace(&mut self.alive, bounded(0)).1);
            }
            Outlook::Nowhere => {
                let _ =
                    events.send(Wakeup::Done(Err("the algorithm hangs in an earlier call".into())));
                return job;
            }
        }
        let worker =
            match self.worker.take().map_or_else(|| worker::spawn(self.alive.0.clone()), Ok) {
                Ok(worker) => self.worker.insert(worker),
                Err(cause) => return Job::failed(cause),
            };
        let configured = |algorithm: &'static Algorithm| {
            let value = |option| self.config.value_in_list(algorithms, algorithm, option).into();
            ConfiguredAlgorithm { algorithm, values: algorithm.options.iter().map(value).collect() }
        };
        let evaluators = algorithms.iter().filter_map(|&algorithm| {
            let entry = configured(self.config.evaluator_of(algorithm)?);
            Some((algorithm.name.as_str(), self.evaluators.get(entry, self.game)))
        });
        self.last = Some(control.clone());
        self.backlog.add(control.clone());
        // If the worker is gone the order is dropped, and the job reads that as a failure.
        let _ = worker.send(WorkOrder {
            algorithms: algorithms.iter().copied().map(configured).collect(),
            evaluators: evaluators.collect(),
            position,
            work,
            control,
            events,
        });
        job
    }

    /// Starts a search by the configured players. If they fail, the host chooses a legal move,
    /// unless one of them cannot be set up or this process plays in a match.
    pub fn search(
        &mut self,
        position: Position,
        mut request: Search,
        budget: Option<Budget>,
    ) -> Job {
        if let Some(budget) = budget {
            // So that there is a move to fall back on, should the plugin overrun.
            request.report_every =
                request.report_every.min(budget.limit * 2 / 3).max(Duration::from_millis(1));
        }
        let mut players = self.players();
        if request.mode == Mode::Analyse && players.iter().any(|p| p.has(Ability::Analyse)) {
            players.retain(|player| player.has(Ability::Analyse));
        }
        self.start(&players, position, Work::Search(request), budget)
    }

    /// Does work that is no search and waits for it, passing on what the plugins say.
    pub fn run_blocking(
        &mut self,
        algorithms: &[&'static Algorithm],
        position: Position,
        work: Work,
        say: &mut dyn FnMut(LogLevel, &str),
    ) -> Result<Answers, String> {
        let job = self.start(algorithms, position, work, Some(Budget::relaxed(BLOCKING_TIME)));
        job.finish_saying(say)
    }

    /// Sets `algorithms` up, and returns the files that they use without an option naming them.
    pub fn prepare(&mut self, algorithms: &[&'static Algorithm]) -> Result<Vec<String>, String> {
        let position = self.game.position(String::new(), Vec::new(), kiban_game::Player::BLACK);
        let answers = self.run_blocking(algorithms, position, Work::Prepare, &mut |_, _| {})?;
        Ok(answers.all("file").map(Into::into).collect())
    }

    /// Sets the players up. It fails only if a search would, since a crash costs just one move.
    pub fn check_players(
        &mut self,
        position: Position,
        say: &mut dyn FnMut(LogLevel, &str),
    ) -> Result<(), String> {
        let outcome = self.run_blocking(&self.players(), position, Work::Prepare, say);
        let is_unusable = self.last.as_ref().is_some_and(|last| last.state().is_unusable);
        outcome.map(drop).or_else(|cause| if is_unusable { Err(cause) } else { Ok(()) })
    }

    /// A [`run_blocking`](Self::run_blocking) for every player, whose failure is only worth a warning.
    pub fn notify_players(
        &mut self,
        position: Position,
        work: Work,
        say: &mut dyn FnMut(LogLevel, &str),
    ) {
        if let Err(cause) = self.run_blocking(&self.players(), position, work, say) {
            say(LogLevel::Warning, &cause);
        }
    }

    /// Changes the settings, and changes them back if a player refuses the new ones.
    pub fn reconfigure(
        &mut self,
        position: Position,
        change: impl FnOnce(&mut Config) -> Result<(), String>,
        say: &mut dyn FnMut(LogLevel, &str),
    ) -> Result<(), String> {
        let before = self.config.clone();
        let changed = change(&mut self.config);
        let loaded =
            changed.and_then(|()| self.run_blocking(&self.players(), position, Work::Prepare, say));
        loaded.map(drop).inspect_err(|_| self.config = before)
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.close();
    }
}
