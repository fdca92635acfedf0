//! What a run of captures on one square wins.

use super::{Control, Node};
use crate::mate::tables::{bit, table};
use crate::mate::{ATTACKER, DEFENDER, Kind, Move, squares};

static VALUES: [i32; 16] =
    [0, 100, 300, 350, 500, 800, 950, 550, 0, 500, 500, 520, 540, 1000, 1250, 0];

/// The customary worth of a piece, in hundredths of a pawn. A king has none.
#[inline]
pub const fn value(kind: Kind) -> i32 {
    VALUES[kind.index()]
}

/// What changes hands when the piece is taken: it leaves the board and joins the other hand.
#[inline]
const fn stake(kind: Kind) -> i32 {
    value(kind) + value(kind.in_hand())
}

/// By kind: the [`stake`], and for the king more than any other's.
static COSTS: [i32; 16] = table!(kind in 16, 0, match Kind(kind as u8) {
    Kind::KING => i16::MAX as i32,
    kind => stake(kind),
});

impl Node {
    /// The material that the move wins at once.
    #[inline(always)]
    pub fn gain(&self, mv: Move) -> i32 {
        let board = self.board();
        stake(board.kind_at(mv.to())) + value(board.arriver(mv)) - value(board.mover(mv))
    }

    /// For the mover and then for the opponent, the [`value`] of its best piece under attack, or a
    /// third of that if the piece has a guard. Kings and hanging pawns do not count. `controls`
    /// are in the same order.
    #[inline(always)]
    pub fn hanging(&self, controls: &[Control; 2]) -> [i32; 2] {
        let (board, mut most) = (self.board(), [0; 2]);
        for side in [ATTACKER, DEFENDER] {
            let pieces = board.pieces(side) & !board.moving_like(Kind::PAWN);
            for at in squares(pieces & controls[side ^ 1].once) {
                let (whole, is_guarded) =
                    (value(board.kind_at(at)), controls[side].once & bit(at) != 0);
                most[side] = most[side].max(if is_guarded { whole / 3 } else { whole });
            }
        }
        most
    }

    /// Whether the legal move wins at least `least`, when both sides capture on its square with
    /// their cheapest piece for as long as that pays. Pins and later promotions are ignored.
    #[inline(always)]
    pub fn see_at_least(&self, mv: Move, least: i32) -> bool {
        let (board, to) = (self.board(), mv.to());
        // What the side that has just captured can afford to lose.
        let mut slack = self.gain(mv) - least;
        if slack < 0 {
            return false;
        }
        let mut occupied =
            board.occupied() & !if mv.dropped().is_some() { 0 } else { bit(mv.from()) };
        let (mut exposed, mut taker) = (board.arriver(mv), DEFENDER);
        loop {
            slack = stake(exposed) - slack - 1;
            if slack < 0 {
                break;
            }
            let able = board.attackers(taker, to, occupied) & occupied;
            let cost = |from| COSTS[board.kind_at(from).index()] << 8 | i32::from(from);
            let Some(from) = squares(able).map(cost).min().map(|least| least as u8) else { break };
            occupied ^= bit(from);
            exposed = board.kind_at(from);
            if exposed == Kind::KING && board.attackers(taker ^ 1, to, occupied) & occupied != 0 {
                break;
            }
            taker ^= 1;
        }
        taker != ATTACKER
    }
}
