//! What an engine can be asked, whatever its protocol.

use std::time::Duration;

use kiban_base::clock::Clock;
use kiban_renju::opening::{Action, Opening};
use kiban_sdk::{Mode, Position, Search, Solution};

use crate::connection::Link;
use crate::fault::{Fault, Result};
use crate::limits::Limits;
use crate::program::GameSettings;

/// The score of a mate, in hundredths of a pawn.
pub const MATE: i32 = 100_000;

/// A request for a move.
#[derive(Clone)]
pub struct MoveRequest<'a> {
    pub position: &'a Position,
    pub search: Search,
    /// Black's and White's, if the engine's limits have a clock.
    pub clocks: [Clock; 2],
    /// The time for this move alone, where the asker keeps the clock.
    pub budget: Option<Duration>,
    /// The time after which the move loses.
    pub allowed: Duration,
}

impl<'a> MoveRequest<'a> {
    /// That of a referee, to an engine with these `limits`.
    pub fn new(position: &'a Position, limits: Limits, clocks: [Clock; 2]) -> Self {
        let mut search = Search::default();
        (search.nodes, search.depth) = (limits.nodes, limits.depth);
        search.report_every = Duration::from_millis(100);
        let allowed = limits.allowed(clocks[position.role.side() % 2]);
        Self { position, search, clocks, budget: None, allowed }
    }

    pub fn own_clock(&self) -> Clock {
        self.clocks[self.position.role.side()]
    }
}

#[derive(Default)]
pub struct MoveReply {
    /// The move, unchecked, or `resign`.
    pub text: String,
    /// The reply that it expects.
    pub ponder: Option<String>,
    /// How the engine sees its own position, in hundredths of a pawn.
    pub score: Option<i32>,
}

/// The GUI's side of one protocol.
pub trait Client: Send {
    /// Shakes hands with a new process. Gomocup has no greeting, but starts with the board's size.
    fn greet(&mut self, _link: Link) -> Result<()> {
        Ok(())
    }

    /// Sets its options, and waits until it is ready.
    fn configure(&mut self, _link: Link, _game: &GameSettings) -> Result<()> {
        Ok(())
    }

    /// Gets it ready to play `start.role` in `game`, which begins after the moves of `start`.
    fn new_game(&mut self, link: Link, start: &Position, game: &GameSettings) -> Result<()>;

    /// Tells it that the next position belongs to another game, of which nothing is known yet.
    fn forget_game(&mut self, _link: Link) {}

    /// Waits until it has finished whatever it does after a search.
    fn settle(&mut self, _link: Link) -> Result<()> {
        Ok(())
    }

    /// Whether it can be asked for such a search. Most engines ponder by themselves or not at all.
    fn searches_in(&self, mode: Mode) -> bool {
        mode != Mode::Ponder
    }

    /// Tells it what it needs before its clock starts. A refusal means that it cannot play this game.
    fn prepare(&mut self, _link: Link, _request: &MoveRequest) -> Result<()> {
        Ok(())
    }

    fn search(&mut self, link: Link, request: &MoveRequest) -> Result<MoveReply>;

    /// Shogi: its verdict on a mating problem. The line is unchecked.
    fn solve(
        &mut self,
        _link: Link,
        _position: &Position,
        _budget: Option<Duration>,
    ) -> Result<Solution> {
        Err(Fault::Refused("its protocol has no command for solving a problem".into()))
    }

    /// Renju: its turn in `opening`, which is timed like a move. The turn is unchecked.
    fn opening_turn(
        &mut self,
        _link: Link,
        opening: &Opening,
        _request: &MoveRequest,
    ) -> Result<Action> {
        Err(Fault::Refused(format!("its protocol has no {}", opening.rule())))
    }

    /// Go: the vertices of the stones that it takes to be dead, if it says.
    fn dead_stones(&mut self, _link: Link, _end: &Position) -> Option<Vec<String>> {
        None
    }

    /// Go: Black's lead as it counts it.
    fn final_score(&mut self, _link: Link, _end: &Position) -> Result<f32> {
        Err(Fault::Refused("its protocol has no command for counting".into()))
    }

    /// Tells it its result: 1 won, 0.5 drawn, 0 lost.
    fn game_over(&mut self, _link: Link, _end: &Position, _reward: f64) {}

    /// The line that asks it to exit. Without one it is simply killed.
    fn quit(&self) -> Option<&'static str>;
}
