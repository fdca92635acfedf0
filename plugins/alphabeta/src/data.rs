//! The games that training learns from.

use kiban_records::Skipped;
use kiban_sdk::Position;
use serde::{Deserialize, Serialize};

use crate::search::Move;

/// What a user gave to learn from.
#[derive(Default)]
pub struct TrainingData {
    /// Lines along which self-play starts. Their `role` is not used.
    pub starts: Vec<Position>,
    /// Games with their results.
    pub records: Vec<TrainingGame>,
    /// What could not be used.
    pub skipped: Skipped,
}

/// A game with its result.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TrainingGame {
    /// Where it starts.
    pub setup: String,
    /// From there.
    pub moves: Vec<Move>,
    /// How many of the moves were given or drawn by lot, and say nothing of what is good.
    pub opening: usize,
    /// For each later move, the mover's score before it. A record has none.
    pub scores: Vec<i16>,
    /// For Black: 1, 0 or -1.
    pub result: i8,
}
