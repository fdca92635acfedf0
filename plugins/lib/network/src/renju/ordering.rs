//! The first guess at a move's score: a softmax over what it makes for each player and how it lies
//! to the last two moves.

use std::sync::LazyLock;

use kiban_game::Player;
use kiban_renju::Point;
use kiban_renju::threats::ThreatBoard;

use super::codes::{CODES, TABLE};
use super::evaluation::is_restricted;

/// A distance of up to five, on a common line or not.
const RELATIONS: usize = 12;
/// The mover's code, the opponent's, and the relations to the last move and to the one before.
pub const SETTING: usize = 2 * CODES + 2 * RELATIONS;
/// The mover can foul or not, and is threatened or not.
pub const COUNT: usize = 4 * SETTING;

/// The relation of two points, by their [`offset`].
static BY_OFFSET: LazyLock<[u8; 1 << 12]> = LazyLock::new(|| {
    let centre = Point { x: 32, y: 32 };
    std::array::from_fn(|offset| {
        let point = Point { x: offset as u8 % 64, y: (offset / 64) as u8 };
        2 * point.distance(centre).min(5) + u8::from(point.shares_five_with(centre))
    })
});

#[inline(always)]
fn offset(point: Point, other: Point) -> usize {
    let place = |point: Point| 64 * usize::from(point.y) + usize::from(point.x);
    (place(point) + 64 * 32 + 32 - place(other)) % (1 << 12)
}

/// Finds the entries of the table that add up to each move's guess.
#[inline(always)]
pub fn entries(
    threat_board: &ThreatBoard,
    mover: Player,
    moves: &[Option<Point>],
    is_threatened: bool,
) -> impl Fn(Point) -> [usize; 4] {
    let (codes, by_offset) = (&*TABLE, &*BY_OFFSET);
    let first = SETTING
        * (2 * usize::from(is_restricted(threat_board.board().rule(), mover))
            + usize::from(is_threatened));
    let earlier = [1, 2].map(|back| moves.len().checked_sub(back).and_then(|place| moves[place]));
    #[inline(always)]
    move |point| {
        let code = |side: usize| codes.of(threat_board.crosses(point)[side]);
        let relation = |other: Option<Point>| {
            other.map_or(0, |other| usize::from(by_offset[offset(point, other)]))
        };
        [
            first + code(mover.side()),
            first + CODES + code(mover.opponent().side()),
            first + 2 * CODES + relation(earlier[0]),
            first + 2 * CODES + RELATIONS + relation(earlier[1]),
        ]
    }
}
