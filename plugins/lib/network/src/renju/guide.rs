//! The model that ships, and how it guides the threat solver.

use kiban_game::score::SCALE;
use kiban_game::simd::fastest;
use kiban_game::{Game, Player};
use kiban_renju::Renju;
use kiban_renju::threats::{Guide, ThreatBoard};

use super::evaluation::{self, sums};
use super::ordering;
use crate::model::Model;
use crate::model_file::Layout;

/// That of renju's models.
pub const LAYOUT: Layout = Layout {
    game: Renju::NAME,
    revision: 1,
    features: evaluation::COUNT,
    worth: |_| 0.0,
    ordering_weights: ordering::COUNT,
    built_in: include_bytes!("../../models/renju.model"),
};

/// The built-in renju network, as a guide of the threat solver.
pub struct LearnedGuide(Model);

impl LearnedGuide {
    /// Unpacks the network.
    pub fn built_in() -> Result<Self, String> {
        Model::built_in(&LAYOUT).map(Self)
    }
}

impl Guide for LearnedGuide {
    fn log_odds(&mut self, board: &ThreatBoard, mover: Player) -> f32 {
        let model = &self.0;
        let score = fastest(
            #[inline(always)]
            || model.head.score(&[sums(board, mover, model), sums(board, mover.opponent(), model)]),
        );
        score as f32 / SCALE as f32
    }
}
