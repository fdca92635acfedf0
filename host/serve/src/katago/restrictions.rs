//! The moves that a GUI has a search avoid, or keep to.

use kiban_game::Player;
use kiban_game::text::excerpt;
use kiban_go::{Grid, Point};
use kiban_protocol::gtp::Restriction;
use kiban_sdk::{Ban, Search};

/// Reads `D4`, `pass`, or KataGo's `(3,15)`, which counts from the upper left.
pub fn point(grid: Grid, text: &str) -> Result<Point, String> {
    let from_top = || {
        let (x, y) = text.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
        grid.at(x.trim().parse().ok()?, (grid.height() - 1).checked_sub(y.trim().parse().ok()?)?)
    };
    let point = grid.parse(text).or_else(from_top);
    point.ok_or_else(|| format!("expected a vertex on the board, got '{}'", excerpt(text)))
}

/// Has `search`, in which `mover` is to move, heed the restrictions.
pub fn apply(
    search: &mut Search,
    grid: Grid,
    mover: Player,
    all: &[Restriction],
) -> Result<(), String> {
    let points = |it: &Restriction| {
        it.vertices.iter().map(|text| point(grid, text)).collect::<Result<Vec<_>, _>>()
    };
    for restriction in all.iter().filter(|it| it.plies > 0) {
        let mut banned = points(restriction)?;
        if restriction.allows {
            // What any of a player's lists allows is allowed.
            let lists = all.iter().filter(|it| it.allows && it.player == restriction.player);
            let allowed = lists.map(points).collect::<Result<Vec<_>, _>>()?.concat();
            banned =
                grid.points().chain([Point::PASS]).filter(|it| !allowed.contains(it)).collect();
        }
        let moves = Vec::from_iter(banned.into_iter().map(|point| grid.text(point)));
        search.excluded.extend(moves.iter().filter(|_| restriction.player == mover).cloned());
        if restriction.plies > 1 {
            let ban = Ban { role: restriction.player.0, moves, plies: restriction.plies };
            search.go.get_or_insert_default().bans.push(ban);
        }
    }
    search.excluded.sort();
    search.excluded.dedup();
    Ok(())
}
