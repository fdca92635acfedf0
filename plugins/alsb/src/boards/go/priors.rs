//! Go's priors: the pattern ranking that suits the board, and how its scores become odds.

use std::sync::{Arc, LazyLock};

use kiban_go::{Go, Point};
use kiban_go_patterns::ranking::Ranking;

use crate::{Tuning, softmax};

/// The pass's prior against that of the best move.
const PASS_ODDS: f32 = 0.002;

// The ranking for 9x9 learned a network's best moves, so the search leans on it more, and less on
// RAVE. These factors for the general constants come from `kiban tune`.
const SHARPNESS_ON_9X9: f32 = 1.2;
const PRIOR_WEIGHT_ON_9X9: f32 = 1.12;
const RAVE_ON_9X9: f32 = 0.05;
const EXPAND_AFTER_ON_9X9: f32 = 0.67;

static RANKING_9X9: LazyLock<Arc<Ranking>> = LazyLock::new(|| {
    let packed = include_bytes!("../../../models/go-ranking-9x9.model");
    Arc::new(Ranking::unpack(packed).expect("the built-in model is whole"))
});

/// How the pattern model's scores become priors.
#[derive(Clone, Copy, Debug)]
pub struct GoPriors {
    /// The scores are scaled by this: a search needs wider priors than a prediction does.
    pub sharpness: f32,
    /// The moves in a new node.
    pub first_moves: usize,
    /// The visits at which a node first doubles its moves. Each doubling takes eight times more.
    pub widen_after: u32,
}

impl Default for GoPriors {
    fn default() -> Self {
        Self { sharpness: 0.8, first_moves: 48, widen_after: 2000 }
    }
}

/// The pattern rankings that give the priors.
#[derive(Clone)]
pub struct Rankings {
    general: Arc<Ranking>,
    for_9x9: Option<Arc<Ranking>>,
}

impl Rankings {
    /// The ranking of `patterns`, and another for 9x9.
    pub fn built_in() -> Self {
        Self { general: Ranking::built_in(), for_9x9: Some(RANKING_9X9.clone()) }
    }

    /// One ranking for every board.
    pub fn only(ranking: Arc<Ranking>) -> Self {
        Self { general: ranking, for_9x9: None }
    }

    /// The ranking for 9x9, if `game` is to use it.
    fn special(&self, game: &Go) -> Option<&Ranking> {
        let grid = game.grid();
        self.for_9x9.as_deref().filter(|_| (grid.width(), grid.height()) == (9, 9))
    }

    /// The search's constants for the ranking that `game` uses.
    pub(super) fn adapt(&self, game: &Go, tuning: Tuning) -> Tuning {
        if self.special(game).is_none() {
            return tuning;
        }
        Tuning {
            prior_weight: tuning.prior_weight * PRIOR_WEIGHT_ON_9X9,
            rave: tuning.rave * RAVE_ON_9X9,
            expand_after: (tuning.expand_after as f32 * EXPAND_AFTER_ON_9X9).round() as u32,
            ..tuning
        }
    }

    /// Gives each of the `moves` its odds against the best one.
    pub(super) fn weigh(&self, game: &Go, moves: &[Point], sharpness: f32, odds: &mut [f32]) {
        let (ranking, sharpness) = match self.special(game) {
            Some(ranking) => (ranking, sharpness * SHARPNESS_ON_9X9),
            None => (&*self.general, sharpness),
        };
        odds.fill(f32::MIN);
        ranking.score(game, moves, odds);
        let highest = odds.iter().copied().fold(f32::MIN, f32::max);
        for (&point, odds) in moves.iter().zip(odds) {
            *odds = if point == Point::PASS {
                PASS_ODDS
            } else {
                softmax::exp(sharpness * (*odds - highest))
            };
        }
    }
}
