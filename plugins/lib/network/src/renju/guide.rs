//! The model that ships, and how it guides the threat solver.

use kiban_game::score::SCALE;
use kiban_game::{Game, Player};
use kiban_renju::Renju;
use kiban_renju::threats::{Guide, ThreatBoard};

use super::evaluation;
use super::ordering;
use crate::model::Model;
use crate::model_file::Layout;

/// That of renju's models.
pub const LAYOUT: Layout = Layout {
    game: Renju::NAME,
    features: evaluation::COUNT,
    earlier_features: &[evaluation::FIRST_COUNT],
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
        evaluation::score(board, mover, &self.0) as f32 / SCALE as f32
    }
}
