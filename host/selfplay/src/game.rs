//! A game with what a network is to learn from it, as a journal keeps it.

use serde::{Deserialize, Serialize};

/// That of the folder's manifest, of a journal's lines and of the arrays.
pub const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Game {
    pub version: u32,
    /// From 1.
    pub id: u32,
    /// It is left out if it is the folder's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub setup: Option<String>,
    pub moves: Vec<String>,
    /// In the order of play.
    pub decisions: Vec<Decision>,
    /// By role: 1 won, 0 drawn, -1 lost.
    pub rewards: Vec<f32>,
}

/// A choice of a move, which becomes a row of the arrays.
#[derive(Serialize, Deserialize)]
pub struct Decision {
    /// The number of moves before it.
    pub ply: usize,
    pub role: u8,
    /// The indexes of the moves to learn, each with its weight.
    pub policy: Vec<(u32, f32)>,
    /// The engine's own choice, which may not be the move that was played.
    pub best: String,
    /// For the role, in hundredths of a pawn.
    pub score: i16,
}
