//! Tells the dead stones from the expected owner of each point.

use crate::point::PointMap;
use crate::region::regions;
use crate::{Board, Point};

/// A chain is dead when its points end up the opponent's by this much on average.
const DEAD_BELOW: f32 = -0.1;

/// The stones that `ownership`, ordered as [`ownership`](super::ownership) gives it, says are lost.
pub fn dead_stones(board: &Board, ownership: &[f32]) -> Vec<Point> {
    let mut margins = PointMap::filled(0.0);
    for (point, owned) in board.grid().points().zip(ownership) {
        if let Some(owner) = board.stone(point) {
            margins[board.chain_id(point)] += owned * owner.sign() - DEAD_BELOW;
        }
    }
    for (attacker, victims) in bent_fours(board, &|stone| margins[board.chain_id(stone)] < 0.0) {
        margins[board.chain_id(attacker)] = 1.0;
        victims.into_iter().for_each(|victim| margins[board.chain_id(victim)] = -1.0);
    }
    board.grid().points().filter(|&point| margins[board.chain_id(point)] < 0.0).collect()
}

/// Each corner in which three stones can make a bent four whenever they like, with the stones that
/// enclose them. Those have no other eye, and are dead although it looks like a seki.
fn bent_fours(board: &Board, seems_dead: &dyn Fn(Point) -> bool) -> Vec<(Point, Vec<Point>)> {
    /// Three stones and their two liberties, as steps from the corner along its two edges.
    const SHAPES: [[(usize, usize); 5]; 3] = [
        [(0, 0), (1, 0), (0, 1), (2, 0), (0, 2)],
        [(0, 0), (1, 0), (2, 0), (3, 0), (0, 1)],
        [(0, 0), (0, 1), (0, 2), (0, 3), (1, 0)],
    ];
    let grid = board.grid();
    let judge = |corner: usize, shape: &[(usize, usize); 5]| {
        let from_edge = |steps: usize, length: usize, is_far: bool| {
            if is_far { (length - 1).checked_sub(steps) } else { Some(steps) }
        };
        let place = |&(x, y): &(usize, usize)| {
            let column = from_edge(x, grid.width(), corner & 1 == 1)?;
            grid.at(column, from_edge(y, grid.height(), corner & 2 == 2)?)
        };
        let space: Vec<Point> = shape.iter().map(place).collect::<Option<_>>()?;
        let attacker = board.stone(space[0])?;
        let contents = [Some(attacker), Some(attacker), Some(attacker), None, None];
        let sides = space.iter().flat_map(|&point| grid.neighbours(point));
        let is_outside = |side: &Point| board.is_empty(*side) || board.stone(*side).is_some();
        let walls: Vec<Point> =
            sides.filter(|side| !space.contains(side)).filter(is_outside).collect();
        let is_enclosed = walls.iter().all(|&wall| board.stone(wall) == Some(attacker.opponent()));
        (is_enclosed && space.iter().map(|&point| board.stone(point)).eq(contents)).then_some(())?;
        let group = group_of(board, &walls);
        let is_attacker = |at: Point| board.stone(at) == Some(attacker);
        // Ground of the group's own, or prisoners, would give it another eye.
        let is_barren = |side: Point| {
            let is_held = |at: Point| is_attacker(at) && !seems_dead(at);
            space.contains(&side)
                || !board.is_empty(side) && (!is_attacker(side) || is_held(side))
                || board.is_empty(side) && grid.neighbours(side).into_iter().any(is_held)
        };
        let is_eyeless = group.iter().flat_map(|&stone| grid.neighbours(stone)).all(is_barren);
        is_eyeless.then_some((space[0], group))
    };
    (0..4).flat_map(|corner| SHAPES.iter().filter_map(move |shape| judge(corner, shape))).collect()
}

/// The stones of the chains of `stones`, and of the friends that they can connect to with one move.
fn group_of(board: &Board, stones: &[Point]) -> Vec<Point> {
    let (grid, owner) = (board.grid(), stones.first().and_then(|&stone| board.stone(stone)));
    let is_link = |point: Point| {
        let sides = grid.neighbours(point).into_iter();
        board.is_empty(point) && sides.filter(|&side| board.stone(side) == owner).count() >= 2
    };
    let groups = regions(grid, |point| board.stone(point) == owner || is_link(point));
    let own = groups.into_iter().filter(|group| stones.iter().any(|stone| group.contains(stone)));
    own.flatten().filter(|&point| !board.is_empty(point)).collect()
}
