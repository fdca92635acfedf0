//! The moves of the playouts that judge life and death.
//!
//! They answer what the last move threatens, take the vital points of small eye spaces, and keep
//! out of atari unless that kills. So living groups and sekis survive them.

use arrayvec::ArrayVec;
use kiban_game::{Player, Rng};

use super::self_atari::is_too_much_to_give;
use crate::{Board, Point, playout};

/// A larger eye space has no one vital point.
const MAX_EYE: usize = 6;

/// `player`'s move after the opponent's move on `last`.
pub fn careful_move(board: &Board, player: Player, last: Point, rng: &mut Rng) -> Point {
    let is_sound =
        |point| playout::is_sensible(board, player, point) && !is_waste(board, player, point);
    let is_wanted = |point| is_sound(point) && !spoils_eye(board, player, point);
    if last != Point::PASS {
        let answer = urgent_move(board, player, last, &is_sound)
            .or_else(|| vital_move(board, last).filter(|&point| is_sound(point)))
            .or_else(|| nearby_move(board, player, last, rng).filter(|&point| is_wanted(point)));
        if let Some(point) = answer {
            return point;
        }
    }
    playout::draw(board, rng, is_wanted)
}

/// A capture of the last stone, or a move that saves a chain which it put in atari.
fn urgent_move(
    board: &Board,
    player: Player,
    last: Point,
    is_sound: &impl Fn(Point) -> bool,
) -> Option<Point> {
    let capture = |stone| board.last_liberty(stone).filter(|&point| board.allows(player, point));
    let rescue = |stone: Point| {
        let mut found = None;
        board.each_capturable_neighbour(stone, |enemy| found = found.or_else(|| capture(enemy)));
        let has_room = |&point: &Point| board.liberties_after::<2>(player, point) == 2;
        found.or_else(|| capture(stone).filter(has_room))
    };
    let sides = board.grid().neighbours(last).into_iter();
    let mut endangered = sides.filter(|&it| board.stone(it) == Some(player) && board.in_atari(it));
    capture(last).filter(|&point| is_sound(point)).or_else(|| endangered.find_map(rescue))
}

/// The vital point of an eye space next to the last move.
fn vital_move(board: &Board, last: Point) -> Option<Point> {
    let owner = board.stone(last)?;
    let mut sides = board.grid().neighbours(last).into_iter().filter(|&side| board.is_empty(side));
    sides.find_map(|side| vital_point(board, &eye_space(board, owner, side)?))
}

/// A point beside the last stone, if that stands among more of the player's stones than of its own.
fn nearby_move(board: &Board, player: Player, last: Point, rng: &mut Rng) -> Option<Point> {
    let (grid, around) = (board.grid(), board.neighbourhood(last));
    let is_contact = around.touches(player) || !around.touches(player.opponent());
    let mut points: ArrayVec<Point, 8> = ArrayVec::new();
    let liberties = grid.neighbours(last).into_iter().filter(|&side| board.is_empty(side));
    points.extend(liberties.filter(|&side| board.liberties_after::<2>(player, side) == 2));
    // The move that takes the most room from the stone comes first.
    let room =
        |&point: &Point| 8 * board.liberties_after::<4>(player.opponent(), point) + rng.below(8);
    points.into_iter().filter(|_| is_contact).max_by_key(room).filter(|_| rng.below(8) < 7)
}

/// The empty points joined to `point`, if they are few and only `owner`'s stones touch them.
fn eye_space(board: &Board, owner: Player, point: Point) -> Option<ArrayVec<Point, MAX_EYE>> {
    let (mut space, mut done) = (ArrayVec::from_iter([point]), 0);
    while let Some(&at) = space.get(done) {
        if board.neighbourhood(at).touches(owner.opponent()) {
            return None;
        }
        for side in board.grid().neighbours(at) {
            if board.is_empty(side) && !space.contains(&side) {
                space.try_push(side).ok()?;
            }
        }
        done += 1;
    }
    Some(space)
}

/// The point of an eye space that touches more of it than any other does.
fn vital_point(board: &Board, space: &[Point]) -> Option<Point> {
    let sides = |point: &&Point| board.neighbourhood(**point).empty_sides().count_ones();
    let best = space.iter().max_by_key(sides)?;
    let is_alone = space.iter().filter(|other| sides(other) == sides(&best)).count() == 1;
    (space.len() >= 3 && is_alone).then_some(*best)
}

/// Whether the move fills the player's own eye space from its rim.
fn spoils_eye(board: &Board, player: Player, point: Point) -> bool {
    let sides = |point: Point| board.neighbourhood(point).empty_sides().count_ones();
    eye_space(board, player, point)
        .is_some_and(|space| space.iter().any(|&other| sides(other) > sides(point)))
}

/// Whether the move puts several stones in atari, and their capture would not leave the captor
/// with a single eye.
fn is_waste(board: &Board, player: Player, point: Point) -> bool {
    let Some(size) = board.self_atari(player, point).filter(|&size| size > 1) else { return false };
    let around = |stone: Point| board.grid().neighbours(stone);
    let joined = around(point).into_iter().filter(|&side| board.stone(side) == Some(player));
    let stones = joined.flat_map(|side| board.chain(side)).chain([point]);
    let is_safe_enemy = |stone: Point| {
        board.stone(stone) == Some(player.opponent()) && {
            let liberties = board.liberties::<4>(stone);
            let is_eye = |&at: &Point| board.neighbourhood(at).is_eye_of(player.opponent());
            liberties.is_full() || liberties.iter().any(is_eye)
        }
    };
    is_too_much_to_give(board, player, point, size) || stones.flat_map(around).any(is_safe_enemy)
}
