//! The checks that mated when they were last settled with the king on the same square.
//!
//! The variations of a problem repeat each other, so such a check is likely to mate again.

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{Board, DEFENDER, Move};

use crate::value::Value;

const SLOT_BITS: u32 = 12;

/// A hash table of the king's square and the check, as one number.
pub struct History(Box<[u32; 1 << SLOT_BITS]>);

impl Default for History {
    fn default() -> Self {
        Self(Box::new([0; _]))
    }
}

#[inline(always)]
fn slot_and_code(board: &Board, mv: Move) -> (usize, u32) {
    let code = u32::from(board.king(DEFENDER).unwrap_or(0)) << 16 | u32::from(mv.0);
    ((code.wrapping_mul(0x9e37_79b1) >> (32 - SLOT_BITS)) as usize, code)
}

impl History {
    /// Takes in the `value` that a search has given to the check `mv`.
    #[inline]
    pub fn note(&mut self, board: &Board, mv: Move, value: Value) {
        let (slot, code) = slot_and_code(board, mv);
        if value.is_proved() {
            self.0[slot] = code;
        } else if value.is_disproved() && self.0[slot] == code {
            self.0[slot] = 0;
        }
    }

    /// The first numbers of the check `mv`, for those that the position alone suggests.
    #[inline(always)]
    pub fn adjust(&self, board: &Board, mv: Move, (pn, dn): (u32, u32)) -> (u32, u32) {
        let (slot, code) = slot_and_code(board, mv);
        if self.0[slot] == code { (pn / 3 + 1, 2 * dn) } else { (pn, dn) }
    }
}
