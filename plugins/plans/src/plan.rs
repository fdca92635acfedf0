//! A plan instance free of coordinates, split into a sub-plan for each line.

use arrayvec::ArrayVec;

use crate::{BasicPlan, PlanInstance};

/// The most actions in a flow.
pub const MAX_ACTIONS: usize = 16;
/// The most variables in a plan, and in one of its sub-plans.
pub const MAX_VARIABLES: usize = 32;
pub const MAX_ON_A_LINE: usize = 8;

/// The places of the bits that are set, from the lowest.
pub fn bits(set: u32) -> impl Iterator<Item = u8> {
    kiban_game::bits(set.into()).map(|place| place as u8)
}

/// A basic plan of a sub-plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Member {
    /// The number of its actions.
    pub depth: u8,
    /// A bit for each of the sub-plan's variables that is one of them.
    pub variables: u8,
}

/// The shape of a sub-plan, which the paper names `sgD-N`.
pub type Kind = ArrayVec<Member, MAX_ON_A_LINE>;

/// The basic plans on one line.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SubPlan {
    /// Shallowest first.
    pub kind: Kind,
    /// The plan's variables that lie on the line, in rising order.
    pub variables: ArrayVec<u8, MAX_ON_A_LINE>,
    /// Each member's [`BasicPlan::step`].
    pub steps: ArrayVec<u8, MAX_ON_A_LINE>,
}

/// A strategic plan. Its first variables are the actions of its flow; any others link the lines of
/// one threat. Only depths are constants.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Plan {
    /// In the order of matching: the shallowest first, and then the shallowest that is linked.
    pub parts: Vec<SubPlan>,
    /// As in a [`PlanInstance`].
    pub threats: Vec<u8>,
    /// As in a [`PlanInstance`].
    pub ends_in_foul: bool,
}

impl Plan {
    /// Generalises `instance`, unless it is too large.
    pub fn of(instance: &PlanInstance) -> Option<Self> {
        if instance.flow.len() > MAX_ACTIONS {
            return None;
        }
        let mut points = instance.flow.clone();
        let mut lines: Vec<Vec<(BasicPlan, u32)>> = Vec::new();
        for &basic in &instance.basics {
            let crosses = |it: &&BasicPlan| it.step == basic.step && it.line() != basic.line();
            let links =
                |point| instance.basics.iter().filter(crosses).any(|it| it.has_action(point));
            // The other actions are only there to be blocked, and get no variable.
            let mut variables = 0;
            for point in basic.actions().filter(|&point| {
                instance.flow[..=basic.step.into()].contains(&point) || links(point)
            }) {
                if !points.contains(&point) {
                    points.push(point);
                }
                let place = points.iter().position(|&known| known == point);
                variables |= 1 << place.filter(|&place| place < MAX_VARIABLES)?;
            }
            match lines.iter_mut().find(|members| members[0].0.line() == basic.line()) {
                Some(members) => members.push((basic, variables)),
                None => lines.push(vec![(basic, variables)]),
            }
        }
        let mut left: Vec<SubPlan> =
            lines.iter().map(|members| SubPlan::of(members)).collect::<Option<_>>()?;
        let (mut parts, mut bound) = (Vec::with_capacity(left.len()), 0);
        let order = |part: &SubPlan, bound: u32| {
            (part.mask() & bound == 0, part.kind[0].depth, part.mask())
        };
        while let Some(next) =
            (0..left.len()).min_by_key(|&place| (order(&left[place], bound), &left[place]))
        {
            bound |= left[next].mask();
            parts.push(left.swap_remove(next));
        }
        let flow = (1 << instance.flow.len()) - 1;
        (bound & flow == flow).then(|| Self {
            parts,
            threats: instance.threats.clone(),
            ends_in_foul: instance.ends_in_foul,
        })
    }

    /// The number of actions in its flow, which is its depth as a rule.
    pub fn length(&self) -> usize {
        self.threats.len()
    }

    /// Whether every threat is a four.
    pub fn is_by_fours(&self) -> bool {
        self.threats.iter().all(|&depth| depth <= 1)
    }
}

impl SubPlan {
    fn of(members: &[(BasicPlan, u32)]) -> Option<Self> {
        let all = members.iter().fold(0, |all, member| all | member.1);
        if members.len().max(all.count_ones() as usize) > MAX_ON_A_LINE {
            return None;
        }
        let variables = ArrayVec::<u8, MAX_ON_A_LINE>::from_iter(bits(all));
        let local = |mask: u32| {
            variables
                .iter()
                .rev()
                .fold(0, |bits, variable| bits << 1 | (mask >> variable & 1) as u8)
        };
        let member = |&(basic, mask): &(BasicPlan, u32)| {
            (Member { depth: basic.depth(), variables: local(mask) }, basic.step)
        };
        let mut members: ArrayVec<_, MAX_ON_A_LINE> = members.iter().map(member).collect();
        members.sort_unstable();
        let (kind, steps) = members.into_iter().unzip();
        Some(Self { kind, variables, steps })
    }

    fn mask(&self) -> u32 {
        self.variables.iter().fold(0, |mask, variable| mask | 1 << variable)
    }
}

/// A plan's place in the order of learning, from 0. Users see it counted from 1.
pub type PlanId = u32;
