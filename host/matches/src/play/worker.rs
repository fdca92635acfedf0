//! Plays one game at a time, and keeps the engines' processes for the next.

use anyhow::Context;
use kiban_clients::process::log;
use kiban_clients::{Fault, GameSettings, RunningEngine};
use kiban_game::Player;
use kiban_sdk::Position;

use super::game::PlayedGame;
use super::rounds::Varied;
use super::scoring::Scorer;
use super::{game, gdl};
use crate::setup::MatchPlan;
use crate::store::own_files::SCORER_LOG;
use crate::store::{FinishedGame, MatchFolder, manifest};

/// The processes that a worker keeps at least, so that a small tournament restarts none.
const KEPT: usize = 4;

pub struct GameWorker<'a> {
    plan: &'a MatchPlan,
    folder: &'a MatchFolder,
    /// Processes between games, with their engine's index; the longest unused first.
    idle: Vec<(usize, RunningEngine)>,
    scorer: Option<Scorer<'a>>,
}

impl<'a> GameWorker<'a> {
    pub fn new(plan: &'a MatchPlan, folder: &'a MatchFolder) -> Self {
        let scorer = plan.scorer.as_ref().map(|it| Scorer::new(it, folder.path.join(SCORER_LOG)));
        Self { plan, folder, idle: Vec::new(), scorer }
    }

    /// Starts now what the first game would not, so that a mistake does not show hours later.
    pub fn try_all(&mut self) -> anyhow::Result<()> {
        let (start, _) = self.plan.opening(&self.plan.schedule.game(1));
        if let Some(scorer) = &mut self.scorer {
            scorer.try_out(start)?;
        }
        if self.plan.engines.len() > self.plan.schedule.seats.min(2) {
            for engine in (0..self.plan.engines.len()).rev() {
                // No game has the id 0.
                let running =
                    self.ready(engine, start, &self.plan.engines[engine].program.for_game(0, &[]))?;
                self.keep(engine, running);
            }
        }
        Ok(())
    }

    pub fn play(&mut self, id: u32, varied: &Varied) -> anyhow::Result<FinishedGame> {
        let plan = self.plan;
        let scheduled = plan.schedule.game(id);
        let (start, opening) = plan.opening(&scheduled);
        let mut players = Vec::new();
        for (&engine, role) in scheduled.engines.iter().zip(0..=u8::MAX) {
            let varied = varied.get(engine).map_or(&[][..], Vec::as_slice);
            let game = plan.engines[engine].program.for_game(id, varied);
            let start = Position { role: Player(role), ..start.clone() };
            players.push(self.ready(engine, &start, &game)?);
        }
        let PlayedGame { mut entry, faulty } = match &plan.manifest.sheet {
            Some(sheet) => gdl::play(plan, &scheduled, sheet, &mut players)?,
            None => game::play(plan, &scheduled, start, &mut players, self.scorer.as_mut())?,
        };

        (entry.version, entry.id, entry.game) = (manifest::VERSION, id, plan.manifest.game.clone());
        entry.opening = opening;
        entry.opening_plies = entry.opening_plies.or(opening.map(|_| start.moves.len()));
        let seated = entry.seated(scheduled.engines);
        if let [black, white] = seated[..] {
            [entry.black, entry.white] =
                [black, white].map(|at| Some(plan.manifest.name(at).into()));
        }
        for (index, (running, engine)) in players.into_iter().zip(seated).enumerate() {
            if faulty == Some(index) {
                // Its next game gets a new process.
                drop(running);
                let detail = entry.detail.as_deref().unwrap_or_default();
                let note = format!("game {id} is lost by {}: {detail}", entry.reason);
                log::note(&self.folder.log(engine), &note);
            } else {
                self.keep(engine, running);
            }
        }
        Ok(entry)
    }

    /// A process of `engine` that is ready for `game`.
    fn ready(
        &mut self,
        engine: usize,
        start: &Position,
        game: &GameSettings,
    ) -> anyhow::Result<RunningEngine> {
        let (settings, log) = (&self.plan.engines[engine], self.folder.log(engine));
        if let Some(index) = self.idle.iter().position(|(idle, _)| *idle == engine) {
            match self.idle.remove(index).1.into_new_game(start, game) {
                Ok(running) => return Ok(running),
                Err(Fault::Stopped) => return Err(Fault::Stopped.into()),
                // It failed between games, which costs it none.
                Err(fault) => log::note(&log, &format!("restarted for game {}: {fault}", game.id)),
            }
        }
        let kind = (self.plan.game, &self.plan.manifest.roles[..]);
        let running = RunningEngine::start(kind, &settings.program, game, &log)
            .and_then(|it| it.into_new_game(start, game));
        running.with_context(|| format!("cannot start {}", settings.name))
    }

    fn keep(&mut self, engine: usize, running: RunningEngine) {
        if !self.plan.engines[engine].restart {
            self.idle.push((engine, running));
        }
        if self.idle.len() > KEPT.max(self.plan.schedule.seats + 1) {
            self.idle.remove(0);
        }
    }
}
