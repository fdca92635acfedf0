//! Moves that put their own chain in atari.

use arrayvec::ArrayVec;
use kiban_game::Player;

use crate::{Board, Point};

/// Whether the move leaves its chain one liberty, captures nothing and makes no killing shape.
#[inline]
pub fn is_wasteful_self_atari(board: &Board, player: Player, point: Point) -> bool {
    board
        .self_atari(player, point)
        .is_some_and(|size| is_too_much_to_give(board, player, point, size))
}

/// Whether the chain of `size` stones that a move on `point` makes is no killing shape.
pub fn is_too_much_to_give(board: &Board, player: Player, point: Point, size: usize) -> bool {
    if !(4..=6).contains(&size) {
        return size > 6;
    }
    let mut stones = ArrayVec::<Point, 6>::from_iter([point]);
    for side in board.grid().neighbours(point) {
        if board.stone(side) == Some(player) && !stones.contains(&side) {
            stones.extend(board.chain(side));
        }
    }
    !is_killing_shape(board, &stones)
}

/// Whether capturing `stones` leaves a space that can be reduced to one eye (nakade).
fn is_killing_shape(board: &Board, stones: &[Point]) -> bool {
    let among = |points: [Point; 4]| points.iter().filter(|point| stones.contains(point)).count();
    let is_vital = |&stone: &Point| {
        let sides = among(board.grid().neighbours(stone));
        let corners = among(board.grid().diagonals(stone));
        let square =
            stones.len() == 4 && stones.iter().all(|&s| among(board.grid().neighbours(s)) == 2);
        square || (sides >= 3 && corners <= 1 && sides + corners + 1 == stones.len())
    };
    stones.iter().any(is_vital)
}
