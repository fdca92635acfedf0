//! The first guess at a move's score: a softmax over what it makes for each player and how it lies
//! to the last two moves.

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

/// Finds the entries of the table that add up to each move's guess.
#[inline(always)]
pub fn entries(
    threat_board: &ThreatBoard,
    mover: Player,
    moves: &[Option<Point>],
    is_threatened: bool,
) -> impl Fn(Point) -> [usize; 4] {
    let codes = &*TABLE;
    let first = SETTING
        * (2 * usize::from(is_restricted(threat_board.board().rule(), mover))
            + usize::from(is_threatened));
    let earlier = [1, 2].map(|back| moves.len().checked_sub(back).and_then(|place| moves[place]));
    move |point| {
        let code = |side: usize| codes.of(threat_board.crosses(point)[side]).0;
        let relation = |other: Option<Point>| {
            other.map_or(0, |other| {
                2 * usize::from(point.distance(other).min(5))
                    + usize::from(point.shares_five_with(other))
            })
        };
        [
            code(mover.side()),
            CODES + code(mover.opponent().side()),
            2 * CODES + relation(earlier[0]),
            2 * CODES + RELATIONS + relation(earlier[1]),
        ]
        .map(|entry| first + entry)
    }
}
