//! How the search differs by the answer that it expects.

use crate::value::{Plies, UNBOUNDED};

/// Nearer than this to the bound, a node is the easier to refute the fewer plies it has left.
const NEAR_BOUND: u32 = 24;

/// It changes the order of the search, and never the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// To find a mate.
    Proof,
    /// To show that there is none within the bound, as when a known mate is tested for a shorter one.
    Disproof,
}

impl Aim {
    /// The aim at a node with this `bound`.
    #[inline]
    pub fn under(self, bound: Plies) -> Self {
        if bound == UNBOUNDED { Self::Proof } else { self }
    }

    /// The number at which the best child gives way to one with the number `second`.
    #[inline]
    pub fn child_threshold(self, attacks: bool, second: u32) -> u32 {
        second.saturating_add(match (self, attacks) {
            // Staying until the child is a little past the second best saves re-expansions.
            (Self::Proof, _) => second / 6 + 10,
            // Every check must be refuted in the end, so little is lost by finishing this one.
            (Self::Disproof, true) => second.saturating_add(300),
            (Self::Disproof, false) => second / 20 + 3,
        })
    }

    /// The number up to which a thread takes another child, when the best has the number `least` and
    /// is busy. Where all the children must be settled anyway, another is little of a gamble.
    #[inline]
    pub fn busy_child_limit(self, attacks: bool, least: u32) -> u32 {
        let (factor, more) = match (self, attacks) {
            (Self::Proof, true) => (3, 40),
            (Self::Proof, false) => (2, 10),
            (Self::Disproof, true) => (20, 2000),
            (Self::Disproof, false) => (1, 0),
        };
        least.saturating_mul(factor).saturating_add(more)
    }

    /// The first numbers under `bound`, for those that are estimated without one.
    #[inline(always)]
    pub fn initial_numbers(self, bound: Plies, (pn, dn): (u32, u32)) -> (u32, u32) {
        let left = bound.max(0) as u32 + 1;
        let is_near = self == Self::Disproof && left < NEAR_BOUND;
        (pn, if is_near { (dn * left / NEAR_BOUND).max(1) } else { dn })
    }
}
