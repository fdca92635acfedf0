//! Guides the threat solver by the evaluation network.

use kiban_game::Player;
use kiban_game::simd::fastest;
use kiban_renju::threats::{Guide, ThreatBoard};

use super::evaluation::sums;
use super::position::RenjuPosition;
use crate::model::Model;
use crate::search::score::ODDS_SCALE;

/// The built-in renju network, as a guide of the threat solver.
pub struct LearnedGuide(Model);

impl LearnedGuide {
    /// Unpacks the network.
    pub fn built_in() -> Result<Self, String> {
        Model::built_in::<RenjuPosition>().map(Self)
    }
}

impl Guide for LearnedGuide {
    fn log_odds(&mut self, board: &ThreatBoard, mover: Player) -> f32 {
        let model = &self.0;
        let score = fastest(
            #[inline(always)]
            || model.head.score(&[sums(board, mover, model), sums(board, mover.opponent(), model)]),
        );
        score as f32 / ODDS_SCALE
    }
}
