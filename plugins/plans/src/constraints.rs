//! The conditions on the use of plans, which lost games teach.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::PlanId;

/// The paper's RC1: while the opponent has these plans, put an action off and block them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Detour {
    /// It applies to actions whose threat is at least this deep.
    pub depth: u8,
    /// With one, the substitute is its first action. More make the paper's composition, whose
    /// substitute is an action of them all.
    pub obstacles: Vec<PlanId>,
}

/// All the constraints.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Constraints {
    /// From failures of type A.
    pub detours: BTreeSet<Detour>,
    /// The paper's RC2, from failures of type B: a plan fails if the opponent has the second plan
    /// after its first action.
    pub vetoes: BTreeSet<(PlanId, PlanId)>,
}

impl Constraints {
    /// Of both kinds.
    pub(crate) fn count(&self) -> usize {
        self.detours.len() + self.vetoes.len()
    }

    /// With the new id of each plan. Those that name a plan without one are left out.
    pub(crate) fn renumbered(&self, ids: &[Option<PlanId>]) -> Self {
        let new = |id: &PlanId| ids.get(*id as usize).copied().flatten();
        let detours = self.detours.iter().filter_map(|detour| {
            let obstacles = detour.obstacles.iter().map(new).collect::<Option<_>>()?;
            Some(Detour { obstacles, ..*detour })
        });
        let vetoes = self.vetoes.iter().filter_map(|(plan, obstacle)| new(plan).zip(new(obstacle)));
        Self { detours: detours.collect(), vetoes: vetoes.collect() }
    }
}
