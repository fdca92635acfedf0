//! Finds the fight among a problem's stones, and puts it on a small board inside the attacker's wall.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use kiban_game::{Game, Player};
use kiban_go::{Board, Go, Grid, Point, Setup, regions};
use kiban_sdk::{Position, Result};

use crate::life_aim::LifeAim;
use crate::state::State;

/// Stones this near to the edge have the edge for their border.
const NEAR_EDGE: usize = 3;
/// The lines beyond the region on an open side: the wall, and the attacker's ground behind it.
const FRAME: usize = 3;
/// Stones that are at most so many lines apart belong to one fight.
const NEAR_STONE: usize = 3;
/// The steps over empty points that the defender's room reaches from its stones.
const REACH: usize = 3;
/// A chain of the attacker's with at most so many liberties may be captured in the fight.
const FEW_LIBERTIES: usize = 3;
/// A position with more empty points to play on is a game, and no problem of life and death.
const MAX_ROOM: usize = 80;

/// A problem on its small board.
pub struct Frame {
    pub root: State,
    pub aim: LifeAim,
    /// Where the small board's lower left corner lies on the real one.
    pub corner: (usize, usize),
    /// The number of stones that lie far from the fight, and are left out.
    pub far_stones: usize,
}

/// The columns or the rows of the problem, and of the small board, on the real one.
struct Span {
    region: RangeInclusive<usize>,
    board: RangeInclusive<usize>,
}

impl Span {
    fn around(places: impl Iterator<Item = usize> + Clone, side: usize) -> Self {
        let (low, high) = (places.clone().min().unwrap_or(0), places.max().unwrap_or(0));
        let first = if low < NEAR_EDGE { 0 } else { low - 1 };
        let last = if high + NEAR_EDGE >= side { side - 1 } else { high + 1 };
        Self {
            region: first..=last,
            board: first.saturating_sub(FRAME)..=(last + FRAME).min(side - 1),
        }
    }

    fn is_within_wall(&self, place: usize) -> bool {
        place + 1 >= *self.region.start() && place <= self.region.end() + 1
    }
}

/// The largest cluster of stones that has both colours.
fn fight(board: &Board) -> Option<Vec<Point>> {
    let grid = board.grid();
    let mut left = Vec::from_iter(grid.points().filter(|&it| board.stone(it).is_some()));
    let clusters = std::iter::from_fn(|| {
        let (mut cluster, mut done) = (vec![left.pop()?], 0);
        while let Some((x, y)) = cluster.get(done).map(|&it| grid.coordinates(it)) {
            cluster.extend(left.extract_if(.., |&mut other| {
                let (across, up) = grid.coordinates(other);
                x.abs_diff(across).max(y.abs_diff(up)) <= NEAR_STONE
            }));
            done += 1;
        }
        Some(cluster)
    });
    let is_mixed =
        |cluster: &Vec<Point>| cluster.iter().any(|&it| board.stone(it) != board.stone(cluster[0]));
    clusters.filter(is_mixed).max_by_key(Vec::len)
}

/// The side that surrounds the other: its stones are the ones in sight from the largest open area.
fn attacker(board: &Board, stones: &[Point]) -> Player {
    let (grid, mut sightings) = (board.grid(), [0; 2]);
    let outside = regions(grid, |point| board.is_empty(point)).into_iter().max_by_key(Vec::len);
    for point in outside.into_iter().flatten() {
        for side in 0..4 {
            let mut seen = point;
            while board.is_empty(seen) {
                seen = grid.neighbours(seen)[side];
            }
            if let Some(owner) = board.stone(seen).filter(|_| stones.contains(&seen)) {
                sightings[owner.side()] += 1;
            }
        }
    }
    if sightings[0] >= sightings[1] { Player::BLACK } else { Player::WHITE }
}

/// The points that can matter: the defender's `group` with its room, and the attacker's weak chains
/// there with their liberties. Elsewhere the attacker could play on and on, and no seki would show.
fn battleground(board: &Board, group: &[Point]) -> BTreeSet<Point> {
    let sides = |points: &BTreeSet<Point>| {
        Vec::from_iter(points.iter().flat_map(|&it| board.grid().neighbours(it)))
    };
    let mut points = BTreeSet::from_iter(group.iter().copied());
    for _ in 0..REACH {
        points.extend(sides(&points).into_iter().filter(|&it| board.is_empty(it)));
    }
    let mut weak = Vec::new();
    for stone in sides(&points).into_iter().filter(|&it| board.stone(it).is_some()) {
        let liberties = board.liberties::<16>(stone);
        if liberties.len() <= FEW_LIBERTIES || liberties.iter().all(|it| points.contains(it)) {
            weak.extend(board.chain(stone).chain(liberties));
        }
    }
    points.extend(weak);
    points
}

impl Frame {
    pub fn of(game: &Go) -> Result<Self> {
        let (board, real) = (game.board(), game.grid());
        let stones = fight(board)
            .ok_or("a problem of life and death needs stones of both colours near each other")?;
        let (attacker, places) =
            (attacker(board, &stones), stones.iter().map(|&it| real.coordinates(it)));
        let defender = attacker.opponent();
        let group =
            Vec::from_iter(stones.iter().copied().filter(|&it| board.stone(it) == Some(defender)));
        let ground = battleground(board, &group);
        if ground.iter().filter(|&&it| board.is_empty(it)).count() > MAX_ROOM {
            let cause = "its stones are spread too widely for life and death";
            return Err(format!("{cause}: kiban review studies games").into());
        }
        let columns = Span::around(places.clone().map(|it| it.0), real.width());
        let rows = Span::around(places.map(|it| it.1), real.height());
        let (left, bottom) = (*columns.board.start(), *rows.board.start());
        let grid = Grid::new(columns.board.clone().count(), rows.board.clone().count())?;
        let mut setup = Setup { turn: game.to_move(), ..Setup::even(grid) };
        let mut aim = LifeAim { defender, stones: Vec::new(), region: Vec::new() };
        for point in grid.points() {
            let (x, y) = (grid.coordinates(point).0 + left, grid.coordinates(point).1 + bottom);
            let Some(there) = real.at(x, y) else { continue };
            if columns.region.contains(&x) && rows.region.contains(&y) {
                aim.region.extend(ground.contains(&there).then_some(point));
                aim.stones.extend(group.contains(&there).then_some(point));
                let owner = board.stone(there).filter(|_| stones.contains(&there));
                setup.stones.extend(owner.map(|owner| (owner, point)));
            } else if columns.is_within_wall(x) && rows.is_within_wall(y) {
                setup.stones.push((attacker, point));
            }
        }
        let (role, setup) = (setup.turn, setup.to_string());
        let position = Position { game: Go::NAME.into(), setup, moves: Vec::new(), role };
        let far_stones = real.area() - board.empties().len() - stones.len();
        Ok(Self { root: State::open(&position)?, aim, corner: (left, bottom), far_stones })
    }
}
