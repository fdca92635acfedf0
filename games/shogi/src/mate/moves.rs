/// The side that gives check.
pub const ATTACKER: usize = 0;
/// The side that evades.
pub const DEFENDER: usize = 1;

/// `9 * file + rank`, both from 0, as in rsshogi. The attacker moves towards rank 0.
pub type Square = u8;

/// A kind of piece, numbered as in rsshogi; 0 is no piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind(pub u8);

#[allow(missing_docs, reason = "the names say it")]
impl Kind {
    pub const NONE: Self = Self(0);
    pub const PAWN: Self = Self(1);
    pub const LANCE: Self = Self(2);
    pub const KNIGHT: Self = Self(3);
    pub const SILVER: Self = Self(4);
    pub const BISHOP: Self = Self(5);
    pub const ROOK: Self = Self(6);
    pub const GOLD: Self = Self(7);
    pub const KING: Self = Self(8);
    pub const HORSE: Self = Self(13);
    pub const DRAGON: Self = Self(14);

    /// The kinds that a hand can hold, cheapest first.
    pub const IN_HAND: [Self; 7] =
        [Self::PAWN, Self::LANCE, Self::KNIGHT, Self::SILVER, Self::GOLD, Self::BISHOP, Self::ROOK];

    #[inline]
    pub const fn index(self) -> usize {
        (self.0 & 15) as usize
    }

    #[inline]
    pub const fn can_promote(self) -> bool {
        self.0 < Self::GOLD.0
    }

    #[inline]
    pub const fn promoted(self) -> Self {
        Self(self.0 | 8)
    }

    /// What it becomes when captured.
    #[inline]
    pub const fn in_hand(self) -> Self {
        Self(self.0 & 7)
    }
}

/// A move in 16 bits, laid out as in rsshogi.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Move(pub u16);

impl Move {
    /// No move.
    pub const NONE: Self = Self(0);
    const DROP: u16 = 1 << 14;
    const PROMOTE: u16 = 1 << 15;

    /// A move on the board.
    #[inline]
    pub const fn new(from: Square, to: Square, promote: bool) -> Self {
        Self((from as u16) << 7 | to as u16 | if promote { Self::PROMOTE } else { 0 })
    }

    /// A drop.
    #[inline]
    pub const fn drop(kind: Kind, to: Square) -> Self {
        Self(Self::DROP | (kind.0 as u16) << 7 | to as u16)
    }

    /// The like move that ends on `to`.
    #[inline]
    pub const fn ending_on(self, to: Square) -> Self {
        Self(self.0 & !127 | to as u16)
    }

    /// Where it ends.
    #[inline]
    pub const fn to(self) -> Square {
        (self.0 & 127) as u8
    }

    /// Where a move on the board starts.
    #[inline]
    pub const fn from(self) -> Square {
        (self.0 >> 7 & 127) as u8
    }

    /// The kind that a drop places.
    #[inline]
    pub const fn dropped(self) -> Option<Kind> {
        if self.0 & Self::DROP == 0 { None } else { Some(Kind(self.from())) }
    }

    /// Whether it promotes.
    #[inline]
    pub const fn promotes(self) -> bool {
        self.0 & Self::PROMOTE != 0
    }
}

/// Checks or evasions, without allocation. No position has more than about a hundred of either.
pub type MoveList = arrayvec::ArrayVec<Move, 128>;
