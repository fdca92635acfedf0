//! The squares that a side attacks.

use crate::mate::{ATTACKER, Bits, Board, Kind};

/// The squares that one side's pieces attack or guard, its king apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Control {
    /// By at least one piece.
    pub once: Bits,
    /// By at least two.
    pub twice: Bits,
}

impl Control {
    /// That of `side`.
    #[inline(always)]
    pub fn of(board: &Board, side: usize) -> Self {
        let pawns = board.pieces(side) & board.moving_like(Kind::PAWN);
        let mut control =
            Self { once: if side == ATTACKER { pawns >> 1 } else { pawns << 1 }, twice: 0 };
        board.for_each_attack(
            side,
            #[inline(always)]
            |at, reached| {
                let reached = if at == board.king_square(side) { 0 } else { reached };
                control.twice |= control.once & reached;
                control.once |= reached;
            },
        );
        control
    }

    /// The same squares as the other player sees them.
    #[inline(always)]
    pub fn turned(self) -> Self {
        let turn = |bits: Bits| bits.reverse_bits() >> (128 - 81);
        Self { once: turn(self.once), twice: turn(self.twice) }
    }

    /// The attackers of a square, up to two.
    #[inline(always)]
    pub fn count(self, square: u8) -> usize {
        (self.once >> square & 1) as usize + (self.twice >> square & 1) as usize
    }
}
