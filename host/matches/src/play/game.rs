//! Referees one game of shogi, Go or renju.

use std::time::Duration;

use kiban_base::games::{GameKind, referee};
use kiban_clients::limits::{Limits, spend, total};
use kiban_clients::{Fault, MoveReply, MoveRequest, RunningEngine, Stopwatch};
use kiban_game::Player;
use kiban_sdk::Position;

use super::foul::Foul;
use super::opening;
use super::scoring::{self, Scorer};
use crate::adjudication::Ruling;
use crate::schedule::ScheduledGame;
use crate::setup::MatchPlan;
use crate::store::FinishedGame;

/// Shogi is drawn after this many plies.
const SHOGI_MOVE_LIMIT: usize = 512;
/// Go is scored after this many moves for each point.
const GO_MOVES_PER_POINT: usize = 4;

pub struct PlayedGame {
    /// The moves and the result. The worker adds who played.
    pub entry: FinishedGame,
    /// The seat whose process can no longer be trusted.
    pub faulty: Option<usize>,
}

/// Asks for a move, and says how long its player's clock ran.
pub fn ask(
    RunningEngine { client, process }: &mut RunningEngine,
    request: &MoveRequest,
) -> (Result<MoveReply, Fault>, Duration) {
    let prepared = client.prepare(process, request);
    let started = Stopwatch::start();
    (prepared.and_then(|()| client.search(process, request)), started.elapsed())
}

/// If the opening swaps the colours, `engines` are swapped too.
pub fn play(
    plan: &MatchPlan,
    scheduled: &ScheduledGame,
    start: &Position,
    engines: &mut [RunningEngine],
    scorer: Option<&mut Scorer>,
) -> anyhow::Result<PlayedGame> {
    let rules = &plan.manifest.adjudication;
    let mut position = start.clone();
    let mut limits = [0, 1].map(|seat| plan.engines[scheduled.engines[seat]].program.limits);
    let mut clocks = limits.map(|limits| limits.clock());
    let (mut negotiation, mut foul) = (None, None);
    if let Some(rule) = plan.opening_rule {
        let opened = opening::play(rule, start, engines, (&limits, &mut clocks))?;
        if opened.negotiation.swapped {
            engines.reverse();
            limits.reverse();
            clocks.reverse();
        }
        position.role = Player((opened.moves.len() % 2) as u8);
        (negotiation, position.moves, foul) = (Some(opened.negotiation), opened.moves, opened.foul);
    }
    let (mut referee, opened_plies) = (referee(&position)?, position.moves.len());
    let (mut times_ms, mut scores) = (vec![0; opened_plies], vec![None; opened_plies]);
    let move_limit = match (rules.max_moves, plan.game) {
        (Some(plies), _) => plies as usize,
        (None, GameKind::Shogi) => SHOGI_MOVE_LIMIT,
        (None, GameKind::Go) => {
            GO_MOVES_PER_POINT * kiban_go::Setup::parse(&start.setup)?.grid.area()
        }
        (None, _) => usize::MAX,
    };
    // An engine that is still thinking would not hear how the game ended.
    let mut late = None;
    // What each side has overrun its main time by, and has not yet paid back from its increments.
    let mut debts = [Duration::ZERO; 2];
    let (winner, reason, detail) = loop {
        if let Some((loser, Foul { reason, detail })) = foul.take() {
            position.role = loser;
            break (Some(loser.opponent()), reason, Some(detail));
        }
        let (mover, outcome) = (referee.turn(), referee.result());
        position.role = mover;
        if outcome.is_some() || position.moves.len() >= move_limit {
            break match outcome {
                _ if plan.game == GameKind::Go => {
                    let lead = scoring::lead(&position, engines, scorer)?;
                    let winner = (lead != 0.0).then_some(Player((lead < 0.0).into()));
                    (winner, "score", Some(kiban_go::result_text(lead)))
                }
                Some(outcome) => (outcome.winner, outcome.reason, None),
                None => (None, "move limit", None),
            };
        }
        if let Some(ruling) = rules.ruling(&scores) {
            let winner = (ruling == Ruling::LastMoverWins).then_some(mover.opponent());
            break (winner, "adjudication", None);
        }

        let side = mover.side();
        let time_margin = Some(limits[side].margin().saturating_sub(debts[side]));
        let request = MoveRequest::new(&position, Limits { time_margin, ..limits[side] }, clocks);
        let (reply, spent) = ask(&mut engines[side], &request);
        match reply {
            Ok(reply) if reply.text == "resign" => {
                break (Some(mover.opponent()), "resignation", None);
            }
            Ok(reply) => match referee.make(&reply.text) {
                Ok(text) => {
                    position.moves.push(text);
                    let owed = spent + debts[side];
                    if limits[side].has_clock() && clocks[side].byoyomi.is_zero() {
                        debts[side] = owed.saturating_sub(total(clocks[side]));
                    }
                    spend(&mut clocks[side], owed);
                    times_ms.push(spent.as_millis() as u64);
                    scores.push(reply.score);
                }
                Err(error) => foul = Some((mover, Foul::illegal(error.text, error.cause))),
            },
            Err(fault) => {
                late = matches!(fault, Fault::Late).then_some(mover);
                foul = Some((mover, Foul::of(fault)?));
            }
        }
    };
    for (engine, player) in engines.iter_mut().zip(Player::BOTH).filter(|it| Some(it.1) != late) {
        let reward = winner.map_or(0.5, |winner| f64::from(winner == player));
        engine.client.game_over(&mut engine.process, &position, reward);
    }
    if scores.iter().all(Option::is_none) {
        scores.clear();
    }
    let Position { setup, moves, role, .. } = position;
    let mut entry = FinishedGame {
        reason: reason.into(),
        detail,
        setup,
        moves,
        times_ms,
        scores,
        opening_plies: negotiation.as_ref().map(|_| opened_plies),
        negotiation,
        ..FinishedGame::default()
    };
    entry.set_winner(winner);
    let faulty = entry.is_fault().then_some(role.side());
    Ok(PlayedGame { entry, faulty })
}
