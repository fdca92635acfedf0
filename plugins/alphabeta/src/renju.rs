//! Renju and gomoku for the search.

mod data;
mod options;
mod ordering_fit;
mod position;

use std::sync::Arc;

use kiban_game::{Game, Rng};
use kiban_renju::threats::{ThreatBoard, VcfSearch};
use kiban_renju::{Point, Renju};
use kiban_sdk::{Position, Result, Task, Training};

pub use self::options::RenjuOptions;
pub use self::position::RenjuPosition;
use crate::TrainableGame;
use crate::data::{TrainingData, TrainingGame};
use kiban_network::renju::evaluation::{self, AccumulatorStack};
use kiban_network::{Layout, Model};

impl TrainableGame for RenjuPosition {
    type Game = Renju;

    const LAYOUT: &'static Layout = &kiban_network::renju::LAYOUT;
    const FAMILIES: usize = evaluation::FAMILIES;
    const OPENING_PLIES: usize = 6;
    const LONGEST_GAME: usize = 100;

    fn open(position: &Position, model: Arc<Model>) -> Result<Self> {
        let game: Renju = position.game()?;
        let threat_board = ThreatBoard::new(game.board());
        Ok(Self {
            mover: game.to_move(),
            moves: position.moves.iter().map(|text| Point::parse(text)).collect(),
            won_at: None,
            stones: kiban_renju::Setup::parse(&position.setup)?.stones.len(),
            accumulators: AccumulatorStack::new(&threat_board, &model),
            fours: VcfSearch::new(0),
            threat_board,
            model,
        })
    }

    fn plies_played(&self) -> usize {
        self.stones + self.moves.len()
    }

    fn features(&mut self, views: &mut [Vec<u16>; 2]) {
        let add = |view: usize, feature: usize| views[view].push(feature as u16);
        evaluation::features(&self.threat_board, self.mover, add);
    }

    fn families(feature: usize) -> Vec<usize> {
        evaluation::families(feature)
    }

    fn read(start: &Position, training: &Training, task: &Task) -> Result<TrainingData> {
        data::read(start, training, task)
    }

    fn vary(moves: &[String], rng: &mut Rng) -> Vec<String> {
        data::vary(moves, rng)
    }

    /// A trained table has seen records, which self-play alone does not improve on.
    fn learn_ordering(
        start: Option<&[i16]>,
        games: &[&TrainingGame],
        task: &Task,
    ) -> Result<Vec<i16>> {
        start.map_or_else(|| ordering_fit::learn(games, task), |start| Ok(start.to_vec()))
    }
}
