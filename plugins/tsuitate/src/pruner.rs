//! Short mates with the screen taken away, cached for each board.
//!
//! An attacker who sees nothing is never faster than one who sees all. So a single board without a
//! short mate refutes every meta-position that holds it, whatever else is in there.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, MoveList};

use crate::meta_position::Rules;

const SLOTS: usize = 1 << 16;

/// The low bits of a slot: the plies within which there is no mate, and within which there is.
const KNOWN: u64 = 0xff;
const NO_MATE_KNOWN: u64 = 0xf0;

/// Its clones share the cache.
#[derive(Clone)]
pub struct PerfectInfoPruner {
    rules: Rules,
    slots: Arc<[AtomicU64]>,
}

impl PerfectInfoPruner {
    pub fn new(rules: Rules) -> Self {
        Self { rules, slots: (0..SLOTS).map(|_| AtomicU64::new(0)).collect() }
    }

    /// Whether one of the first `tries` answers to the check escapes mate for `plies` more, which
    /// is at most 13. Counts `tries` down.
    pub fn has_surviving_evasion(&self, checked: &Board, plies: u32, tries: &mut u32) -> bool {
        let mut answers = MoveList::default();
        self.rules.answers(checked, &mut answers);
        let hand = Board::key_with(0, checked.hand(ATTACKER));
        answers.iter().any(|&answer| {
            *tries > 0 && {
                *tries -= 1;
                let key = checked.board_key_after(DEFENDER, answer) ^ hand;
                !self.mates_within(key, plies.into(), || checked.after(DEFENDER, answer))
            }
        })
    }

    #[inline]
    fn mates_within(&self, key: u64, plies: u64, board: impl FnOnce() -> Board) -> bool {
        let slot = &self.slots[(key >> 32) as usize % SLOTS];
        let stored = slot.load(Relaxed);
        let known = if stored & !KNOWN == key & !KNOWN { stored & KNOWN } else { NO_MATE_KNOWN };
        let (safe, mated) = (known & 15, known >> 4);
        if plies <= safe || plies >= mated {
            return plies >= mated;
        }
        let mates = self.search(&board(), plies as u32);
        let known = if mates { plies << 4 | safe } else { mated << 4 | plies };
        slot.store(key & !KNOWN | known, Relaxed);
        mates
    }

    fn search(&self, board: &Board, plies: u32) -> bool {
        let mut checks = MoveList::default();
        if plies == 1 {
            board.likely_mates(board.escapes(), &mut checks);
            let Rules { ignore_futile } = self.rules;
            return checks.iter().any(|&mv| board.after(ATTACKER, mv).is_mated(ignore_futile));
        }
        board.checks(&mut checks);
        let mut tries = u32::MAX;
        checks.iter().any(|&mv| {
            !self.has_surviving_evasion(&board.after(ATTACKER, mv), plies - 2, &mut tries)
        })
    }
}
