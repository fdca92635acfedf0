//! The GUI's side of each protocol: an engine as the referee sees it.

mod ggp;
mod gomocup;
mod gtp;
mod usi;

use std::path::Path;
use std::time::Duration;

use kiban_sdk::Position;

pub use self::gtp::GtpClient;
use super::entrant::MatchEngine;
use super::plan::MatchPlan;
use super::process::{Fault, Process};
use crate::clock::Clock;
use crate::games::GameKind;
use crate::serve::scores::centipawns;

/// How long an engine that has answered before may take over anything but a move.
const COMMAND_TIMEOUT: Duration = Duration::from_secs(60);
/// The score of a mate, in hundredths of a pawn.
const MATE: i32 = 100_000;

/// A request for a move.
pub struct MoveRequest<'a> {
    pub position: &'a Position,
    /// Black's and White's.
    pub clocks: [Clock; 2],
    /// The time after which the move loses.
    pub allowed: Duration,
}

impl MoveRequest<'_> {
    fn own_clock(&self) -> Clock {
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
    /// Gets ready to play `start.role` in the game `id`, which begins after the moves of `start`.
    fn new_game(&mut self, start: &Position, id: u32) -> Result<(), Fault>;

    /// Tells it what it needs before its clock starts.
    fn prepare(&mut self, _request: &MoveRequest) -> Result<(), Fault> {
        Ok(())
    }

    fn request_move(&mut self, request: &MoveRequest) -> Result<MoveReply, Fault>;

    /// Go: the vertices of the stones that it takes to be dead, if it says.
    fn dead_stones(&mut self, _position: &Position) -> Option<Vec<String>> {
        None
    }

    /// Tells it the result; `None` is a draw.
    fn game_over(&mut self, _position: &Position, _won: Option<bool>) {}
}

/// Starts the engine, for the game `id` at first, and shakes hands.
pub fn open<'a>(
    plan: &'a MatchPlan,
    engine: &'a MatchEngine,
    id: u32,
    log: &Path,
) -> Result<Box<dyn EngineClient + 'a>, Fault> {
    Ok(match plan.game {
        GameKind::Shogi => Box::new(usi::UsiClient::open(engine, id, log)?),
        GameKind::Go => {
            Box::new(GtpClient::open(engine, id, log, plan.manifest.adjudication.needs_scores())?)
        }
        GameKind::Gdl => Box::new(ggp::GgpClient::open(engine, id, log, &plan.manifest.roles)?),
        GameKind::Renju => Box::new(gomocup::GomocupClient::open(engine, id, log)?),
    })
}

pub fn start(
    engine: &MatchEngine,
    id: u32,
    log: &Path,
    quit_command: Option<&'static str>,
) -> Result<Process, Fault> {
    Process::start(engine, &engine.command_for(id), log, quit_command)
}

/// How long `engine` may take to get ready for a game, which may mean loading a model.
pub fn ready_timeout(engine: &MatchEngine) -> Duration {
    engine.limits.start_time.unwrap_or(COMMAND_TIMEOUT)
}
