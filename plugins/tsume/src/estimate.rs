//! The first proof and disproof numbers of a move that has not been searched.
//!
//! The weights were fitted by SPSA to the time taken on Zukou, Musou and mates in 11.

use kiban_shogi::mate::{ATTACKER, Bits, Board, DEFENDER, Kind, Move, Square};

/// By kind: roughly what the piece is worth to the attack.
const WORTH: [u32; 16] = [0, 0, 1, 1, 2, 3, 4, 2, 0, 2, 2, 2, 2, 4, 5, 0];

/// How many pieces of the attacker and of the defender bear on `square`.
#[inline(always)]
fn pressure(board: &Board, square: Square) -> [u32; 2] {
    let occupied = board.occupied();
    [
        board.attackers(ATTACKER, square, occupied).count_ones(),
        board.attackers(DEFENDER, square, occupied).count_ones(),
    ]
}

/// Pieces in hand beyond a few add little.
#[inline]
fn reserves(board: &Board) -> u32 {
    board.hand(ATTACKER).total().min(4)
}

/// For the check `mv`, which leads from `board` to `after` and leaves the king `escapes`.
#[inline(always)]
pub fn of_check(board: &Board, mv: Move, after: &Board, escapes: Bits) -> (u32, u32) {
    let (to, king) = (mv.to(), board.king(DEFENDER).unwrap_or(0));
    let (piece, [attack, defence]) = (after.kind_at(to), pressure(after, to));
    let is_distant =
        piece != Kind::KNIGHT && (king / 9).abs_diff(to / 9).max((king % 9).abs_diff(to % 9)) > 1;
    let is_sacrifice = attack < defence;
    let pn = 3
        + 10 * escapes.count_ones()
        + 4 * u32::from(defence >= 2)
        + 5 * u32::from(is_distant)
        + 2 * u32::from(mv.dropped().is_some())
        + (5 + WORTH[piece.index()]) * u32::from(is_sacrifice);
    let dn = 14
        + reserves(after) / 2
        + 2 * WORTH[board.kind_at(to).index()]
        + 10 * u32::from(!is_sacrifice);
    (pn, dn)
}

/// For the evasion `mv`, likewise.
#[inline(always)]
pub fn of_evasion(board: &Board, mv: Move, after: &Board, escapes: Bits) -> (u32, u32) {
    let captured = board.kind_at(mv.to());
    let (pn, dn) = match captured {
        Kind::NONE if board.mover(mv) == Kind::KING => (5, 6),
        Kind::NONE => match pressure(after, mv.to()) {
            [attack, defence] if attack <= defence => (12, 6),
            _ => (6, 13),
        },
        _ => (12 + WORTH[captured.index()], 5),
    };
    (pn + 4 * escapes.count_ones() + 4 - reserves(board), dn + reserves(board))
}
