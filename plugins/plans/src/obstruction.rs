//! Finds the opponent's plans on a board, and the constraints that they bring into force.

use kiban_game::Player;
use kiban_renju::Point;
use kiban_renju::threats::ThreatBoard;

use crate::constraints::{Constraints, Detour};
use crate::{Knowledge, Matcher, PlanFilter, PlanId, PlanInstance};

/// The most actions in an obstructing plan.
pub const MAX_OBSTACLE_ACTIONS: usize = 5;
const OBSTACLES: PlanFilter = PlanFilter { lengths: 1..=MAX_OBSTACLE_ACTIONS, by_fours: true };

/// The opponent's playable plans by fours, shortest first.
pub fn obstacles(
    knowledge: &Knowledge,
    matcher: &mut Matcher,
    board: &mut ThreatBoard,
    player: Player,
) -> Vec<(PlanId, PlanInstance)> {
    const MOST: usize = 64;
    let (mut found, opponent) = (Vec::new(), player.opponent());
    matcher.find(knowledge, board, opponent, OBSTACLES, &mut |board, id, instance| {
        if instance.is_playable(board, opponent) {
            found.push((id, instance.clone()));
        }
        found.len() == MOST
    });
    found
}

impl Detour {
    /// The point to play instead, if all its obstacles are among those `found`.
    pub fn substitute(
        &self,
        found: &[(PlanId, PlanInstance)],
        board: &ThreatBoard,
        player: Player,
    ) -> Option<Point> {
        let instances = || {
            found.iter().filter(|(id, _)| self.obstacles.contains(id)).map(|(_, instance)| instance)
        };
        if !self.obstacles.iter().all(|id| found.iter().any(|(present, _)| present == id)) {
            return None;
        }
        let first = instances().next()?;
        let actions = first.basics.iter().flat_map(|basic| basic.actions());
        std::iter::once(first.flow[0]).chain(actions).find(|&point| {
            board.allows(player, point)
                && (self.obstacles.len() == 1
                    || instances().all(|instance| instance.is_touched_by(point)))
        })
    }
}

/// The detour that applies to an action whose threat has this depth, with its substitute. The one
/// against the quickest obstacle wins, and then the one that covers the most.
pub fn detour<'a>(
    knowledge: &Knowledge,
    constraints: &'a Constraints,
    depth: u8,
    found: &[(PlanId, PlanInstance)],
    board: &ThreatBoard,
    player: Player,
) -> Option<(&'a Detour, Point)> {
    let quickest =
        |detour: &Detour| detour.obstacles.iter().map(|&id| knowledge[id].plan.length()).min();
    let applying = constraints.detours.iter().filter(|detour| depth >= detour.depth);
    let possible =
        applying.filter_map(|detour| Some((detour, detour.substitute(found, board, player)?)));
    possible.min_by_key(|(detour, _)| (quickest(detour), std::cmp::Reverse(detour.obstacles.len())))
}

/// Whether `instance` can be played through without meeting a veto at any of its steps.
pub fn admits(
    knowledge: &Knowledge,
    constraints: &Constraints,
    matcher: &mut Matcher,
    board: &mut ThreatBoard,
    player: Player,
    instance: &PlanInstance,
) -> bool {
    /// A reply that touches nothing.
    const NOWHERE: Point = Point { x: u8::MAX, y: u8::MAX };
    let rests: Vec<PlanInstance> =
        std::iter::successors(Some(instance.clone()), |rest| rest.after(NOWHERE)).collect();
    instance.plays_from(0, board, player, &mut |board, step| {
        let Some(plan) = knowledge.id_of(&rests[step]) else { return true };
        let vetoes = &constraints.vetoes;
        vetoes.range((plan, 0)..=(plan, PlanId::MAX)).next().is_none()
            || obstacles(knowledge, matcher, board, player)
                .iter()
                .all(|&(obstacle, _)| !vetoes.contains(&(plan, obstacle)))
    })
}
