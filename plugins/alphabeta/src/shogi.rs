//! Shogi for the search.

mod end_rules;
mod entering_king;
mod evaluation;
mod features;
mod mate_solver;
mod ordering;
mod ordering_fit;
mod position;
mod repetition;

use std::sync::Arc;

use kiban_game::Game;
use kiban_sdk::{Position, Result, Task, Training};
use kiban_shogi::Shogi;
use kiban_shogi::play::Node;
use kiban_shogi::records::{self, Record};

pub use self::entering_king::EnteringKingRule;
pub use self::mate_solver::MateSolver;
pub use self::position::ShogiPosition;
use self::repetition::RepetitionHistory;
use crate::TrainableGame;
use crate::data::{TrainingData, TrainingGame};
use kiban_network::{Layout, Model};

impl TrainableGame for ShogiPosition {
    type Game = Shogi;

    const LAYOUT: &'static Layout = &Layout {
        game: Shogi::NAME,
        features: features::COUNT,
        earlier_features: &[features::FIRST_COUNT],
        worth: features::worth,
        ordering_weights: ordering::COUNT,
        built_in: include_bytes!("../models/shogi.model"),
    };
    const FAMILIES: usize = features::FAMILIES;
    const OPENING_PLIES: usize = 20;
    const LONGEST_GAME: usize = 280;

    fn open(position: &Position, model: Arc<Model>) -> Result<Self> {
        let mut game = Shogi::from_setup(&position.setup)?;
        let (mut node, mut repetitions) = (Node::of(game.position()), RepetitionHistory::default());
        repetitions.push(&node, false);
        for text in &position.moves {
            let mv = game.parse_move(text)?;
            if mv != kiban_shogi::Move::DECLARE {
                node.play(node.adopt(mv));
                repetitions.push(&node, false);
            }
            game.play(mv);
        }
        repetitions.mark_root();
        let plies = usize::from(game.position().game_ply()).saturating_sub(1);
        Ok(Self::new(node, repetitions, plies, model))
    }

    fn plies_played(&self) -> usize {
        self.plies + self.stack.height()
    }

    fn features(&mut self, views: &mut [Vec<u16>; 2]) {
        self.stack.features(|view, feature| views[view].push(feature as u16));
    }

    fn families(feature: usize) -> Vec<usize> {
        features::families(feature)
    }

    fn read(start: &Position, training: &Training, _: &Task) -> Result<TrainingData> {
        let (games, skipped) = records::load(&training.inputs);
        let line = |Record { start: setup, moves, .. }| Position { setup, moves, ..start.clone() };
        let starts = if training.inputs.is_empty() {
            vec![start.clone()]
        } else {
            games.into_iter().map(line).collect()
        };
        Ok(TrainingData { starts, skipped, records: Vec::new() })
    }

    fn learn_ordering(
        start: Option<&[i16]>,
        games: &[&TrainingGame],
        task: &Task,
    ) -> Result<Vec<i16>> {
        ordering_fit::learn(start, games, task)
    }
}
