//! What the player and the trainer ask of a game, beyond the search.

use std::sync::Arc;

use kiban_game::{Game, Player, Rng};
use kiban_sdk::{Position, Result, Task, Training};

use crate::data::{TrainingData, TrainingGame};
use crate::search::SearchPosition;
use kiban_network::{Layout, Model};

/// A game that `alphabeta` plays and learns.
pub trait TrainableGame: SearchPosition + Sync + 'static {
    /// Its rules.
    type Game: Game;

    /// That of its models.
    const LAYOUT: &'static Layout;
    /// The number of [`families`](Self::families).
    const FAMILIES: usize;
    /// The plies in which `variety` applies.
    const OPENING_PLIES: usize;
    /// The plies after which self-play calls a game drawn.
    const LONGEST_GAME: usize;

    /// The search's form of the host's `position`.
    fn open(position: &Position, model: Arc<Model>) -> Result<Self>;

    /// The position at which a game with this `setup` starts.
    fn open_start(setup: &str, model: &Arc<Model>) -> Result<Self> {
        let (game, setup) = (Self::Game::NAME.into(), setup.into());
        Self::open(&Position { game, setup, moves: Vec::new(), role: Player::BLACK }, model.clone())
    }

    /// The moves played since the usual start, as far as they are known.
    fn plies_played(&self) -> usize;

    /// Adds the features of the mover's view and of the opponent's.
    fn features(&mut self, views: &mut [Vec<u16>; 2]);

    /// The groups of like features that `feature` belongs to. What one member learns, all do.
    fn families(feature: usize) -> Vec<usize>;

    /// Reads what a user gave to learn from.
    fn read(start: &Position, training: &Training, task: &Task) -> Result<TrainingData>;

    /// The line along which one game of self-play starts, given the `moves` of one from the data.
    /// It ends before its first illegal move.
    fn vary(moves: &[String], _: &mut Rng) -> Vec<String> {
        moves.into()
    }

    /// Learns [`Model::ordering`] from the moves of `games`. `start` is a trained one.
    fn learn_ordering(
        start: Option<&[i16]>,
        games: &[&TrainingGame],
        task: &Task,
    ) -> Result<Vec<i16>>;
}
