//! What is worked out once for a position, before its moves are described.

use std::cell::RefCell;

use arrayvec::ArrayVec;
use kiban_game::Game;
use kiban_go::influence::Influence;
use kiban_go::ladder::Ladders;
use kiban_go::{Board, Go, Point};

use super::shapes::Shapes;

/// The greatest distance that [`PositionAnalysis::steps`] tells apart.
pub const FAR: u8 = 7;

/// What a move on a point does to the chains with few liberties. Sizes are in stones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Threats {
    pub captured: u16,
    /// Whether the captured stones could otherwise run away.
    pub capture_is_urgent: bool,
    /// Own stones in atari that the capture frees, and that the move extends.
    pub freed: u16,
    pub extended: u16,
    /// Enemy stones put in atari, and those of them that a ladder then takes.
    pub threatened: u16,
    pub laddered: u16,
    /// Own stones with this liberty that a ladder would take if left alone.
    pub guarded: u16,
}

impl Threats {
    pub fn any(self) -> bool {
        self.captured + self.extended + self.threatened + self.guarded > 0
    }
}

pub struct PositionAnalysis<'a> {
    pub game: &'a Go,
    pub shapes: Shapes,
    pub influence: Influence,
    pub threats: [Threats; Point::LIMIT],
    /// The distances from the last two moves, where a whole chain counts as one point.
    pub steps: [[u8; Point::LIMIT]; 2],
    /// The key of the 3x3 square around the last move.
    pub last_shape: u32,
    pub ladders: &'a mut Ladders,
}

impl PositionAnalysis<'_> {
    pub fn with<R>(game: &Go, work: impl FnOnce(&mut PositionAnalysis) -> R) -> R {
        thread_local!(static LADDERS: RefCell<Ladders> = RefCell::default());
        let (shapes, [last, before, ..]) = (Shapes::new(game), game.recent());
        let last_shape =
            if last == Point::PASS { 0 } else { shapes.look_up(last, |_| false).inner[1] };
        LADDERS.with_borrow_mut(|ladders| {
            let mut analysis = PositionAnalysis {
                game,
                shapes,
                influence: Influence::of(game.board()),
                threats: [Threats::default(); Point::LIMIT],
                steps: [last, before].map(|from| steps_from(game.board(), from)),
                last_shape,
                ladders,
            };
            analysis.find_threats();
            work(&mut analysis)
        })
    }

    fn find_threats(&mut self) {
        let Self { game, shapes, threats, ladders, .. } = self;
        let board = game.board();
        let is_weak = |&stone: &Point| {
            matches!(shapes.liberties[stone.index()], 1 | 2) && board.chain_id(stone) == stone
        };
        for stone in game.grid().points().filter(is_weak) {
            let (size, is_own) =
                (board.chain_size(stone) as u16, board.stone(stone) == Some(game.to_move()));
            match (&board.liberties::<2>(stone)[..], is_own) {
                (&[liberty], true) => {
                    threats[liberty.index()].extended += size;
                    board.each_capturable_neighbour(stone, |enemy| {
                        let capture = board.last_liberty(enemy).unwrap_or_default().index();
                        threats[capture].freed = size.max(threats[capture].freed);
                    });
                }
                (&[liberty], false) => {
                    threats[liberty.index()].captured += size;
                    threats[liberty.index()].capture_is_urgent |= ladders.escapes(board, stone);
                }
                (both, true) => {
                    if both.iter().any(|&liberty| ladders.catches(board, stone, liberty)) {
                        both.iter().for_each(|liberty| threats[liberty.index()].guarded += size);
                    }
                }
                (both, false) => {
                    for &liberty in both {
                        threats[liberty.index()].threatened += size;
                        threats[liberty.index()].laddered +=
                            size * u16::from(ladders.catches(board, stone, liberty));
                    }
                }
            }
        }
    }
}

fn steps_from(board: &Board, from: Point) -> [u8; Point::LIMIT] {
    let mut steps = [FAR; Point::LIMIT];
    let mut queue = ArrayVec::<Point, { Point::LIMIT }>::new();
    let mut reach = |point: Point, distance: u8, queue: &mut ArrayVec<Point, _>| {
        if steps[point.index()] < FAR || !(board.is_empty(point) || board.stone(point).is_some()) {
            return;
        }
        // An empty point is a chain of one.
        for member in board.chain(point) {
            steps[member.index()] = distance;
            queue.push(member);
        }
    };
    reach(from, 0, &mut queue);
    let mut start = 0;
    for distance in 1..FAR {
        let end = queue.len();
        for index in start..end {
            for side in board.grid().neighbours(queue[index]) {
                reach(side, distance, &mut queue);
            }
        }
        start = end;
    }
    steps
}
