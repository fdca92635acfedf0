//! Playouts: games played out at random on a [`Board`], under simple ko.

use kiban_game::{Player, Rng};

use crate::point::PointMap;
use crate::{Board, Point};

/// Whether `player` may play on the empty `point` and does not fill an eye of its own there.
#[inline]
pub fn is_sensible(board: &Board, player: Player, point: Point) -> bool {
    let around = board.neighbourhood(point);
    around.has_liberty() || (!around.is_eye_of(player) && board.allows(player, point))
}

/// A move drawn uniformly from the empty points that are `wanted`, or the pass if there is none.
#[inline]
pub fn draw(board: &Board, rng: &mut Rng, wanted: impl Fn(Point) -> bool) -> Point {
    const QUICK_DRAWS: usize = 3;
    let empties = board.empties();
    for _ in 0..QUICK_DRAWS {
        let point = empties[rng.below(empties.len())];
        if wanted(point) {
            return point;
        }
    }
    draw_among_few(board, rng, wanted)
}

fn draw_among_few(board: &Board, rng: &mut Rng, wanted: impl Fn(Point) -> bool) -> Point {
    let mut untried = PointMap::filled(Point::PASS);
    let mut count = board.empties().len();
    untried.0[..count].copy_from_slice(board.empties());
    while count > 0 {
        let slot = Point(rng.below(count) as u16);
        if wanted(untried[slot]) {
            return untried[slot];
        }
        count -= 1;
        untried[slot] = untried[Point(count as u16)];
    }
    Point::PASS
}

/// Plays the moves that `choose` gives, `player` first, until both pass. A game caught in a cycle
/// is cut off after three moves for each point.
#[inline]
pub fn run(board: &mut Board, mut player: Player, mut choose: impl FnMut(&Board, Player) -> Point) {
    let mut passed = false;
    for _ in 0..3 * board.grid().area() {
        match choose(board, player) {
            Point::PASS if passed => return,
            Point::PASS => {
                passed = true;
                board.pass();
            }
            point => {
                passed = false;
                board.place(player, point);
            }
        }
        player = player.opponent();
    }
}

/// A uniform playout, which reports each move to `played`. Returns Black's lead by area.
///
/// ```
/// use kiban_game::{Player, Rng};
/// use kiban_go::{Board, Grid, playout};
///
/// let mut board = Board::new(Grid::new(9, 9)?);
/// let lead = playout::uniform(&mut board, Player::BLACK, &mut Rng::new(1), |_, _| {});
/// assert!(lead.abs() <= 81);
/// # Ok::<(), kiban_game::SetupError>(())
/// ```
#[inline]
pub fn uniform(
    board: &mut Board,
    first: Player,
    rng: &mut Rng,
    mut played: impl FnMut(Player, Point),
) -> i32 {
    run(board, first, |board, player| {
        let point = draw(board, rng, |point| is_sensible(board, player, point));
        played(player, point);
        point
    });
    lead(board)
}

/// Black's lead by area on a played-out board, where every territory is a single point.
pub fn lead(board: &Board) -> i32 {
    let area = |player| {
        let enclosed = |&&point: &&Point| board.neighbourhood(point).is_enclosed_by(player);
        board.stone_count(player) + board.empties().iter().filter(enclosed).count()
    };
    area(Player::BLACK) as i32 - area(Player::WHITE) as i32
}
