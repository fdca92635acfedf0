//! The squares that a side attacks.

use crate::mate::{ATTACKER, Bits, Board, Kind, Square, bit};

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
        Self::with_sliders(board, side, |_, _, _| {})
    }

    /// The same, and `visit` gets each piece that slides like a lance, a bishop or a rook: which of
    /// those it is, its square and the squares that it attacks.
    #[inline(always)]
    pub fn with_sliders(
        board: &Board,
        side: usize,
        mut visit: impl FnMut(Kind, Square, Bits),
    ) -> Self {
        let pawns = board.pieces(side) & board.moving_like(Kind::PAWN);
        let mut control =
            Self { once: if side == ATTACKER { pawns >> 1 } else { pawns << 1 }, twice: 0 };
        board.for_each_attack(
            side,
            #[inline(always)]
            |slider, at, mut reached| {
                if slider != Kind::NONE {
                    visit(slider, at, reached);
                } else if at == board.king_square(side) {
                    reached = 0;
                }
                control.add(reached);
            },
        );
        control
    }

    /// Counts in one more piece, which attacks `squares`.
    #[inline(always)]
    pub fn add(&mut self, squares: Bits) {
        self.twice |= self.once & squares;
        self.once |= squares;
    }

    /// The attackers of a square, up to two.
    #[inline(always)]
    pub fn count(self, square: u8) -> usize {
        usize::from(self.once & bit(square) != 0) + usize::from(self.twice & bit(square) != 0)
    }
}
