//! Outside knowledge for the search for a win by threats.

use kiban_game::Player;

use super::ThreatBoard;

/// Says where a win is likely to be. It changes how soon an answer is found, but never the answer.
pub trait Guide {
    /// The log-odds that `mover`, who is to move, wins. It is asked of every position.
    fn log_odds(&mut self, _board: &ThreatBoard, _mover: Player) -> f32 {
        0.0
    }
}

/// Knows nothing.
pub struct Unguided;

impl Guide for Unguided {}
