//! Learning from a lost game.

use kiban_game::Player;
use kiban_renju::Point;
use kiban_renju::threats::{Threat, ThreatBoard};

use super::analysis::Stage;
use crate::obstruction::{MAX_OBSTACLE_ACTIONS, detour, obstacles};
use crate::{Detour, Knowledge, Matcher, PlanFilter, PlanId, PlanInstance};

/// The loser's turns that are looked at, from the end.
const TURNS: usize = MAX_OBSTACLE_ACTIONS + 2;
/// The loser's plans that are recognised.
const PLANS: PlanFilter = PlanFilter { lengths: 1..=4, by_fours: false };

/// Why the loser's plan failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// Type A: it went on with its plan, and did not answer a passing obstruction.
    Unanswered,
    /// It answered, but only one of two obstructions that one move could have stopped.
    HalfAnswered,
    /// Type B: continuous obstruction took the initiative from it.
    Outrun,
}

/// A column of the paper's tables: one of the loser's turns.
struct Turn {
    ply: usize,
    /// The plan whose next action the move was.
    own: Option<(PlanId, PlanInstance)>,
    /// The winner's plans before the move.
    obstacles: Vec<(PlanId, PlanInstance)>,
    /// The execution degree: 1 for an action of the own plan, -1 for a move under the opponent's.
    degree: i8,
}

/// Adds the constraint that would have averted the loss, if the loser was following a plan.
/// `board` has all the `moves` placed; some are taken back. `stages` are those of the
/// winner.
pub fn learn(
    knowledge: &mut Knowledge,
    matcher: &mut Matcher,
    board: &mut ThreatBoard,
    moves: &[Point],
    loser: Player,
    stages: &[Stage],
) -> Option<Failure> {
    // The winner's plan by fours right after the loser's move at `ply`.
    let fatal = |ply: usize| {
        stages.iter().find(|it| {
            it.ply == ply + 1
                && it.instance.is_by_fours()
                && it.instance.flow.len() <= MAX_OBSTACLE_ACTIONS
        })
    };
    let mut turns: Vec<Turn> = Vec::new();
    for ply in (0..moves.len() - 1).rev().step_by(2).take(TURNS) {
        board.undo();
        board.undo();
        matcher.restart();
        let obstacles = obstacles(knowledge, matcher, board, loser);
        let mut quickest = obstacles
            .iter()
            .take_while(|(_, instance)| instance.flow.len() == obstacles[0].1.flow.len());
        let is_block = quickest.any(|(_, instance)| instance.is_touched_by(moves[ply]));
        let mut is_next = |board: &mut ThreatBoard, _, instance: &PlanInstance| {
            instance.flow[0] == moves[ply] && instance.is_playable(board, loser)
        };
        // Every plan begins with a threat, which needs three stones in a row of five.
        let own = if is_block || !board.makes(loser, moves[ply], Threat::Three) {
            None
        } else {
            matcher.find(knowledge, board, loser, PLANS, &mut is_next)
        };
        if let Some(composed) = fatal(ply)
            .filter(|_| is_block)
            .and_then(|fatal| composition(knowledge, board, loser, moves[ply], &obstacles, fatal))
        {
            knowledge.constraints.detours.insert(composed);
            return Some(Failure::HalfAnswered);
        }
        let degree = if own.is_some() { 1 } else { -i8::from(!obstacles.is_empty()) };
        if degree == 0 || turns.last().is_some_and(|later| degree < later.degree) {
            break;
        }
        turns.push(Turn { ply, own, obstacles, degree });
    }
    if turns.first()?.degree == 1 {
        // The cause is the first action that was slower than the obstruction.
        let lapse = |turn: &Turn| {
            let (depth, (obstacle, instance)) =
                (turn.own.as_ref()?.1.threats[0], turn.obstacles.first()?);
            (depth > 1 || instance.flow.len() == 1)
                .then(|| Detour { depth: depth.min(2), obstacles: vec![*obstacle] })
        };
        knowledge.constraints.detours.insert(turns.iter().rev().find_map(lapse)?);
        return Some(Failure::Unanswered);
    }
    // The cause is the last action before the degree turned to -1.
    let cause = turns.iter().find(|turn| turn.degree == 1)?;
    let (plan, instance) = cause.own.as_ref()?;
    // After a four, the obstruction is what the block has made.
    let obstacle = match instance.threats[0] {
        1 => turns.iter().find(|turn| turn.ply == cause.ply + 2)?.obstacles.first()?.0,
        _ => fatal(cause.ply)?.plan,
    };
    knowledge.constraints.vetoes.insert((*plan, obstacle));
    Some(Failure::Outrun)
}

/// If `played` was a detour's substitute, and the `fatal` plan already stood beside that detour's
/// obstacles: the detour against them all, provided that one point stops them all.
fn composition(
    knowledge: &Knowledge,
    board: &ThreatBoard,
    loser: Player,
    played: Point,
    found: &[(PlanId, PlanInstance)],
    fatal: &Stage,
) -> Option<Detour> {
    let (failed, _) = detour(knowledge, &knowledge.constraints, u8::MAX, found, board, loser)
        .filter(|&(_, substitute)| substitute == played)?;
    let composed =
        Detour { depth: failed.depth, obstacles: [&failed.obstacles[..], &[fatal.plan]].concat() };
    let stood = found.iter().any(|(_, instance)| instance.flow == fatal.instance.flow);
    composed
        .substitute(found, board, loser)
        .filter(|&point| stood && point != played)
        .map(|_| composed)
}
