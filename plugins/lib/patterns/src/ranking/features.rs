//! A move's tactical features. Each has one value out of a few, and each value a row in the model.

use kiban_game::Game;
use kiban_go::Point;

use super::analysis::{FAR, PositionAnalysis};
use super::shapes::Matched;

/// A column or row distance is told apart up to this; the next value stands for no move.
const SPAN: usize = 9;
const DISTANCES: usize = (SPAN + 1) * (SPAN + 2) / 2 + 1;
const STEPS: usize = FAR as usize + 1;

/// How many values each feature has, in the order of [`of`].
const SIZES: [usize; 22] = [
    1024,
    4096,
    16384,
    4096,
    13 * 5,
    13 * 7,
    2 * DISTANCES,
    DISTANCES,
    DISTANCES,
    DISTANCES,
    STEPS * STEPS,
    2 * 7 * 7,
    2 * 12,
    5 * 5 * 2 * 2,
    5 * 6 * 2,
    5 * 5 * 2,
    5 * 6 * 2,
    6 * 2 * 5,
    6 * 5 * 6,
    6 * 5 * 6,
    21,
    9 * 9,
];

/// The rows of a model.
pub const ROWS: usize = {
    let (mut sum, mut index) = (0, 0);
    while index < SIZES.len() {
        (sum, index) = (sum + SIZES[index], index + 1);
    }
    sum
};

/// The rows before this belong to hashed patterns.
pub const FIRST_PLAIN_ROW: usize = SIZES[0] + SIZES[1] + SIZES[2] + SIZES[3];

/// A row for each feature.
pub type Features = [u16; SIZES.len()];

/// 0, 1, 2, 3 to 5, and more.
#[inline(always)]
fn size_class(stones: impl Into<usize>) -> usize {
    [0, 1, 2, 3, 3, 3, 4][stones.into().min(6)]
}

#[inline(always)]
pub fn of(analysis: &mut PositionAnalysis, point: Point, matched: Matched) -> Features {
    let PositionAnalysis { game, shapes, influence, threats, steps, last_shape, ladders } =
        analysis;
    let (board, grid, us, threats) =
        (game.board(), game.grid(), game.to_move(), threats[point.index()]);
    let is_small = usize::from(grid.area() < 12 * 12);
    let distance = |earlier: Point| {
        let (x, y) = shapes.offset(point, earlier);
        let [x, y] = [x, y].map(|it| usize::from(it.unsigned_abs()).min(SPAN));
        if earlier == Point::PASS {
            DISTANCES - 1
        } else {
            x.max(y) * (x.max(y) + 1) / 2 + x.min(y)
        }
    };
    let (recent, (x, y)) = (game.recent(), shapes.place(point));
    let [across, along] = [(x, grid.width()), (y, grid.height())]
        .map(|(at, length)| (at as usize).min(length - 1 - at as usize).min(6));
    let stage = 16 * (grid.area() - board.empties().len()) / grid.area();
    let [near, near_before] = [0, 1].map(|which| usize::from(steps[which][point.index()]));
    let ko_is_open = usize::from(board.ko(us).is_some());

    // For each colour, the chain beside the move with the fewest liberties, and how many there are.
    let (mut weakest, mut chains) = ([(6, 0); 2], [0; 2]);
    let sides = grid.neighbours(point);
    let ids = sides.map(|side| board.chain_id(side));
    for (index, side) in sides.into_iter().enumerate() {
        if let Some(owner) = board.stone(side).filter(|_| !ids[..index].contains(&ids[index])) {
            let whose = usize::from(owner != us);
            let chain =
                (usize::from(shapes.liberties[side.index()]), size_class(board.chain_size(side)));
            (weakest[whose], chains[whose]) = (weakest[whose].min(chain), chains[whose] + 1);
        }
    }
    let beside = |whose: usize| (weakest[whose].0 % 6 * 5 + weakest[whose].1) * 6 + chains[whose];
    let liberties = board.liberties_after::<5>(us, point);
    let is_caught = usize::from(liberties <= 2 && ladders.is_caught_after(board, us, point));
    let given_up = board.self_atari(us, point).unwrap_or(0);

    let control = |at: Point| influence.at(at) * us.sign();
    let around = sides.into_iter().chain(grid.diagonals(point)).filter(|&it| board.is_empty(it));
    let (lowest, highest) = around
        .map(control)
        .fold((control(point), control(point)), |(low, high), it| (low.min(it), high.max(it)));
    let level = |value: f32, half: f32| (value * half + half + 0.5) as usize;

    let [plain, counted, answering] = matched.depths;
    let values = [
        matched.inner[0] as usize >> 8,
        matched.inner[1] as usize >> 8,
        matched.inner[2] as usize >> 8,
        *last_shape as usize >> 8,
        plain * 5 + counted,
        plain * 7 + answering,
        distance(recent[0]) * 2 + is_small,
        distance(recent[1]),
        distance(recent[2]),
        distance(recent[3]),
        near * STEPS + near_before,
        (is_small * 7 + across.min(along)) * 7 + across.max(along),
        stage.min(11) * 2 + is_small,
        ((size_class(threats.captured) * 5 + size_class(threats.freed)) * 2
            + usize::from(threats.capture_is_urgent))
            * 2
            + usize::from(near == 1),
        (size_class(threats.extended) * 6 + liberties) * 2 + is_caught,
        (size_class(threats.threatened) * 5 + size_class(threats.laddered)) * 2 + ko_is_open,
        (size_class(threats.guarded) * 6 + liberties) * 2 + is_caught,
        (liberties * 2 + is_caught) * 5 + size_class(given_up),
        beside(0),
        beside(1),
        level(control(point), 10.0),
        level(lowest, 4.0) * 9 + level(highest, 4.0),
    ];
    let (mut features, mut first) = ([0; SIZES.len()], 0);
    for index in 0..SIZES.len() {
        // The first four are hashes, which share their rows.
        debug_assert!(index < 4 || values[index] < SIZES[index]);
        let value = if index < 4 { values[index] & (SIZES[index] - 1) } else { values[index] };
        features[index] = (first + value) as u16;
        first += SIZES[index];
    }
    features
}
