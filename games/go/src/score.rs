use kiban_game::Player;

use crate::point::PointMap;
use crate::{Board, Point};

/// Every point, row by row from A1, with its owner by area once the `dead` stones are taken off.
pub fn territory(board: &Board, dead: &[Point]) -> Vec<(Point, Option<Player>)> {
    let owners = owner_map(board, dead);
    board.grid().points().map(|point| (point, owners[point])).collect()
}

pub(crate) fn owner_map(board: &Board, dead: &[Point]) -> PointMap<Option<Player>> {
    let grid = board.grid();
    let mut owners = PointMap::filled(None);
    let mut open = PointMap::filled(false);
    for point in grid.points() {
        owners[point] = board.stone(point);
        open[point] = board.is_empty(point);
    }
    for &point in dead {
        (owners[point], open[point]) = (None, true);
    }
    let mut region = Vec::new();
    for start in grid.points() {
        if !std::mem::take(&mut open[start]) {
            continue;
        }
        let mut borders = [false; 2];
        let mut done = 0;
        region.push(start);
        while let Some(&point) = region.get(done) {
            done += 1;
            for side in grid.neighbours(point) {
                if std::mem::take(&mut open[side]) {
                    region.push(side);
                } else if let Some(owner) = owners[side] {
                    borders[owner.side()] = true;
                }
            }
        }
        let owner = (borders[0] != borders[1]).then_some(Player(borders[1].into()));
        region.drain(..).for_each(|point| owners[point] = owner);
    }
    owners
}

/// Black's `lead` as GTP and SGF write it: `B+3.5`, `W+12` or `0`.
pub fn result_text(lead: f32) -> String {
    match lead {
        0.0 => "0".into(),
        _ if lead > 0.0 => format!("B+{lead}"),
        _ => format!("W+{}", -lead),
    }
}

/// 1 for Black and -1 for White.
pub fn sign(player: Player) -> f32 {
    [1.0, -1.0][player.side()]
}
