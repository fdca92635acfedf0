//! The checks that mated when they were last settled with the king on the same square.
//!
//! The variations of a problem repeat each other, so such a check is likely to mate again.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use kiban_game::proof::ProofNumbers;
use kiban_shogi::mate::{Board, DEFENDER, Move};

use crate::value::Value;

const SLOT_BITS: u32 = 12;

/// A hash table of the king's square and the check, as one number. Threads share it.
pub struct History(Box<[AtomicU32; 1 << SLOT_BITS]>);

impl Default for History {
    fn default() -> Self {
        Self(Box::new([const { AtomicU32::new(0) }; _]))
    }
}

#[inline(always)]
fn slot_and_code(board: &Board, mv: Move) -> (usize, u32) {
    let code = u32::from(board.king(DEFENDER).unwrap_or(0)) << 16 | u32::from(mv.0);
    ((code.wrapping_mul(0x9e37_79b1) >> (32 - SLOT_BITS)) as usize, code)
}

impl History {
    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|slot| *slot.get_mut() = 0);
    }

    /// Takes in the `value` that a search has given to the check `mv`.
    #[inline]
    pub fn note(&self, board: &Board, mv: Move, value: Value) {
        let (slot, code) = slot_and_code(board, mv);
        let is_there = || self.0[slot].load(Relaxed) == code;
        if value.is_proved() && !is_there() {
            self.0[slot].store(code, Relaxed);
        } else if value.is_disproved() && is_there() {
            self.0[slot].store(0, Relaxed);
        }
    }

    /// The first numbers of the check `mv`, for those that the position alone suggests.
    #[inline(always)]
    pub fn adjust(&self, board: &Board, mv: Move, (pn, dn): (u32, u32)) -> (u32, u32) {
        let (slot, code) = slot_and_code(board, mv);
        if self.0[slot].load(Relaxed) == code { (pn / 3 + 1, 2 * dn) } else { (pn, dn) }
    }
}
