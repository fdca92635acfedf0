//! Referees the opening of a game of renju under an opening rule.

use kiban_base::clock::Clock;
use kiban_clients::limits::{Limits, spend};
use kiban_clients::{MoveRequest, RunningEngine, Stopwatch};
use kiban_game::Player;
use kiban_renju::opening::{Opening, OpeningRule};
use kiban_renju::{Point, Setup};
use kiban_sdk::Position;

use super::foul::Foul;
use crate::store::Negotiation;

pub struct PlayedOpening {
    pub negotiation: Negotiation,
    pub moves: Vec<String>,
    /// With the colour that the engine at fault has as things stand.
    pub foul: Option<(Player, Foul)>,
}

/// The first of `engines` begins. Each turn is timed like a move.
pub fn play(
    rule: OpeningRule,
    start: &Position,
    engines: &mut [RunningEngine],
    (limits, clocks): (&[Limits; 2], &mut [Clock; 2]),
) -> anyhow::Result<PlayedOpening> {
    let mut opening =
        Opening::new(rule, &Setup::parse(&start.setup)?).map_err(anyhow::Error::msg)?;
    let (mut times_ms, mut foul) = (Vec::new(), None);
    while opening.duty().is_some() && foul.is_none() {
        let seat = opening.actions().len() % 2;
        let position = &Position { role: Player(seat as u8), ..start.clone() };
        let (request, started) =
            (MoveRequest::new(position, limits[seat], *clocks), Stopwatch::start());
        let RunningEngine { client, process } = &mut engines[seat];
        let turn = client.opening_turn(process, &opening, &request);
        let spent = started.elapsed();
        let committed = match turn {
            Ok(turn) => opening.apply(turn.clone()).err().map(|cause| Foul::illegal(turn, cause)),
            Err(fault) => Some(Foul::of(fault)?),
        };
        foul = committed.map(|it| (Player(seat as u8 ^ u8::from(opening.is_swapped())), it));
        if foul.is_none() {
            spend(&mut clocks[seat], spent);
            times_ms.push(spent.as_millis() as u64);
        }
    }
    let turns = opening.actions().iter().map(ToString::to_string).collect();
    let swapped = opening.is_swapped();
    Ok(PlayedOpening {
        negotiation: Negotiation { rule: rule.to_string(), turns, times_ms, swapped },
        moves: opening.stones().iter().map(Point::to_string).collect(),
        foul,
    })
}
