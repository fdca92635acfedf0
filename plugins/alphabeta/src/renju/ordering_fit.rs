//! Learns the table that orders moves, as a softmax over the moves of games.

use std::sync::Arc;

use kiban_game::MoveCode;
use kiban_renju::threats::Shape;
use kiban_sdk::{Result, Task};

use super::position::RenjuPosition;
use crate::TrainableGame;
use crate::data::TrainingGame;
use crate::search::{GUESS_SCALE, SearchPosition};
use kiban_network::Model;
use kiban_network::renju::codes::{CODES, TABLE};
use kiban_network::renju::ordering::{COUNT, SETTING};

const MAX_GAMES: usize = 40_000;
const RATE: f32 = 0.04;

/// The weights while they are learned. A code's weight is its own plus one for each of its shapes.
struct Weights {
    own: Vec<f32>,
    /// By whose code it is, and shape.
    shapes: [[f32; 16]; 2],
}

impl Weights {
    fn shapes_of(entry: usize) -> Option<(usize, [Shape; 4])> {
        let place = entry % SETTING;
        (place < 2 * CODES).then(|| (place / CODES, TABLE.shapes[place % CODES]))
    }

    fn get(&self, entry: usize) -> f32 {
        let shared = Self::shapes_of(entry).map(|(whose, shapes)| {
            shapes.map(|shape| self.shapes[whose][shape as usize]).iter().sum()
        });
        self.own[entry] + shared.unwrap_or(0.0)
    }

    fn add(&mut self, entry: usize, step: f32) {
        self.own[entry] += step;
        if let Some((whose, shapes)) = Self::shapes_of(entry) {
            shapes.into_iter().for_each(|shape| self.shapes[whose][shape as usize] += 0.05 * step);
        }
    }

    /// Takes a step towards the move at `chosen`.
    fn learn(&mut self, moves: &[[usize; 4]], chosen: usize, rate: f32) {
        let log_odds = |entries: &[usize; 4]| entries.iter().map(|&it| self.get(it)).sum::<f32>();
        let odds = Vec::from_iter(moves.iter().map(|it| log_odds(it).clamp(-40.0, 40.0).exp()));
        let total: f32 = odds.iter().sum();
        for (place, entries) in moves.iter().enumerate() {
            let step = rate * (f32::from(u8::from(place == chosen)) - odds[place] / total);
            entries.iter().for_each(|&entry| self.add(entry, step));
        }
    }
}

pub fn learn(games: &[&TrainingGame], task: &Task) -> Result<Vec<i16>> {
    // In order, so that the latest games of self-play have the last word.
    let games = &games[games.len().saturating_sub(MAX_GAMES)..];
    let model = Arc::new(Model::untrained(RenjuPosition::LAYOUT));
    let mut weights = Weights { own: vec![0.0; COUNT], shapes: [[0.0; 16]; 2] };
    for (number, game) in games.iter().enumerate() {
        let rate = RATE * (1.0 - number as f32 / games.len() as f32);
        let mut pos = RenjuPosition::open_start(&game.setup, &model)?;
        for (ply, &mv) in game.moves.iter().enumerate() {
            if ply >= game.opening && !pos.is_forced() && pos.terminal().is_none() {
                let (points, is_threatened) = pos.candidates();
                if let Some(chosen) = points.iter().position(|point| point.code() == u32::from(mv))
                {
                    let moves: Vec<_> = points.iter().map(pos.entries(is_threatened)).collect();
                    weights.learn(&moves, chosen, rate);
                }
            }
            pos.make(mv);
        }
        task.progress("learning to order moves", number as u64 + 1, Some(games.len() as u64));
    }
    Ok((0..COUNT).map(|entry| (weights.get(entry) * GUESS_SCALE) as i16).collect())
}
