//! GDL games: any number of roles, which all move at once and each get a goal.

use std::time::Duration;

use kiban_base::games::GameKind;
use kiban_clients::{MoveRequest, RunningEngine};
use kiban_game::Player;
use kiban_gdl::Gdl;

use super::foul::Foul;
use super::game::{PlayedGame, ask};
use crate::schedule::ScheduledGame;
use crate::setup::MatchPlan;
use crate::store::{FinishedGame, Rulesheet, SHEET_FILE};

/// Rules need not end a game, so this many joint moves do.
const MOVE_LIMIT: u32 = 10_000;

/// Referees one game. The roles are asked one after another, and hear each other's moves only
/// afterwards, so a game takes one processor however many roles it has.
pub fn play(
    plan: &MatchPlan,
    scheduled: &ScheduledGame,
    sheet: &Rulesheet,
    players: &mut [RunningEngine],
) -> anyhow::Result<PlayedGame> {
    let mut game = Gdl::new(&sheet.rules)?;
    // The engines got the rules when the game began.
    let mut position = GameKind::Gdl.position(String::new(), Vec::new(), Player(0));
    let (mut times_ms, mut role_times) = (Vec::new(), vec![(0, 0); players.len()]);
    let move_limit = plan.manifest.adjudication.max_moves.unwrap_or(MOVE_LIMIT) as usize;
    let foul = 'game: loop {
        if game.is_over() || position.moves.len() >= move_limit {
            break None;
        }
        let (mut picks, mut longest) = (Vec::new(), Duration::ZERO);
        for (role, player) in players.iter_mut().enumerate() {
            position.role = Player(role as u8);
            let limits = plan.engines[scheduled.engines[role]].program.limits;
            let (reply, spent) =
                ask(player, &MoveRequest::new(&position, limits, [limits.clock(); 2]));
            let text = match reply {
                Ok(reply) => reply.text,
                Err(fault) => break 'game Some((role, Foul::of(fault)?)),
            };
            match game.find_move(role, &text) {
                Ok(pick) => picks.push(pick),
                Err(error) => break 'game Some((role, Foul::illegal(error.text, error.cause))),
            }
            longest = longest.max(spent);
            if game.moves(role).len() > 1 {
                let (moves, total) = &mut role_times[role];
                (*moves, *total) = (*moves + 1, *total + spent.as_millis() as u64);
            }
        }
        position.moves.push(game.joint_text(&picks));
        game.play(&picks)?;
        times_ms.push(longest.as_millis() as u64);
    };
    if game.is_over() {
        players.iter_mut().for_each(|it| it.client.game_over(&mut it.process, &position, 0.5));
    }

    let engines = &scheduled.engines;
    let (goals, reason, detail) = match &foul {
        None => (game.goals()?, if game.is_over() { "goals" } else { "move limit" }, None),
        Some((role, Foul { reason, detail })) => {
            let goals =
                engines.iter().map(|&engine| if engine == engines[*role] { 0 } else { 100 });
            (goals.collect(), *reason, Some(format!("{}: {detail}", plan.manifest.roles[*role])))
        }
    };
    let mut entry = FinishedGame {
        reason: reason.into(),
        detail,
        setup: SHEET_FILE.into(),
        moves: position.moves,
        times_ms,
        seats: engines.iter().map(|&engine| plan.manifest.name(engine).into()).collect(),
        goals,
        role_times,
        ..FinishedGame::default()
    };
    if let [first, second] = entry.goals[..] {
        entry.set_winner((first != second).then_some(Player((second > first).into())));
    }
    Ok(PlayedGame { entry, faulty: foul.map(|(role, _)| role) })
}
