//! What a player keeps even if it only passes from now on, by Benson's algorithm.

use kiban_game::Player;

use crate::point::PointMap;
use crate::region::regions;
use crate::{Board, Point, Tax};

type Owners = PointMap<Option<Player>>;

/// A connected set of points without a stone of the player's.
struct Region {
    points: Vec<Point>,
    /// The player's chains that touch it.
    walls: Vec<Point>,
    /// Those that touch every point at which the opponent could play, so that it is their eye.
    served: Vec<Point>,
}

/// The owner of every point, row by row from A1, if the board is counted as it stands. Under a
/// `tax`, an area in seki has only its stones.
pub fn area(board: &Board, allows_suicide: bool, tax: Tax) -> Vec<Option<Player>> {
    let (owners, _) = counted(board, allows_suicide, tax);
    board.grid().points().map(|point| owners[point]).collect()
}

/// Those of the player's stones that can never be captured.
pub fn stones(board: &Board, player: Player, allows_suicide: bool) -> Vec<Point> {
    let is_alive = living_chains(&regions_without(board, player, allows_suicide));
    let own = board.grid().points().filter(|&point| board.stone(point) == Some(player));
    own.filter(|&point| is_alive[board.chain_id(point)]).collect()
}

/// [`area`], and the part of it that is not in seki. With nobody to judge, an area is taken to be
/// in seki if it touches a neutral point or has a chain in atari.
pub(crate) fn counted(board: &Board, allows_suicide: bool, tax: Tax) -> (Owners, Owners) {
    let (grid, untaxed) = (board.grid(), untaxed(board, allows_suicide));
    let (mut owners, mut living) = (untaxed.clone(), untaxed.clone());
    let is_neutral = |side: Point| board.is_empty(side) && untaxed[side].is_none();
    for player in Player::BOTH.into_iter().filter(|_| tax != Tax::None) {
        let is_own = |point: Point| board.stone(point) == Some(player);
        let is_open = |&point: &Point| {
            is_own(point) && board.in_atari(point)
                || grid.neighbours(point).into_iter().any(is_neutral)
        };
        let areas = regions(grid, |point| untaxed[point] == Some(player));
        for point in areas.into_iter().filter(|area| area.iter().any(is_open)).flatten() {
            (owners[point], living[point]) = (is_own(point).then_some(player), None);
        }
    }
    (owners, living)
}

/// What is pass-alive counts first, with the enemy stones in it. Any other stone is its player's,
/// as is an empty region that touches only those.
fn untaxed(board: &Board, allows_suicide: bool) -> Owners {
    let (grid, mut owners) = (board.grid(), PointMap::filled(None));
    for player in Player::BOTH.into_iter().filter(|&player| board.stone_count(player) > 0) {
        let regions = regions_without(board, player, allows_suicide);
        let is_alive = living_chains(&regions);
        for Region { points, walls, .. } in &regions {
            let is_inner = |&&point: &&Point| !board.neighbourhood(point).touches(player);
            let is_empty = points.iter().all(|&point| board.is_empty(point));
            // With one point out of the wall's reach, the opponent makes one eye at most.
            let is_safe = walls.iter().all(|&wall| is_alive[wall])
                && (is_empty || points.iter().filter(is_inner).count() <= 1);
            for &point in points {
                if is_safe || is_empty && owners[point].is_none() {
                    owners[point] = Some(player);
                }
            }
        }
    }
    grid.points().for_each(|point| owners[point] = owners[point].or(board.stone(point)));
    owners
}

fn regions_without(board: &Board, player: Player, allows_suicide: bool) -> Vec<Region> {
    let chains_at = |point: Point| {
        let sides = board.grid().neighbours(point).into_iter();
        sides.filter(|&side| board.stone(side) == Some(player)).map(|side| board.chain_id(side))
    };
    let describe = |points: Vec<Point>| {
        let mut walls: Vec<Point> = points.iter().flat_map(|&point| chains_at(point)).collect();
        walls.sort_unstable();
        walls.dedup();
        // By suicide the opponent can empty the points on which its stones stand.
        let open = points.iter().filter(|&&point| allows_suicide || board.is_empty(point));
        let is_served = |&wall: &Point| open.clone().all(|&at| chains_at(at).any(|it| it == wall));
        Region { served: walls.iter().copied().filter(is_served).collect(), points, walls }
    };
    let mut all = regions(board.grid(), |point| board.stone(point) != Some(player));
    all.retain(|points| points.iter().any(|&point| board.is_empty(point)));
    all.into_iter().map(describe).collect()
}

/// By chain: whether it has two eyes whose walls all have.
fn living_chains(regions: &[Region]) -> PointMap<bool> {
    let mut sound: Vec<&Region> = regions.iter().collect();
    loop {
        let (mut eyes, count) = (PointMap::filled(0_u16), sound.len());
        sound.iter().flat_map(|region| &region.served).for_each(|&chain| eyes[chain] += 1);
        sound.retain(|region| region.walls.iter().all(|&wall| eyes[wall] >= 2));
        if sound.len() == count {
            return PointMap(eyes.0.map(|eyes| eyes >= 2));
        }
    }
}
