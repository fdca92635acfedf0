use super::Kind;

/// The pieces in a hand, a byte for each kind, so that hands compare and combine as one number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Hand(pub u64);

const HIGH_BITS: u64 = 0x8080_8080_8080_8080;

impl Hand {
    /// No pieces.
    pub const EMPTY: Self = Self(0);
    /// Every piece of a set.
    pub const FULL: Self = Self(u64::from_le_bytes([0, 18, 4, 4, 4, 2, 2, 4]));

    /// One piece. [`Kind::NONE`] gives the empty hand.
    #[inline]
    pub const fn one(kind: Kind) -> Self {
        Self((1 << (8 * (kind.0 & 7))) & !1)
    }

    /// How many of `kind` it holds.
    #[inline]
    pub const fn count(self, kind: Kind) -> u8 {
        (self.0 >> (8 * (kind.0 & 7))) as u8
    }

    /// How many pieces it holds.
    #[inline]
    pub const fn total(self) -> u32 {
        (self.0.wrapping_mul(0x0101_0101_0101_0101) >> 56) as u32
    }

    /// One of the kinds that it holds.
    #[inline]
    pub fn any_kind(self) -> Option<Kind> {
        (self != Self::EMPTY).then(|| Kind(self.0.trailing_zeros() as u8 / 8))
    }

    /// Whether it has at least as many of every kind as `other`.
    #[inline]
    pub const fn covers(self, other: Self) -> bool {
        ((self.0 | HIGH_BITS) - other.0) & HIGH_BITS == HIGH_BITS
    }

    /// Both hands together.
    #[inline]
    pub const fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    /// What is left after taking away `other`, as far as that goes.
    #[inline]
    pub const fn minus(self, other: Self) -> Self {
        let difference = (self.0 | HIGH_BITS) - other.0;
        let enough = difference & HIGH_BITS;
        Self(difference & (enough - (enough >> 7)))
    }

    /// The larger count of every kind.
    #[inline]
    pub const fn union(self, other: Self) -> Self {
        other.plus(self.minus(other))
    }

    /// The smaller count of every kind.
    #[inline]
    pub const fn common(self, other: Self) -> Self {
        Self(self.0 - self.minus(other).0)
    }

    /// Its pieces of the kinds that `other` has none of.
    #[inline]
    pub const fn of_kinds_not_in(self, other: Self) -> Self {
        let present = (other.0 + !HIGH_BITS) & HIGH_BITS;
        Self(self.0 & !(present - (present >> 7)))
    }
}
