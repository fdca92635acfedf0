//! Referees one game.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use kiban_game::{Player, SetupError};
use kiban_go::{Go, Point, life};
use kiban_sdk::Position;

use super::plan::Plan;
use super::process::Fault;
use super::seats::Seat;
use crate::games::{GameKind, referee};

/// Shogi is drawn after this many plies.
const SHOGI_MOVE_LIMIT: usize = 512;
/// Go is scored after this many moves for each point.
const GO_MOVES_PER_POINT: usize = 4;

pub struct Played {
    pub id: u32,
    /// The index of Black's engine and of White's.
    pub engines: [usize; 2],
    pub position: Position,
    pub times: Vec<Duration>,
    pub winner: Option<Player>,
    pub reason: &'static str,
    /// What exactly went wrong, or Go's score.
    pub detail: Option<String>,
    /// The player whose process can no longer be trusted.
    pub faulty: Option<Player>,
    /// The final position, drawn.
    pub board: String,
}

impl Played {
    pub fn names<'a>(&self, plan: &'a Plan) -> [&'a str; 2] {
        self.engines.map(|index| plan.engines[index].name.as_str())
    }

    pub fn summary(&self, plan: &Plan) -> String {
        let result = match self.winner {
            Some(winner) => format!("{} ({winner}) wins", self.names(plan)[winner.side()]),
            None => "draw".into(),
        };
        let detail = self.detail.as_ref().map(|detail| format!(": {detail}")).unwrap_or_default();
        format!("{result} after {} moves, by {}{detail}", self.position.moves.len(), self.reason)
    }
}

pub fn play(
    plan: &Plan,
    id: u32,
    engines: [usize; 2],
    seats: &mut [Box<dyn Seat>; 2],
) -> Result<Played, SetupError> {
    let mut referee = referee(&plan.start)?;
    let mut position = plan.start.clone();
    let mut times = Vec::new();
    let mut faulty = None;
    let move_limit = match plan.game {
        GameKind::Shogi => SHOGI_MOVE_LIMIT,
        GameKind::Go => GO_MOVES_PER_POINT * position.game::<Go>()?.grid().area(),
        GameKind::Renju | GameKind::Gdl => usize::MAX,
    };
    let (winner, reason, detail) = loop {
        let (mover, outcome) = (referee.turn(), referee.result());
        position.role = mover;
        if outcome.is_some() || position.moves.len() >= move_limit {
            break match outcome {
                _ if plan.game == GameKind::Go => score(&position, seats)?,
                Some(outcome) => (outcome.winner, outcome.reason, None),
                None => (None, "move limit", None),
            };
        }
        let loss = |reason, detail| (Some(mover.opponent()), reason, detail);
        let started = Instant::now();
        let text = match seats[mover.side()]
            .choose(&position, plan.engines[engines[mover.side()]].allowed)
        {
            Ok(text) if text == "resign" => break loss("resignation", None),
            Ok(text) => text,
            Err(fault) => {
                faulty = Some(mover);
                let reason = if matches!(fault, Fault::Late) { "time" } else { "forfeit" };
                break loss(reason, Some(fault.to_string()));
            }
        };
        match referee.make(&text) {
            Ok(text) => position.moves.push(text),
            Err(error) => {
                break loss("illegal move", Some(format!("{} ({})", error.text, error.cause)));
            }
        }
        times.push(started.elapsed());
    };
    for (seat, player) in seats.iter_mut().zip(Player::BOTH) {
        seat.game_over(winner.map(|winner| winner == player));
    }
    Ok(Played {
        id,
        engines,
        position,
        times,
        winner,
        reason,
        detail,
        faulty,
        board: referee.to_string(),
    })
}

/// Counts a game of Go, with the dead stones that the engines agree on, or else with our own view.
fn score(
    position: &Position,
    seats: &mut [Box<dyn Seat>; 2],
) -> Result<(Option<Player>, &'static str, Option<String>), SetupError> {
    let game: Go = position.game()?;
    let stone =
        |vertex: &String| game.grid().parse(vertex).filter(|&at| game.board().stone(at).is_some());
    let claims: [Option<BTreeSet<Point>>; 2] =
        seats.each_mut().map(|seat| seat.dead_stones(position)?.iter().map(stone).collect());
    let dead: Vec<Point> = match claims {
        [Some(black), Some(white)] if black == white => black.into_iter().collect(),
        _ => life::dead_stones(game.board(), &life::ownership(&game)),
    };
    let lead = game.score(&dead);
    let winner = (lead != 0.0).then_some(if lead > 0.0 { Player::BLACK } else { Player::WHITE });
    Ok((winner, "score", Some(kiban_go::result_text(lead))))
}
