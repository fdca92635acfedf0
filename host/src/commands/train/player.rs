//! A player that helps to make labels: the teacher, or its student.

use anyhow::{anyhow, ensure};
use kiban_analysis::{Analyst, Query, Update};
use kiban_base::clock::Budget;
use kiban_base::games::{GameKind, replayed};
use kiban_base::scores;
use kiban_game::Rng;
use kiban_runtime::config::Config;
use kiban_runtime::engine::Event;
use kiban_runtime::plugins::Ability;
use kiban_sdk::labels::Label;
use kiban_sdk::{Line, Mode, Position};

use crate::commands::progress::Progress;

const MOST_ADDED_MOVES: usize = 4;

pub struct Player {
    analyst: Analyst,
    /// `None` if it counts its own work.
    budget: Option<Budget>,
}

impl Player {
    pub fn new(spec: &str, config: &Config, start: &Position) -> anyhow::Result<Self> {
        let game = GameKind::parse(&start.game).map_err(|cause| anyhow!(cause))?;
        ensure!(game != GameKind::Gdl, "a GDL game is labelled by the learner's own search");
        let mut config = config.clone();
        config.name_with_settings(spec).map_err(|cause| anyhow!(cause))?;
        config.check_named(game, &[Ability::Play]).map_err(|cause| anyhow!(cause))?;
        let budget = config.default_budget(game);
        let mut analyst = Analyst::new(config, game);
        analyst.prepare().map_err(|cause| anyhow!(cause))?;
        Ok(Self { analyst, budget })
    }

    /// Adds a few moves to `position`, or none. Each is drawn by the visits that it reports.
    pub fn play_on(
        &mut self,
        position: &mut Position,
        rng: &mut Rng,
        progress: &mut Progress,
    ) -> anyhow::Result<()> {
        for _ in 0..rng.below(MOST_ADDED_MOVES + 1) {
            let Some((best, lines)) = self.ask(position, progress)? else { break };
            position.moves.push(draw(&lines, rng).unwrap_or(&best).clone());
        }
        Ok(())
    }

    /// `None` if it has no move, or moves without a value, as from a book.
    pub fn label(
        &mut self,
        position: &Position,
        progress: &mut Progress,
    ) -> anyhow::Result<Option<Label>> {
        let Some((best, lines)) = self.ask(position, progress)? else { return Ok(None) };
        let line = lines.iter().find(|line| line.moves[0].eq_ignore_ascii_case(&best));
        let Position { setup, moves, .. } = position.clone();
        let label = |rate: f64| Label { setup, moves, best, win_rate: rate as f32 };
        Ok(line.and_then(scores::stated_win_rate).map(label))
    }

    /// Its move and its last report. `None` if the game is over or broke a rule such as superko, or
    /// if it offers no move.
    fn ask(
        &mut self,
        position: &Position,
        progress: &mut Progress,
    ) -> anyhow::Result<Option<(String, Vec<Line>)>> {
        let mut game = replayed(&Position { moves: Vec::new(), ..position.clone() })?;
        if position.moves.iter().any(|text| game.make(text).is_err()) || game.result().is_some() {
            return Ok(None);
        }
        let position = Position { role: game.turn(), ..position.clone() };
        let mut query = Query { budget: self.budget, ..Query::new(position) };
        query.search.mode = Mode::Play;
        let answer = self.analyst.analyse(query, |update| {
            if let Update::Message(level, text) = update {
                progress.show(Event::Message(level, text));
            }
        });
        let (best, analysis) = answer.map_err(|cause| anyhow!(cause))?;
        Ok(best.map(|best| (best, analysis.report.lines)))
    }
}

/// The first move of a line that is drawn by its visits, if any has a visit.
fn draw<'a>(lines: &'a [Line], rng: &mut Rng) -> Option<&'a String> {
    rng.weighted(lines, |line| line.visits as f32)?.moves.first()
}
