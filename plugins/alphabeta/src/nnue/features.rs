//! The numbers that the format gives to pieces, and the features made of them.

use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, Kind, Square, squares};

/// The piece numbers below this are of pieces in hand.
const ON_BOARD: usize = 90;
/// The number of the own king on square 0. The other king's numbers follow its 81.
const KINGS: usize = ON_BOARD + 18 * 81;
/// The pieces of a full set, without the kings.
const FULL_SET: usize = 38;
/// Where a king is taken to stand in a problem that lacks it.
const HOME: Square = 44;

/// What a network sees of a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeatureSet {
    /// Each piece and king by itself.
    KP,
    /// Each piece, paired with the own king's square.
    HalfKP,
    /// Each piece and king, paired with the own king's square, which is mirrored into files 1 to 5.
    HalfKAMirrored,
}

impl FeatureSet {
    /// The number of features.
    pub const fn count(self) -> usize {
        match self {
            Self::KP => KINGS + 2 * 81,
            Self::HalfKP => 81 * KINGS,
            Self::HalfKAMirrored => 45 * (KINGS + 81),
        }
    }

    /// The features of the board's attacker.
    #[inline(always)]
    pub fn view(self, board: &Board) -> View {
        View { set: self, king: if self == Self::KP { 0 } else { king(board) } }
    }
}

/// The square of the attacker's king.
#[inline]
pub fn king(board: &Board) -> Square {
    board.king(ATTACKER).unwrap_or(HOME)
}

/// Numbers the features for one player. Between equal views, a move changes only a few features.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct View {
    set: FeatureSet,
    /// The own king's square, or 0 if no other piece's feature depends on it.
    pub king: Square,
}

impl View {
    #[inline(always)]
    fn mirrored(self, square: Square) -> usize {
        let is_mirrored = self.set == FeatureSet::HalfKAMirrored && self.king >= 45;
        usize::from(if is_mirrored { 72 - square / 9 * 9 + square % 9 } else { square })
    }

    #[inline(always)]
    fn feature(self, piece: usize) -> usize {
        let pieces = if self.set == FeatureSet::HalfKP { KINGS } else { KINGS + 81 };
        pieces * self.mirrored(self.king) + piece
    }

    /// The feature of a piece on the board, if it has one.
    #[inline(always)]
    pub fn placed(self, owner: usize, kind: Kind, square: Square) -> Option<usize> {
        /// By kind. Whatever moves like a gold counts as one.
        const ORDER: [usize; 16] = [0, 0, 1, 2, 3, 5, 7, 4, 0, 4, 4, 4, 4, 6, 8, 0];
        let first = match (kind, self.set) {
            (Kind::NONE, _) | (Kind::KING, FeatureSet::HalfKP) => return None,
            (Kind::KING, FeatureSet::KP) => KINGS + 81 * owner,
            (Kind::KING, FeatureSet::HalfKAMirrored) => KINGS,
            _ => ON_BOARD + 81 * (2 * ORDER[kind.index()] + owner),
        };
        Some(self.feature(first + self.mirrored(square)))
    }

    /// The feature of a piece in a hand that holds `others` of its kind before it.
    #[inline(always)]
    pub fn held(self, owner: usize, kind: Kind, others: u8) -> usize {
        /// By kind and owner.
        const FIRST: [[usize; 2]; 8] =
            [[0, 0], [1, 20], [39, 44], [49, 54], [59, 64], [79, 82], [85, 88], [69, 74]];
        self.feature(FIRST[kind.index() & 7][owner] + usize::from(others))
    }

    /// Piece number 0, once for each piece that is out of play, as in a handicap game.
    pub fn absent(self, board: &Board) -> impl Iterator<Item = usize> {
        let placed = squares(board.occupied()).filter(|&at| board.kind_at(at) != Kind::KING);
        let held = board.hand(ATTACKER).total() + board.hand(DEFENDER).total();
        let count = FULL_SET.saturating_sub(placed.count() + held as usize);
        std::iter::repeat_n(self.feature(0), count)
    }
}
