use kiban_game::proof::{INFINITY, MAX_SUM, ProofNumbers};

use crate::cost::Cost;

/// A disproof that holds for every foul allowance.
pub const ANY_FOULS: u8 = u8::MAX;
/// A disproof in which no uncertainty cut-off took part.
pub const NO_CAP: u16 = u16::MAX;
/// In the place of a cut-off, it marks a disproof that may need a futile interposition. The others
/// also hold as composers count.
pub const NEEDS_FUTILE: u16 = NO_CAP - 1;
/// A disproof that holds on every path.
pub const NO_LOOP: u16 = u16::MAX;

/// What is known of a node under a bound and a foul allowance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub pn: u32,
    pub dn: u32,
    /// Of a proof, its worst line. Of a disproof, what any proof would cost at least.
    pub cost: Cost,
    /// Of a proof, the most fouls on any line. Of a disproof, the allowance up to which it holds.
    pub fouls: u8,
    /// The cut-off on uncertainty up to which a disproof holds.
    pub cap: u16,
    /// The depth of the shallowest node that a disproof needs on the path, because play repeats it.
    pub loop_depth: u16,
}

impl ProofNumbers for Value {
    #[inline]
    fn numbers(&self) -> (u32, u32) {
        (self.pn, self.dn)
    }
}

impl Value {
    pub const fn open(pn: u32, dn: u32) -> Self {
        Self { pn, dn, cost: Cost::ZERO, fouls: 0, cap: NO_CAP, loop_depth: NO_LOOP }
    }

    pub const fn proved(cost: Cost, fouls: u8) -> Self {
        Self { cost, fouls, ..Self::open(0, INFINITY) }
    }

    /// A disproof without conditions.
    pub const fn disproved(cost: Cost) -> Self {
        Self { cost, fouls: ANY_FOULS, ..Self::open(INFINITY, 0) }
    }

    /// The value as the parent sees it, one `step` earlier.
    #[inline]
    pub fn after(self, step: Cost) -> Self {
        Self {
            cost: self.cost.plus(step),
            fouls: self.fouls.saturating_add(u8::from(step == Cost::FOUL)),
            ..self
        }
    }

    /// The value of a choice between `values`, of which one must be proved.
    #[inline]
    pub fn any(values: impl Iterator<Item = Self> + Clone) -> Self {
        let (pn, dn) = least_and_sum(values.clone().map(|value| (value.pn, value.dn)));
        match (pn, dn) {
            (0, _) => values.filter(Self::is_proved).min_by_key(|value| (value.cost, value.fouls)),
            (_, 0) => values.reduce(|all, one| Self {
                cost: all.cost.min(one.cost),
                fouls: all.fouls.min(one.fouls),
                cap: all.cap.min(one.cap),
                loop_depth: all.loop_depth.min(one.loop_depth),
                ..all
            }),
            _ => Some(Self::open(pn, dn)),
        }
        .unwrap_or(Self::disproved(Cost::INFINITE))
    }

    /// The value of `values`, which must all be proved.
    #[inline]
    pub fn all(values: impl Iterator<Item = Self> + Clone) -> Self {
        let (dn, pn) = least_and_sum(values.clone().map(|value| (value.dn, value.pn)));
        match (pn, dn) {
            (_, 0) => values
                .filter(Self::is_disproved)
                .max_by_key(|value| (value.cap, value.loop_depth, value.cost, value.fouls)),
            (0, _) => values
                .reduce(|all, one| Self::proved(all.cost.max(one.cost), all.fouls.max(one.fouls))),
            _ => Some(Self::open(pn, dn)),
        }
        .unwrap_or(Self::proved(Cost::ZERO, 0))
    }
}

#[inline]
fn least_and_sum(pairs: impl Iterator<Item = (u32, u32)>) -> (u32, u32) {
    let (least, sum) =
        pairs.fold((INFINITY, 0), |(least, sum), (a, b)| (least.min(a), sum + u64::from(b)));
    (least, sum.min(MAX_SUM.into()) as u32)
}
