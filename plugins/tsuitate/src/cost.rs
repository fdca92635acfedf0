/// What a line costs the attacker, in the paper's order: plies, then fouls, then fewer pieces left.
///
/// The three are digits of one number, so a bound on all of them is one comparison, and taking a
/// step off a bound is one subtraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost(pub u32);

/// The largest foul allowance. It stays below half the fouls' radix, so that a borrow from the
/// plies leaves more fouls than any line can have.
pub const MAX_FOULS: u8 = 30;

impl Cost {
    const RADIX: u32 = 64;
    const PLY: u32 = Self::RADIX * Self::RADIX;

    pub const ZERO: Self = Self(0);
    /// No bound; as a lower bound, no mate.
    pub const INFINITE: Self = Self(u32::MAX);
    pub const FOUL: Self = Self(Self::RADIX);
    /// A check and its answer.
    pub const EXCHANGE: Self = Self(2 * Self::PLY);

    /// A mating move that leaves `pieces` in hand.
    pub const fn mate(pieces: u32) -> Self {
        Self(Self::PLY + Self::RADIX - 1 - pieces)
    }

    /// Below every line of this many plies, and above every shorter one.
    pub const fn at_least(plies: u32) -> Self {
        Self(plies * Self::PLY)
    }

    /// Above every line of this many plies, and below every longer one.
    pub const fn at_most(plies: u32) -> Self {
        Self((plies + 1) * Self::PLY - 1)
    }

    pub const fn plies(self) -> u32 {
        self.0 / Self::PLY
    }

    pub const fn fouls(self) -> u32 {
        self.0 / Self::RADIX % Self::RADIX
    }

    pub const fn pieces_left(self) -> u32 {
        Self::RADIX - 1 - self.0 % Self::RADIX
    }

    /// The bound that only a better line meets.
    pub const fn better(self) -> Self {
        Self(self.0 - 1)
    }

    #[inline]
    pub const fn plus(self, step: Self) -> Self {
        Self(self.0.saturating_add(step.0))
    }

    #[inline]
    pub fn minus(self, step: Self) -> Self {
        if self == Self::INFINITE { self } else { Self(self.0.saturating_sub(step.0)) }
    }
}
