//! Learns the table that orders quiet moves, as a softmax over the moves of games, by AdaGrad.

use std::sync::Arc;

use kiban_game::Rng;
use kiban_sdk::{Result, Task};

use super::ordering::{COUNT, Entries};
use super::position::ShogiPosition;
use crate::TrainableGame;
use crate::data::TrainingGame;
use crate::search::{GUESS_SCALE, SearchPosition};
use kiban_network::Model;

const MAX_GAMES: usize = 60_000;
const RATE: f32 = 0.1;
/// The sum of squared slopes that a weight starts with. It keeps the first steps of rare ones short.
const FIRST_SQUARES: f32 = 2.0;
/// The same for a table that is already trained.
const TRAINED_SQUARES: f32 = 20.0;

struct Learner {
    weights: Vec<f32>,
    squares: Vec<f32>,
    /// Of the present position; otherwise all 0.
    slopes: Vec<f32>,
}

impl Learner {
    /// Takes a step towards the move at `chosen`.
    fn learn(&mut self, moves: &[Entries], chosen: usize, rate: f32) {
        let odds = |entries: &Entries| {
            entries.iter().map(|&entry| self.weights[entry]).sum::<f32>().clamp(-40.0, 40.0).exp()
        };
        let odds: Vec<f32> = moves.iter().map(odds).collect();
        let total: f32 = odds.iter().sum();
        for (place, entries) in moves.iter().enumerate() {
            let slope = f32::from(u8::from(place == chosen)) - odds[place] / total;
            entries.iter().for_each(|&entry| self.slopes[entry] += slope);
        }
        for &entry in moves.as_flattened() {
            let slope = std::mem::take(&mut self.slopes[entry]);
            self.squares[entry] += slope * slope;
            self.weights[entry] += rate * slope / self.squares[entry].sqrt();
        }
    }
}

pub fn learn(start: Option<&[i16]>, games: &[&TrainingGame], task: &Task) -> Result<Vec<i16>> {
    let mut games = games[games.len().saturating_sub(MAX_GAMES)..].to_vec();
    Rng::new(1).shuffle(&mut games);
    let model = Arc::new(Model::untrained(ShogiPosition::LAYOUT));
    let first = start.unwrap_or(&model.ordering);
    let mut learner = Learner {
        weights: first.iter().map(|&weight| f32::from(weight) / GUESS_SCALE).collect(),
        squares: vec![if start.is_some() { TRAINED_SQUARES } else { FIRST_SQUARES }; COUNT],
        slopes: vec![0.0; COUNT],
    };
    let mut moves = Vec::new();
    for (number, game) in games.iter().enumerate() {
        let rate = RATE * (2.0 - 1.5 * number as f32 / games.len() as f32);
        let mut pos = ShogiPosition::open_start(&game.setup, &model)?;
        for (ply, &played) in game.moves.iter().enumerate() {
            if ply >= game.opening && !pos.is_forced() && !pos.is_tactical(played) {
                let controls = pos.stack.controls();
                let (situation, mut chosen) = (pos.situation(controls), None);
                moves.clear();
                pos.node().quiet_moves(|mv| {
                    chosen = chosen.or((mv.0 == played).then_some(moves.len()));
                    moves.push(situation.entries(mv)(mv.to()));
                });
                chosen.inspect(|&chosen| learner.learn(&moves, chosen, rate));
            }
            pos.make(played);
        }
        task.progress("learning to order moves", number as u64 + 1, Some(games.len() as u64));
    }
    Ok(learner.weights.iter().map(|weight| (weight * GUESS_SCALE) as i16).collect())
}
