//! The positions of games as features, each with the chance of winning that it should get.

use std::sync::Arc;

use kiban_sdk::Result;

use super::recipe::Recipe;
use crate::TrainableGame;
use crate::data::TrainingGame;
use crate::search::score::{ODDS_SCALE, is_decisive};
use kiban_network::Model;

/// More than the features of both views of a position.
const MAX_FEATURES: usize = 10_000;

pub fn logistic(log_odds: f32) -> f32 {
    1.0 / (1.0 + (-log_odds).exp())
}

#[derive(Clone, Copy)]
pub struct Sample {
    /// Where the mover's features start, where the opponent's do, and where those end.
    bounds: [u32; 3],
    /// The mover's chance.
    pub target: f32,
}

#[derive(Default)]
pub struct Samples {
    features: Vec<u16>,
    pub list: Vec<Sample>,
}

impl Samples {
    pub fn clear(&mut self) {
        self.features.clear();
        self.list.clear();
    }

    #[inline(always)]
    pub fn views(&self, sample: &Sample) -> [&[u16]; 2] {
        let [start, middle, end] = sample.bounds.map(|bound| bound as usize);
        [&self.features[start..middle], &self.features[middle..end]]
    }

    /// Adds the positions of `game` at which a search would trust an evaluation.
    pub fn add<S: TrainableGame>(
        &mut self,
        game: &TrainingGame,
        model: &Arc<Model>,
        recipe: &Recipe,
    ) -> Result<()> {
        let mut pos = S::open_start(&game.setup, model)?;
        let targets = targets(game, (pos.side() + game.opening) % 2, recipe);
        let room = self.features.try_reserve(game.moves.len() * MAX_FEATURES);
        room.and(self.list.try_reserve(game.moves.len()))
            .map_err(|_| "not enough memory for the positions to fit")?;
        let mut views = [Vec::new(), Vec::new()];
        for (ply, &mv) in game.moves.iter().enumerate() {
            if let Some(place) = ply.checked_sub(game.opening)
                && !pos.is_forced()
                && !pos.is_tactical(mv)
                && game.scores.get(place).map_or_else(
                    || pos.terminal().is_none() && pos.quick_win().is_none(),
                    |&score| !is_decisive(score.into()),
                )
            {
                pos.features(&mut views);
                let mut bounds = [self.features.len() as u32; 3];
                for (view, end) in views.iter_mut().zip(&mut bounds[1..]) {
                    self.features.append(view);
                    *end = self.features.len() as u32;
                }
                let target = if pos.side() == 0 { targets[place] } else { 1.0 - targets[place] };
                self.list.push(Sample { bounds, target });
            }
            pos.make(mv);
        }
        Ok(())
    }
}

/// Black's chance before each move after the opening, the first of which is by `side`.
fn targets(game: &TrainingGame, side: usize, recipe: &Recipe) -> Vec<f32> {
    let result = f32::from(game.result + 1) / 2.0;
    let mut targets = vec![result; game.moves.len() - game.opening];
    let mut later = result;
    for (place, &score) in game.scores.iter().enumerate().rev() {
        let sign = if (side + place).is_multiple_of(2) { 1.0 } else { -1.0 };
        let (chance, next) = (logistic(sign * f32::from(score) / ODDS_SCALE), later);
        later = chance + recipe.lambda * (next - chance);
        // A search flatters the side to move. In the mean of two plies, that cancels out.
        let mean = later.midpoint(next);
        targets[place] = mean + recipe.result_share * (result - mean);
    }
    targets
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_that_flatter_each_mover_in_turn_give_even_targets() {
        let (moves, scores) = (vec![0; 100], vec![300; 100]);
        let game = TrainingGame { setup: String::new(), moves, opening: 0, scores, result: 0 };
        let targets = targets(&game, 0, &Recipe::REFINING);
        assert!(targets[..50].iter().all(|target| (target - 0.5).abs() < 1e-4), "{targets:?}");
    }
}
