//! Referees the opening of a game of renju under an opening rule.

use kiban_base::clock::Clock;
use kiban_clients::limits::{Limits, spend};
use kiban_clients::{Fault, MoveRequest, RunningEngine, Stopwatch};
use kiban_game::Player;
use kiban_renju::opening::{Opening, OpeningRule};
use kiban_renju::{Point, Setup};
use kiban_sdk::Position;

use crate::store::Negotiation;

/// Why an engine has lost during the opening.
pub enum Failure {
    Fault(Fault),
    /// The turn, and what the rule has against it.
    Illegal(String),
}

pub struct PlayedOpening {
    pub negotiation: Negotiation,
    pub moves: Vec<String>,
    /// With the colour that the engine at fault has as things stand.
    pub failure: Option<(Player, Failure)>,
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
    let (mut times_ms, mut failure) = (Vec::new(), None);
    while opening.duty().is_some() && failure.is_none() {
        let seat = opening.actions().len() % 2;
        let position = &Position { role: Player(seat as u8), ..start.clone() };
        let (request, started) =
            (MoveRequest::new(position, limits[seat], *clocks), Stopwatch::start());
        let RunningEngine { client, process } = &mut engines[seat];
        let turn = client.opening_turn(process, &opening, &request);
        let spent = started.elapsed();
        let outcome = turn.map_err(Failure::Fault).and_then(|action| {
            opening
                .apply(action.clone())
                .map_err(|cause| Failure::Illegal(format!("{action} ({cause})")))
        });
        match outcome {
            Ok(()) => {
                spend(&mut clocks[seat], spent);
                times_ms.push(spent.as_millis() as u64);
            }
            Err(cause) => {
                failure = Some((Player(seat as u8 ^ u8::from(opening.is_swapped())), cause))
            }
        }
    }
    let turns = opening.actions().iter().map(ToString::to_string).collect();
    Ok(PlayedOpening {
        negotiation: Negotiation {
            rule: rule.to_string(),
            turns,
            times_ms,
            swapped: opening.is_swapped(),
        },
        moves: opening.stones().iter().map(Point::to_string).collect(),
        failure,
    })
}
