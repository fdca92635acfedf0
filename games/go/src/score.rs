use kiban_game::Player;

use crate::point::PointMap;
use crate::region::regions;
use crate::{Board, Grid, Point, Rule, Tax, pass_alive};

/// Black's lead in area under `rule`, less the tax on groups.
pub(crate) fn on_board(board: &Board, rule: Rule, dead: &[Point]) -> f32 {
    let grid = board.grid();
    let (owners, living) = if rule.removes_dead_stones() {
        let owners = owner_map(board, dead);
        (owners.clone(), owners)
    } else {
        pass_alive::counted(board, rule.suicide, rule.tax)
    };
    let tax = if rule.tax == Tax::All { group_tax(grid, &living) } else { 0.0 };
    grid.points().filter_map(|point| owners[point]).map(Player::sign).sum::<f32>() - tax
}

/// Two points for each connected area that Black has more than White.
pub(crate) fn group_tax(grid: Grid, owners: &PointMap<Option<Player>>) -> f32 {
    let groups = Player::BOTH.map(|it| regions(grid, |point| owners[point] == Some(it)).len());
    2.0 * (groups[0] as f32 - groups[1] as f32)
}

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
    // A komi such as 7.7 is not exact as a float.
    let lead = (lead * 1000.0).round() / 1000.0;
    match lead {
        0.0 => "0".into(),
        _ if lead > 0.0 => format!("B+{lead}"),
        _ => format!("W+{}", -lead),
    }
}
