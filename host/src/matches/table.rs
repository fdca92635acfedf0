//! A place at which one game is played at a time, with the processes that it keeps for the next.

use anyhow::{Context, ensure};
use kiban_game::Player;
use kiban_sdk::Position;

use super::entry::Entry;
use super::folder::Folder;
use super::game::{self, Played};
use super::general;
use super::plan::Plan;
use super::process::{Fault, Process, log};
use super::scoring::Scorer;
use super::seats::{self, Seat};
use super::terms;
use crate::commands::plugin::READY;

/// The processes that a table keeps at least, so that a small tournament restarts none.
const KEPT: usize = 4;

pub struct Table<'a> {
    plan: &'a Plan,
    folder: &'a Folder,
    /// Processes between games, with their engine's index; the longest unused first.
    idle: Vec<(usize, Box<dyn Seat + 'a>)>,
    scorer: Option<Scorer<'a>>,
}

impl<'a> Table<'a> {
    pub fn new(plan: &'a Plan, folder: &'a Folder) -> Self {
        let scorer = plan.scorer.as_ref().map(|program| Scorer::new(program, folder.scorer_log()));
        Self { plan, folder, idle: Vec::new(), scorer }
    }

    /// Starts now what the first game would not, so that a mistake does not show hours later.
    pub fn try_all(&mut self) -> anyhow::Result<()> {
        let (start, _) = self.plan.opening(&self.plan.schedule.fixture(1));
        if let Some(scorer) = &mut self.scorer {
            scorer.try_out(start)?;
        }
        // An engine that cannot load its model would play on, with moves that the host chooses.
        for (index, engine) in self.plan.engines.iter().enumerate() {
            let Some(trial) = &engine.trial else { continue };
            let answer =
                Process::start(engine, trial, &self.folder.log(index), None).and_then(|mut it| {
                    it.wait_for(seats::patience(engine), |line| Some(line.text.clone()))
                });
            let answer = answer.with_context(|| format!("cannot start {}", engine.name))?;
            ensure!(answer == READY, "cannot start {}: {answer}", engine.name);
        }
        if self.plan.engines.len() > self.plan.schedule.seats.min(2) {
            for engine in (0..self.plan.engines.len()).rev() {
                // No game has the id 0.
                let seat = self.seat(engine, start, 0)?;
                self.keep(engine, seat);
            }
        }
        Ok(())
    }

    pub fn play(&mut self, id: u32) -> anyhow::Result<Entry> {
        let plan = self.plan;
        let fixture = plan.schedule.fixture(id);
        let (start, opening) = plan.opening(&fixture);
        let mut seats = Vec::new();
        for (&engine, role) in fixture.engines.iter().zip(0..=u8::MAX) {
            seats.push(self.seat(engine, &Position { role: Player(role), ..start.clone() }, id)?);
        }
        let Played { mut entry, faulty } = match &plan.terms.sheet {
            Some(sheet) => general::play(plan, &fixture, sheet, &mut seats)?,
            None => game::play(plan, &fixture, start, &mut seats, self.scorer.as_mut())?,
        };

        (entry.version, entry.id, entry.game) = (terms::VERSION, id, plan.terms.game.clone());
        (entry.opening, entry.opening_plies) = (opening, opening.map(|_| start.moves.len()));
        if let [black, white] = fixture.engines[..] {
            [entry.black, entry.white] = [black, white].map(|at| Some(plan.terms.name(at).into()));
        }
        for (index, (seat, engine)) in seats.into_iter().zip(fixture.engines).enumerate() {
            if faulty == Some(index) {
                // Its next game gets a new process.
                drop(seat);
                let detail = entry.detail.as_deref().unwrap_or_default();
                let note = format!("game {id} is lost by {}: {detail}", entry.reason);
                log::note(&self.folder.log(engine), &note);
            } else {
                self.keep(engine, seat);
            }
        }
        Ok(entry)
    }

    /// A process of `engine` that is ready for game `id`.
    fn seat(
        &mut self,
        engine: usize,
        start: &Position,
        id: u32,
    ) -> anyhow::Result<Box<dyn Seat + 'a>> {
        let entrant = &self.plan.engines[engine];
        if let Some(index) = self.idle.iter().position(|(idle, _)| *idle == engine) {
            let (_, mut seat) = self.idle.remove(index);
            match seat.new_game(start, id) {
                Ok(()) => return Ok(seat),
                Err(Fault::Stopped) => return Err(Fault::Stopped.into()),
                // It failed between games, which costs it none.
                Err(fault) => {
                    log::note(
                        &self.folder.log(engine),
                        &format!("restarted for game {id}: {fault}"),
                    );
                }
            }
        }
        let seat = seats::open(self.plan, entrant, id, &self.folder.log(engine));
        let seat = seat.and_then(|mut seat| seat.new_game(start, id).map(|()| seat));
        seat.with_context(|| format!("cannot start {}", entrant.name))
    }

    fn keep(&mut self, engine: usize, seat: Box<dyn Seat + 'a>) {
        if !self.plan.engines[engine].restart {
            self.idle.push((engine, seat));
        }
        if self.idle.len() > KEPT.max(self.plan.schedule.seats + 1) {
            self.idle.remove(0);
        }
    }
}
