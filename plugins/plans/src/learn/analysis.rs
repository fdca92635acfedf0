//! Backward analysis of a won game. All that it is given is the paper's three rules:
//!
//! - R1: two different actions that must be stopped leave the opponent defenceless.
//! - R2: an action must be stopped if the state after it is defenceless.
//! - R3: the state with five in a row is defenceless.
//!
//! Renju adds one way to be defenceless: the one action to stop is forbidden. What a four or a three
//! is, the analysis knows only from rules that it has derived, in this game or an earlier one.

use kiban_game::Player;
use kiban_renju::Point;
use kiban_renju::threats::ThreatBoard;

use crate::{BasicPlan, Knowledge, Matcher, PlanFilter, PlanId, PlanInstance};

/// The deepest rule that may explain a reply.
const DEEPEST_THREAT: usize = 4;

/// The plan that the winner had at one of its turns.
#[derive(Clone, Debug)]
pub struct Stage {
    /// The moves before that turn.
    pub ply: usize,
    /// The plan.
    pub plan: PlanId,
    /// The plan on that board.
    pub instance: PlanInstance,
}

/// Learns a plan from each state, last first, for as long as the loser was defenceless.
/// `board` has all the `moves` placed, of which the last makes five; some are taken back.
pub fn analyse(
    knowledge: &mut Knowledge,
    matcher: &mut Matcher,
    board: &mut ThreatBoard,
    moves: &[Point],
    winner: Player,
) -> Vec<Stage> {
    let mut stages = Vec::new();
    let Some((&five, mut moves)) = moves.split_last() else { return stages };
    board.undo();
    // R3, then R2.
    let Some(goal) = BasicPlan::completed_by(board.board(), winner, five) else {
        return stages;
    };
    let mut instance = PlanInstance {
        flow: vec![five],
        threats: vec![0],
        basics: vec![goal],
        ends_in_foul: false,
    };
    let Some(mut plan) = knowledge.add(&instance, 1) else { return stages };
    let mut standing = None;
    loop {
        stages.push(Stage { ply: moves.len(), plan, instance: instance.clone() });
        let [earlier @ .., action, reply] = moves else { break };
        moves = earlier;
        board.undo();
        // R1: the instance is one thing to stop, and the known rules must find another.
        let threat = standing
            .take()
            .or_else(|| second_threat(knowledge, matcher, board, &instance, *reply, winner));
        if threat.is_none()
            && (instance.flow.len() > 1 || board.allows(winner.opponent(), instance.flow[0]))
        {
            break;
        }
        board.undo();
        let before = instance.before(*action, threat.as_ref());
        let is_used = |step: u8| {
            before
                .basics
                .iter()
                .any(|basic| (basic.step > 0) == (step > 0) && basic.has_action(*action))
        };
        match (is_used(0), is_used(1)) {
            // The action only blocked a four, and the threat is older.
            (false, false) if threat.is_some() => standing = threat,
            (false, _) if threat.is_some() => break,
            // The instance was there without this threat, which is therefore no part of the explanation.
            (true, false) if instance.flow.len() > 1 && stands(&instance, board, winner) => {}
            // R2, with the facts of the next state rewritten.
            _ => match knowledge.add(&before, 1) {
                Some(id) => (plan, instance) = (id, before),
                None => break,
            },
        }
    }
    stages
}

fn stands(instance: &PlanInstance, board: &mut ThreatBoard, winner: Player) -> bool {
    if instance.is_by_fours() {
        instance.wins(board, winner)
    } else {
        instance.is_playable(board, winner)
    }
}

/// Another action that the loser had to stop: the one that its reply did, or else a second five.
fn second_threat(
    knowledge: &Knowledge,
    matcher: &mut Matcher,
    board: &mut ThreatBoard,
    instance: &PlanInstance,
    reply: Point,
    winner: Player,
) -> Option<PlanInstance> {
    // R1 puts the shallower first. A loser who stopped the deeper one was not defenceless.
    let filter =
        PlanFilter { lengths: 1..=instance.flow.len().min(DEEPEST_THREAT), by_fours: true };
    let found = matcher.find(knowledge, board, winner, filter, &mut |board, _, threat| {
        let is_answered =
            threat.is_touched_by(reply) || (threat.flow.len(), instance.flow.len()) == (1, 1);
        threat.flow[0] != instance.flow[0]
            && is_answered
            && !threat.ends_in_foul
            && threat.is_playable(board, winner)
    });
    found.map(|(_, threat)| threat)
}
