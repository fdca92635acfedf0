//! Where handicap stones go, and how many a game has.

use kiban_game::Player;

use crate::{Grid, Point, Setup};

/// The GTP specification's fixed placement, or `None` if `count` stones do not fit it.
pub fn fixed(grid: Grid, count: usize) -> Option<Vec<Point>> {
    if !(2..=most_fixed(grid)).contains(&count) {
        return None;
    }
    let lines = |side: usize| {
        let near = if side >= 13 { 3 } else { 2 };
        [near, side / 2, side - 1 - near]
    };
    let (columns, rows) = (lines(grid.width()), lines(grid.height()));
    let mut places = vec![(0, 0), (2, 2), (0, 2), (2, 0), (0, 1), (2, 1), (1, 0), (1, 2)];
    places.truncate(count);
    if count >= 5 && count % 2 == 1 {
        places.truncate(count - 1);
        places.push((1, 1));
    }
    places.into_iter().map(|(x, y)| grid.at(columns[x], rows[y])).collect()
}

/// The fixed placement as far as it goes, then the points farthest from the stones and the edge.
/// `None` unless `count` is at least 2 and leaves a point empty.
pub fn free(grid: Grid, count: usize) -> Option<Vec<Point>> {
    if !(2..grid.area()).contains(&count) {
        return None;
    }
    let mut stones = fixed(grid, count.min(most_fixed(grid))).unwrap_or_default();
    while stones.len() < count {
        let room = |&point: &Point| {
            let (x, y) = grid.coordinates(point);
            let line = 1 + x.min(y).min(grid.width() - 1 - x).min(grid.height() - 1 - y);
            let others = stones.iter().map(|&stone| grid.coordinates(stone));
            let distances = others.map(|(sx, sy)| x.abs_diff(sx).pow(2) + y.abs_diff(sy).pow(2));
            distances.fold(2 * line * line, usize::min)
        };
        stones.push(grid.points().max_by_key(room)?);
    }
    Some(stones)
}

fn most_fixed(grid: Grid) -> usize {
    let most = |side: usize| match side {
        ..7 => 0,
        _ if side == 7 || side.is_multiple_of(2) => 4,
        _ => 9,
    };
    most(grid.width()).min(most(grid.height()))
}

/// Counts a game's handicap stones. Some controllers send them as a run of Black's moves, with or
/// without White's passes between. Two moves of White's in a row show that it is a diagram instead.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tally {
    /// What the setup says.
    stated: u16,
    /// Black's stones before White's first.
    run: u16,
    stage: Stage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Running,
    AfterWhitesPass,
    AfterWhitesStone,
    Over,
}

impl Tally {
    pub fn new(setup: &Setup) -> Self {
        let is_diagram = setup.stones.len() > setup.handicap.into()
            || setup.stones.iter().any(|&(owner, _)| owner == Player::WHITE);
        let (run, stage) =
            if is_diagram { (0, Stage::Over) } else { (setup.stones.len() as u16, Stage::Running) };
        Self { stated: setup.handicap, run, stage }
    }

    pub fn stones(self) -> u16 {
        self.stated.max(if self.run >= 2 { self.run } else { 0 })
    }

    #[inline]
    pub fn is_final(self) -> bool {
        self.stage == Stage::Over
    }

    pub fn note(&mut self, player: Player, point: Point) {
        let is_pass = point == Point::PASS;
        (self.run, self.stage) = match (player, self.stage) {
            (_, Stage::Over) | (Player::BLACK, Stage::AfterWhitesStone) => (self.run, Stage::Over),
            (Player::BLACK, _) => (self.run.saturating_add((!is_pass).into()), Stage::Running),
            (_, Stage::Running) if is_pass => (self.run, Stage::AfterWhitesPass),
            (_, Stage::Running) => (self.run, Stage::AfterWhitesStone),
            _ => (0, Stage::Over),
        };
    }
}
