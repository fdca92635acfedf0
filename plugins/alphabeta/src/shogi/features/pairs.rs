//! The features of two pieces within two files and two ranks of each other, such as a silver behind
//! a pawn. They are the same anywhere on the board, and in its mirror image.

use std::sync::LazyLock;

use kiban_game::bits;
use kiban_shogi::mate::{ATTACKER, Bits, Board, DEFENDER, Kind, Square, bit, squares};

use super::neighbourhood::{SPAN, around, offset, square};
use super::numbers::{GAITS, PAIR, RELATIONS, gait};

/// An owner and a gait.
const PIECES: usize = 2 * GAITS;

/// By piece, by where the other one stands from it, and by that one: the pair's feature for the
/// board's attacker, and for its defender.
static FEATURES: LazyLock<Vec<[[[u16; 2]; PIECES]; SPAN]>> = LazyLock::new(|| {
    let swapped = |piece: usize| (piece + GAITS) % PIECES;
    let both = |one, bit, other| {
        let (files, ranks) = offset(bit);
        [feature(one, other, files, ranks), feature(swapped(one), swapped(other), files, -ranks)]
    };
    let of = |one| std::array::from_fn(|bit| std::array::from_fn(|other| both(one, bit, other)));
    (0..PIECES).map(of).collect()
});

fn feature(one: usize, other: usize, files: i32, ranks: i32) -> u16 {
    let (first, second) = if (ranks, other) > (0, one) { (one, other) } else { (other, one) };
    let relation = (3 * ranks.abs() + files.abs()) as usize % RELATIONS;
    (PAIR + (first * PIECES + second) * RELATIONS + relation) as u16
}

/// Hands `visit` the pairs that a piece on `at` makes with those of the board that stand on `others`.
/// Each comes as the board's attacker sees it, and as its defender does.
#[inline(always)]
pub fn of_piece(
    board: &Board,
    (owner, kind, at): (usize, Kind, Square),
    others: Bits,
    mut visit: impl FnMut([usize; 2]),
) {
    let features = &FEATURES[GAITS * owner + gait(kind)];
    let enemies = around(at, board.pieces(DEFENDER));
    for bit in bits(around(at, others)) {
        let other = GAITS * (enemies >> bit & 1) as usize + gait(board.kind_at(square(at, bit)));
        visit(features[bit][other].map(usize::from));
    }
}

/// Hands `visit` every pair of the board, as [`of_piece`] does.
pub fn for_each(board: &Board, mut visit: impl FnMut([usize; 2])) {
    let mut others = board.occupied();
    for owner in [ATTACKER, DEFENDER] {
        for at in squares(board.pieces(owner)) {
            others ^= bit(at);
            of_piece(board, (owner, board.kind_at(at), at), others, &mut visit);
        }
    }
}
