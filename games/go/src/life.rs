//! Life and death at the end of a game, estimated from playouts.
//!
//! The playouts answer ataris and refuse to put a chain in atari unless it is a killing shape, so
//! that living groups and sekis survive them.

use arrayvec::ArrayVec;
use kiban_game::{Game, Player, Rng};

use crate::{Board, Go, Point, playout, territory};

const PLAYOUTS: usize = 400;

/// A chain is dead when its points end up the opponent's by this much on average.
const DEAD_BELOW: f32 = -0.3;

/// The expected owner of every point, row by row from A1: 1 is surely Black and -1 surely White.
/// The same position always gives the same estimate.
pub fn ownership(game: &Go) -> Vec<f32> {
    ownership_until(game, || false)
}

/// [`ownership`] from as many playouts as fit before `stop` says so; at least one.
pub fn ownership_until(game: &Go, stop: impl Fn() -> bool) -> Vec<f32> {
    let mut rng = Rng::new(game.board().key());
    let mut sums = vec![0.0; game.grid().area()];
    let mut board = game.board().clone();
    let mut rounds = 0.0;
    for round in (0..PLAYOUTS).take_while(|&round| round == 0 || !stop()) {
        rounds += 1.0;
        board.clone_from(game.board());
        let first = if round % 2 == 0 { game.to_move() } else { game.to_move().opponent() };
        let mut last = Point::PASS;
        playout::run(&mut board, first, |board, player| {
            last = careful_move(board, player, last, &mut rng);
            last
        });
        for (sum, (_, owner)) in sums.iter_mut().zip(territory(&board, &[])) {
            *sum += owner.map_or(0.0, sign);
        }
    }
    sums.into_iter().map(|sum| sum / rounds).collect()
}

/// The stones of the chains that `ownership`, ordered as [`ownership`] gives it, says are lost.
pub fn dead_stones(board: &Board, ownership: &[f32]) -> Vec<Point> {
    let mut margins = vec![0.0; Point::LIMIT];
    for (point, owned) in board.grid().points().zip(ownership) {
        if let Some(owner) = board.stone(point) {
            margins[board.chain_id(point).index()] += owned * sign(owner) - DEAD_BELOW;
        }
    }
    board.grid().points().filter(|&point| margins[board.chain_id(point).index()] < 0.0).collect()
}

/// 1 for Black and -1 for White.
pub fn sign(player: Player) -> f32 {
    [1.0, -1.0][player.side()]
}

fn careful_move(board: &Board, player: Player, last: Point, rng: &mut Rng) -> Point {
    let wanted = |point| {
        playout::is_sensible(board, player, point) && !is_wasteful_self_atari(board, player, point)
    };
    if last != Point::PASS {
        // Capture the last stone, or save a chain that it put in atari.
        let nearby = std::iter::once(last).chain(board.grid().neighbours(last));
        let mut urgent = nearby
            .filter(|&stone| stone == last || board.stone(stone) == Some(player))
            .filter_map(|stone| board.last_liberty(stone));
        if let Some(point) = urgent.find(|&point| wanted(point)) {
            return point;
        }
    }
    playout::draw(board, rng, wanted)
}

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
