//! An engine as the referee sees it, whatever its protocol.

use std::time::Duration;

use kiban_base::clock::Clock;
use kiban_renju::opening::{Action, Opening};
use kiban_sdk::Position;

use crate::fault::Fault;
use crate::program::GameSettings;

/// The score of a mate, in hundredths of a pawn.
pub const MATE: i32 = 100_000;

/// A request for a move.
pub struct MoveRequest<'a> {
    pub position: &'a Position,
    /// Black's and White's.
    pub clocks: [Clock; 2],
    /// The time after which the move loses.
    pub allowed: Duration,
}

impl MoveRequest<'_> {
    pub fn own_clock(&self) -> Clock {
        self.clocks[self.position.role.side()]
    }
}

pub struct MoveReply {
    /// The move, unchecked, or `resign`.
    pub text: String,
    /// How the engine sees its own position, in hundredths of a pawn.
    pub score: Option<i32>,
}

pub trait EngineClient: Send {
    /// Gets ready to play `start.role` in `game`, which begins after the moves of `start`.
    fn new_game(&mut self, start: &Position, game: &GameSettings) -> Result<(), Fault>;

    /// Tells it what it needs before its clock starts.
    fn prepare(&mut self, _request: &MoveRequest) -> Result<(), Fault> {
        Ok(())
    }

    fn request_move(&mut self, request: &MoveRequest) -> Result<MoveReply, Fault>;

    /// Renju: its turn in `opening`, which is timed like a move. The turn is unchecked.
    fn request_opening_turn(
        &mut self,
        opening: &Opening,
        _request: &MoveRequest,
    ) -> Result<Action, Fault> {
        Err(Fault::Refused(format!("its protocol has no {}", opening.rule())))
    }

    /// Go: the vertices of the stones that it takes to be dead, if it says.
    fn dead_stones(&mut self, _position: &Position) -> Option<Vec<String>> {
        None
    }

    /// Tells it the result; `None` is a draw.
    fn game_over(&mut self, _position: &Position, _won: Option<bool>) {}
}

/// A player's reward for a game that it `won`, lost or drew.
pub fn reward(won: Option<bool>) -> f64 {
    won.map_or(0.5, f64::from)
}
