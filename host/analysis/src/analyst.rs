//! One engine, whose answers come as typed values.

use kiban_base::clock::Budget;
use kiban_base::games::GameKind;
use kiban_runtime::config::Config;
use kiban_runtime::engine::{Analysis, Engine, Event, Wakeup, Work};
use kiban_runtime::plugins::{Algorithm, LogLevel};
use kiban_sdk::{Mode, Position, Problem, Search, Solution};

use crate::ticket::Ticket;

/// A search. It needs a budget or a number of nodes, unless it is to run until it is cancelled.
pub struct Query {
    pub position: Position,
    pub search: Search,
    pub budget: Option<Budget>,
}

impl Query {
    /// One in which the players analyse at full strength, without a limit so far.
    pub fn new(position: Position) -> Self {
        let mut search = Search::default();
        (search.mode, search.may_resign) = (Mode::Analyse, false);
        Self { position, search, budget: None }
    }
}

/// What an engine says before its answer.
pub enum Update {
    Progress(Box<Analysis>),
    Message(LogLevel, String),
}

pub struct Analyst {
    pub(crate) engine: Engine,
    /// That of the work in hand.
    pub(crate) ticket: Ticket,
}

impl Analyst {
    pub fn new(config: Config, game: GameKind) -> Self {
        Self { engine: Engine::new(config, game), ticket: Ticket::default() }
    }

    /// Sets the players up, so that loading a model takes no search's time.
    pub fn prepare(&mut self) -> Result<(), String> {
        self.engine.prepare(&self.engine.players()).map(drop)
    }

    /// Has the players forget their last game, and seeds those that can be seeded from `salt`.
    pub fn new_game(&mut self, salt: u64, start: Position) -> Result<(), String> {
        let (players, seed) = (self.engine.players(), kiban_game::derive_seed(salt).to_string());
        for player in players.iter().filter(|player| player.option("seed").is_some()) {
            let key = format!("algorithms.{}.seed", player.name);
            self.engine.config.set(&key, &seed, "".as_ref())?;
        }
        self.engine.run_blocking(&players, start, Work::NewGame, &mut |_, _| {}).map(drop)
    }

    /// The move that the players choose, if any, and their last analysis.
    pub fn analyse(
        &mut self,
        Query { position, search, budget }: Query,
        mut on_update: impl FnMut(Update),
    ) -> Result<(Option<String>, Analysis), String> {
        let nodes = search.nodes.filter(|_| search.mode == Mode::Analyse).unwrap_or(u64::MAX);
        let mut job = self.engine.search(position, search, budget).without_fallback();
        self.ticket.on_cancel(job.stopper());
        loop {
            match job.wait(None) {
                Wakeup::Done(answers) => {
                    return Ok((answers?.get("move").map(Into::into), job.analysis()));
                }
                // GTP cannot tell an outside engine of a limit on its nodes.
                Wakeup::Event(Event::Report(report)) if report.nodes >= nodes => job.stop(),
                Wakeup::Event(Event::Report(_)) => {
                    on_update(Update::Progress(job.analysis().into()))
                }
                Wakeup::Event(Event::Message(level, text)) => {
                    on_update(Update::Message(level, text))
                }
                _ => {}
            }
        }
    }

    /// Asks `solvers` in turn for a proof.
    pub fn solve(
        &mut self,
        solvers: &[&'static Algorithm],
        position: Position,
        problem: Problem,
        budget: Budget,
    ) -> Result<Solution, String> {
        let job = self.engine.start(solvers, position, Work::Solve(problem), Some(budget));
        self.ticket.on_cancel(job.stopper());
        job.finish(drop).map(|answers| answers.solution())
    }
}
