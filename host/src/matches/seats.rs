//! The GUI's side of each protocol: an engine as the referee sees it.

mod gomocup;
mod gtp;
mod usi;

use std::path::Path;
use std::time::Duration;

use kiban_sdk::Position;

use super::plan::Entrant;
use super::process::{Fault, Process};
use crate::games::GameKind;

/// How long an engine may take over anything but a move.
const PATIENCE: Duration = Duration::from_secs(60);

pub trait Seat {
    /// Gets ready for a game from `start`. Only our own engines get a `seed`.
    fn new_game(&mut self, start: &Position, seed: Option<u64>) -> Result<(), Fault>;

    /// Its move in `position`, unchecked, or `resign`.
    fn choose(&mut self, position: &Position, allowed: Duration) -> Result<String, Fault>;

    /// Go: the vertices of the stones that it takes to be dead, if it says.
    fn dead_stones(&mut self, _position: &Position) -> Option<Vec<String>> {
        None
    }

    /// Tells it the result; `None` is a draw.
    fn game_over(&mut self, _won: Option<bool>) {}
}

/// Starts the engine and shakes hands.
pub fn open(game: GameKind, engine: &Entrant, log: &Path) -> Result<Box<dyn Seat>, Fault> {
    let start = |farewell| Process::start(&engine.command, log, farewell);
    Ok(match game {
        GameKind::Shogi => Box::new(usi::Usi::greet(start("quit")?, engine.pace)?),
        GameKind::Go => Box::new(gtp::Gtp::greet(start("quit")?, engine.pace)?),
        GameKind::Gdl => return Err(Fault::Refused("a match needs a board game".into())),
        GameKind::Renju => Box::new(gomocup::Gomocup::new(start("END")?, engine.pace)),
    })
}

impl From<kiban_game::SetupError> for Fault {
    fn from(error: kiban_game::SetupError) -> Self {
        Self::Refused(error.0)
    }
}
