//! A quick picture of who holds sway over each point.

use crate::point::PointMap;
use crate::{Board, Point};

/// How many points a stone's influence travels.
const REACH: usize = 5;

/// The share of each neighbour's influence that an empty point takes on.
const SPREAD: f32 = 0.24;

/// Influence that spreads from the stones over the empty points, and is blocked by other stones.
#[derive(Clone, Debug)]
pub struct Influence(PointMap<f32>);

impl Influence {
    /// That of the stones on `board`.
    pub fn of(board: &Board) -> Self {
        let grid = board.grid();
        let (stride, span) = (grid.width() + 1, grid.span());
        let (mut fixed, mut open) = (PointMap::filled(0.0), PointMap::filled(0.0));
        for point in grid.points() {
            match board.stone(point) {
                Some(owner) => fixed[point] = owner.sign(),
                // Nothing leaks over the edge, so a point there has fewer neighbours to share.
                None => {
                    let sides = grid.neighbours(point).into_iter();
                    let inside =
                        sides.filter(|&it| board.is_empty(it) || board.stone(it).is_some());
                    open[point] = 4.0 * SPREAD / inside.count() as f32;
                }
            }
        }
        let (mut now, mut next) = (fixed.clone(), fixed.clone());
        for _ in 0..REACH {
            for index in stride..span - stride {
                let around = now.0[index - stride]
                    + now.0[index - 1]
                    + now.0[index + 1]
                    + now.0[index + stride];
                next.0[index] = fixed.0[index] + open.0[index] * around;
            }
            now.copy_prefix(&next, span);
        }
        Self(now)
    }

    /// From 1 for Black to -1 for White.
    #[inline]
    pub fn at(&self, point: Point) -> f32 {
        self.0[point]
    }
}
