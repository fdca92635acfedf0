use kiban_game::proof::{INFINITY, ProofNumbers};
use kiban_shogi::mate::Hand;

/// A number of plies to mate. It is -1 just after a futile drop that ends the line.
pub type Plies = i16;

/// No bound; as a lower bound, no mate.
pub const UNBOUNDED: Plies = Plies::MAX;
/// A disproof that holds on every path.
pub const NO_LOOP: u16 = u16::MAX;

/// `plies` and `more`, where no bound stays none.
#[inline]
pub fn add(plies: Plies, more: Plies) -> Plies {
    if plies == UNBOUNDED { plies } else { plies.saturating_add(more) }
}

/// What is known of a node under a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub pn: u32,
    pub dn: u32,
    /// A proof holds for any attacker's hand that covers this one, and a disproof for any that
    /// this one covers.
    pub hand: Hand,
    /// Of a proof, its longest line. Of a disproof, what any mate would take at least.
    pub plies: Plies,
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
    pub fn proved_plies(self) -> Option<Plies> {
        self.is_proved().then_some(self.plies)
    }

    #[inline]
    pub const fn open(pn: u32, dn: u32) -> Self {
        Self { pn, dn, hand: Hand::EMPTY, plies: 0, loop_depth: NO_LOOP }
    }

    #[inline]
    pub const fn proved(hand: Hand, plies: Plies) -> Self {
        Self { hand, plies, ..Self::open(0, INFINITY) }
    }

    #[inline]
    pub const fn disproved(hand: Hand, plies: Plies) -> Self {
        Self { hand, plies, ..Self::open(INFINITY, 0) }
    }
}
