use kiban_game::Player;
use kiban_renju::Point;
use kiban_renju::threats::{self, Threat, ThreatBoard};

use crate::BasicPlan;

/// A plan on a particular board.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlanInstance {
    /// The actions in order; the last makes five.
    pub flow: Vec<Point>,
    /// For each action, the depth of the threat that it makes: 0 for the five, 1 for a four, 2 for
    /// a three.
    pub threats: Vec<u8>,
    /// The basic plans of all those threats.
    pub basics: Vec<BasicPlan>,
    /// Whether the last four wins because its block is forbidden.
    pub ends_in_foul: bool,
}

impl PlanInstance {
    /// Whether every threat is a four.
    pub fn is_by_fours(&self) -> bool {
        self.threats.iter().all(|&depth| depth <= 1)
    }

    /// The actions before the five.
    pub fn approach(&self) -> &[Point] {
        &self.flow[..self.flow.len() - 1]
    }

    /// Whether a stone on `point` would take an action of one of its basic plans.
    pub fn is_touched_by(&self, point: Point) -> bool {
        self.basics.iter().any(|basic| basic.has_action(point))
    }

    /// Whether it can be played from `step` on, if each four is blocked and nothing else is answered.
    /// That rules out fouls, and blocks that land on a later action. `visit` sees the board after
    /// each action and its block, and can refuse it. The threat board is left as it was.
    pub fn plays_from(
        &self,
        step: usize,
        board: &mut ThreatBoard,
        player: Player,
        visit: &mut dyn FnMut(&mut ThreatBoard, usize) -> bool,
    ) -> bool {
        let (action, opponent) = (self.flow[step], player.opponent());
        if self.threats[step] == 0
            || !board.board().is_empty(action)
            || !board.allows(player, action)
        {
            return board.makes(player, action, Threat::Five);
        }
        board.place(player, action);
        let mut fives = board.points(player, Threat::Five).iter();
        let plays = match (fives.next(), fives.next()) {
            (None, _) => {
                self.threats[step] > 1
                    && visit(board, step)
                    && self.plays_from(step + 1, board, player, visit)
            }
            (Some(block), None) if board.allows(opponent, block) => {
                board.place(opponent, block);
                let plays = visit(board, step) && self.plays_from(step + 1, board, player, visit);
                board.undo();
                plays
            }
            _ => true,
        };
        board.undo();
        plays
    }

    /// [`plays_from`](Self::plays_from) the first action, with no further condition.
    pub fn is_playable(&self, board: &mut ThreatBoard, player: Player) -> bool {
        self.plays_from(0, board, player, &mut |_, _| true)
    }

    /// Whether it is by fours and wins against every defence, the opponent's own fours included.
    pub fn wins(&self, board: &mut ThreatBoard, player: Player) -> bool {
        match self.approach() {
            _ if self.ends_in_foul && !board.can_foul(player.opponent()) => false,
            [] => board.makes(player, self.flow[0], Threat::Five),
            fours => self.is_by_fours() && threats::wins(board, player, fours),
        }
    }

    /// What is left after its first action and `reply`, unless the reply blocks it.
    pub fn after(&self, reply: Point) -> Option<Self> {
        let later = self.basics.iter().filter(|basic| basic.step > 0);
        let basics = later.map(|&basic| BasicPlan {
            empties: basic.empties & !basic.bit(self.flow[0]),
            step: basic.step - 1,
            ..basic
        });
        let rest = Self {
            flow: self.flow[1..].into(),
            threats: self.threats[1..].into(),
            basics: basics.collect(),
            ..*self
        };
        (!rest.flow.is_empty() && !rest.is_touched_by(reply)).then_some(rest)
    }

    /// The instance one turn earlier, which starts with the `action` that made `threat`. This is the
    /// paper's rewriting of facts about the next state into facts about the present one.
    pub fn before(&self, action: Point, threat: Option<&Self>) -> Self {
        let first = threat.into_iter().flat_map(|threat| &threat.basics).map(|&basic| (basic, 0));
        let all = first.chain(self.basics.iter().map(|&basic| (basic, basic.step + 1)));
        Self {
            flow: [&[action], &self.flow[..]].concat(),
            threats: [&[threat.map_or(1, |threat| threat.flow.len() as u8)], &self.threats[..]]
                .concat(),
            basics: all
                .map(|(basic, step)| BasicPlan {
                    empties: basic.empties | basic.bit(action),
                    step,
                    ..basic
                })
                .collect(),
            ends_in_foul: self.ends_in_foul || threat.is_none(),
        }
    }
}
