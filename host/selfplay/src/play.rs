//! One game of an engine against itself.

use anyhow::{Context, anyhow};
use kiban_analysis::{Analyst, Query};
use kiban_base::clock::Budget;
use kiban_base::scores;
use kiban_encoding::{Encoded, LegalMove};
use kiban_game::{Player, Rng};
use kiban_sdk::{Line, Position, Score, Search};

use crate::args::VarietyArgs;
use crate::game::{Decision, Game, VERSION};

/// The score of a mate at once, as YaneuraOu's trainers have it.
const MATE: i32 = 32_000;

/// All that decides the games.
pub struct Rules {
    pub start: Position,
    pub openings: Vec<Position>,
    pub search: Search,
    pub budget: Option<Budget>,
    pub max_moves: usize,
    pub variety: VarietyArgs,
    pub seed: u64,
}

impl Rules {
    /// The game depends on its id, and not on who plays it when.
    pub fn play(&self, id: u32, analyst: &mut Analyst) -> anyhow::Result<Game> {
        let mut rng = Rng::stream(self.seed, &[id.into()]);
        let opening = (id as usize - 1).checked_rem(self.openings.len());
        let mut position = opening.map_or(&self.start, |it| &self.openings[it]).clone();
        let mut state = kiban_encoding::open(&position.game, &position.setup, &position.moves)?;
        let random_until =
            position.moves.len() + rng.below(usize::from(self.variety.random_plies) + 1);
        analyst.new_game(rng.bits(), position.clone()).map_err(|cause| anyhow!(cause))?;
        let mut decisions = Vec::new();
        let rewards = 'game: loop {
            if let Some(rewards) = state.rewards() {
                break rewards;
            } else if position.moves.len() >= self.max_moves {
                break vec![0.0; state.roles()];
            }
            let (movers, mut parts) = (state.movers(), Vec::new());
            for &role in &movers {
                state.give_turn(role);
                position.role = role;
                let moves = state.legal_moves();
                let has_no_choice = movers.len() > 1 && moves.len() == 1;
                let part = match rng.pick(&moves) {
                    Some(mv) if has_no_choice || position.moves.len() < random_until => Some(mv),
                    _ => self.decide(&position, &*state, analyst, &mut rng, &mut decisions)?,
                };
                let Some(part) = part else {
                    break 'game Player::BOTH.map(|it| if it == role { -1.0 } else { 1.0 }).into();
                };
                parts.push(state.text(part));
            }
            let text = state.join(&parts);
            state.replay(&text)?;
            position.moves.push(text);
        };
        let setup = Some(position.setup).filter(|setup| *setup != self.start.setup);
        Ok(Game { version: VERSION, id, setup, moves: position.moves, decisions, rewards })
    }

    /// The move to play, or `None` if the engine resigns.
    fn decide(
        &self,
        position: &Position,
        state: &dyn Encoded,
        analyst: &mut Analyst,
        rng: &mut Rng,
        decisions: &mut Vec<Decision>,
    ) -> anyhow::Result<Option<LegalMove>> {
        let query =
            Query { position: position.clone(), search: self.search.clone(), budget: self.budget };
        let ply = position.moves.len();
        let place = || format!("move {}", ply + 1);
        let (best, analysis) =
            analyst.analyse(query, drop).map_err(|cause| anyhow!(cause)).with_context(place)?;
        let best = best.context("the engine gave no move").with_context(place)?;
        let Some(chosen) = state.find(&best) else { return Ok(None) };
        let lines = &analysis.report.lines;
        let visited = |line: &Line| Some((state.find(&line.moves[0])?, line.visits as f32));
        let mut visits: Vec<(LegalMove, f32)> =
            lines.iter().filter(|it| it.visits > 0).filter_map(visited).collect();
        visits.sort_by_key(|(mv, _)| mv.index);
        visits.dedup_by_key(|(mv, _)| mv.index);
        // An engine that counts no visits, or that overrules them, teaches its own move alone.
        if visits.iter().all(|&(mv, _)| mv != chosen) {
            visits = vec![(chosen, 1.0)];
        }
        let score = match lines.iter().find(|line| line.moves[0] == best).and_then(scores::score) {
            Some(Score::Mate(plies)) => plies.signum() * MATE - plies.clamp(-1000, 1000),
            Some(Score::Centipawns(score)) => score.clamp(1001 - MATE, MATE - 1001),
            None => 0,
        };
        let VarietyArgs { temperature, temperature_plies, .. } = self.variety;
        let is_early = temperature > 0.0 && ply < temperature_plies;
        let played = if is_early { draw(&visits, temperature, rng) } else { chosen };
        let policy = visits.into_iter().map(|(mv, visits)| (mv.index, visits)).collect();
        decisions.push(Decision { ply, role: position.role.0, policy, best, score: score as i16 });
        Ok(Some(played))
    }
}

/// One of the moves, in proportion to its visits raised to the inverse of `temperature`.
fn draw(visits: &[(LegalMove, f32)], temperature: f32, rng: &mut Rng) -> LegalMove {
    let most = visits.iter().fold(0.0, |most, &(_, visits)| visits.max(most));
    let weight = |&(_, visits): &(LegalMove, f32)| (visits / most).powf(temperature.recip());
    rng.weighted(visits, weight).unwrap_or(&visits[0]).0
}
