//! Refutes mates in one and in three without the table. Most nodes under a bound are that near it.
//!
//! Plain loops are inlined, and so get the caller's instruction set.

use kiban_shogi::mate::{ATTACKER, Board, DEFENDER, MoveList};

/// Whether there is surely no mate within three plies. Whether a drop is futile is for the full
/// search to say, so with `ignore_futile` no drop counts as a defence here.
#[inline(always)]
pub fn refutes_mate_in_three(board: &Board, ignore_futile: bool) -> bool {
    let [mut checks, mut answers, mut mates]: [MoveList; 3] = Default::default();
    board.checks(&mut checks);
    'checks: for &check in checks.iter() {
        let checked = board.after(ATTACKER, check);
        checked.evasions(&mut answers);
        for &answer in answers.iter() {
            if ignore_futile && answer.dropped().is_some() {
                // Only drops are left.
                break;
            }
            let answered = checked.after(DEFENDER, answer);
            answered.likely_mates(answered.escapes(), &mut mates);
            if refutes_mate_in_one(&answered, &mates, ignore_futile) {
                continue 'checks;
            }
        }
        return false;
    }
    true
}

/// The same for one ply, given the board's [`likely_mates`](Board::likely_mates).
#[inline(always)]
pub fn refutes_mate_in_one(board: &Board, likely_mates: &MoveList, ignore_futile: bool) -> bool {
    for &mv in likely_mates.iter() {
        let checked = board.after(ATTACKER, mv);
        let escapes =
            if ignore_futile { checked.has_evasion_on_board() } else { checked.has_evasion() };
        if !escapes {
            return false;
        }
    }
    true
}
