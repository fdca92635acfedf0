//! Counts a game of Go.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::Context;
use kiban_base::games::GameKind;
use kiban_clients::{Fault, RunningEngine, stop};
use kiban_game::Player;
use kiban_go::{Count, Go, Point, life};
use kiban_sdk::Position;

use crate::setup::MatchEngine;

/// Black's lead: as the scorer says, or with the dead stones that the engines agree on, or else
/// with our own view of them.
pub fn lead(
    position: &Position,
    engines: &mut [RunningEngine],
    scorer: Option<&mut Scorer>,
) -> anyhow::Result<f32> {
    if let Some(scorer) = scorer {
        return scorer.lead(position);
    }
    let game: Go = position.game()?;
    let is_empty = Player::BOTH.iter().all(|&player| game.board().stone_count(player) == 0);
    if is_empty || !game.rule().removes_dead_stones() {
        return Ok(game.score(&[]));
    }
    let stone =
        |vertex: &String| game.grid().parse(vertex).filter(|&at| game.board().stone(at).is_some());
    let [black, white]: [Option<BTreeSet<Point>>; 2] = [0, 1].map(|seat| {
        let RunningEngine { client, process } = &mut engines[seat];
        client.dead_stones(process, position)?.iter().map(stone).collect()
    });
    // An engine that was not heard out has not disagreed.
    if stop::is_requested() {
        return Err(Fault::Stopped.into());
    }
    let dead: Vec<Point> = match (black, white) {
        (Some(black), Some(white)) if black == white => black.into_iter().collect(),
        _ => life::dead_stones(game.board(), &life::ownership(&game)),
    };
    Ok(Count::of(&game, &dead).lead)
}

/// An outside GTP program that counts games.
pub struct Scorer<'a> {
    engine: &'a MatchEngine,
    log: PathBuf,
    running: Option<RunningEngine>,
}

impl<'a> Scorer<'a> {
    pub fn new(engine: &'a MatchEngine, log: PathBuf) -> Self {
        Self { engine, log, running: None }
    }

    fn set_up(&mut self, start: &Position) -> Result<RunningEngine, Fault> {
        let game = &self.engine.program.for_game(0, &[]);
        let open =
            || RunningEngine::start((GameKind::Go, &[]), &self.engine.program, game, &self.log);
        self.running.take().map_or_else(open, Ok)?.into_new_game(start, game)
    }

    pub fn try_out(&mut self, start: &Position) -> anyhow::Result<()> {
        let name = &self.engine.name;
        let context = format!("cannot start the scorer {name}");
        self.running = Some(self.set_up(start).context(context)?);
        Ok(())
    }

    /// A scorer that fails twice ends the match: another way of counting would change its results.
    fn lead(&mut self, position: &Position) -> anyhow::Result<f32> {
        let mut attempt = || {
            let mut engine = self.set_up(position)?;
            let lead = engine.client.final_score(&mut engine.process, position)?;
            self.running = Some(engine);
            Ok::<_, Fault>(lead)
        };
        let lead = attempt().or_else(|_| attempt());
        lead.with_context(|| format!("the scorer {} cannot count a game", self.engine.name))
    }
}
