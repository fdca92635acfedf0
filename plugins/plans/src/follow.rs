//! The paper's player: it follows a plan until that is blocked, and then matches again.

use kiban_game::Player;
use kiban_renju::Point;
use kiban_renju::threats::{Mode, ThreatBoard};

use crate::obstruction::{admits, detour, obstacles};
use crate::{Constraints, Detour, Knowledge, Matcher, PlanFilter, PlanId, PlanInstance};

/// A move, and why.
#[derive(Clone, Debug)]
pub struct Decision {
    /// The move.
    pub point: Point,
    /// The plan that is followed.
    pub plan: PlanId,
    /// That plan on this board.
    pub instance: PlanInstance,
    /// The constraint that puts its next action off, if one does.
    pub detour: Option<Detour>,
}

/// Follows plans without checking them against the defences.
#[derive(Clone, Debug, Default)]
pub struct Follower {
    /// Whether it plays as if no lost game had taught it anything.
    pub ignores_constraints: bool,
    /// The instance whose first action was the last move, and the key of the board after it.
    under_way: Option<(PlanInstance, u64)>,
}

impl Follower {
    /// Drops the plan under way.
    pub fn forget(&mut self) {
        self.under_way = None;
    }

    /// The move of `player`, if any plan matches. `reply` is the opponent's last move.
    pub fn decide(
        &mut self,
        knowledge: &Knowledge,
        should_stop: &dyn Fn(u64) -> bool,
        board: &mut ThreatBoard,
        (player, reply): (Player, Option<Point>),
        mode: Mode,
    ) -> Option<Decision> {
        let none = Constraints::default();
        let constraints = if self.ignores_constraints { &none } else { &knowledge.constraints };
        let (mut matcher, mut second) = (Matcher::new(should_stop), Matcher::new(should_stop));
        let mut is_admitted = |board: &mut ThreatBoard, _, instance: &PlanInstance| {
            admits(knowledge, constraints, &mut second, board, player, instance)
        };
        let rest = self.under_way.take().zip(reply).and_then(|((instance, key), reply)| {
            let rest = instance.after(reply);
            let rest = rest.filter(|_| board.key_toggling(player.opponent(), reply) == key)?;
            let plan = knowledge.id_of(&rest)?;
            is_admitted(board, plan, &rest).then_some((plan, rest))
        });
        // A threat that was not answered leaves a shorter way than the one under way.
        let longest =
            rest.as_ref().map_or(*PlanFilter::ANY.lengths.end(), |(_, rest)| rest.flow.len() - 1);
        let filter = PlanFilter { lengths: 1..=longest, by_fours: mode == Mode::Vcf };
        let found = matcher.find(knowledge, board, player, filter, &mut is_admitted);
        let (plan, instance) = found.or(rest)?;
        // The opponent's plans must be seen even when the time for our own has run out.
        let found = obstacles(knowledge, &mut Matcher::new(&|work| work > 20_000), board, player);
        if let Some((detour, point)) =
            detour(knowledge, constraints, instance.threats[0], &found, board, player)
                .filter(|it| it.1 != instance.flow[0])
        {
            return Some(Decision { point, plan, instance, detour: Some(detour.clone()) });
        }
        board.place(player, instance.flow[0]);
        self.under_way = Some((instance.clone(), board.key()));
        board.undo();
        Some(Decision { point: instance.flow[0], plan, instance, detour: None })
    }
}
