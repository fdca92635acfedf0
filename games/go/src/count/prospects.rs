//! A rough guess at who will get the points that nobody has enclosed yet: whoever is much nearer.

use kiban_game::Player;

use crate::point::PointMap;
use crate::score::owner_map;
use crate::{Board, Grid, Point};

/// As far as a player that cannot get there at all.
const FAR: u8 = 8;

pub struct Prospects {
    grid: Grid,
    neutral: Vec<Point>,
    is_neutral: PointMap<bool>,
    /// By player: the neutral points beside its living stones.
    starts: [Vec<Point>; 2],
}

impl Prospects {
    pub fn new(board: &Board, dead: &[Point]) -> Self {
        let (grid, owners) = (board.grid(), owner_map(board, dead));
        let neutral: Vec<Point> = grid.points().filter(|&point| owners[point].is_none()).collect();
        let mut is_neutral = PointMap::filled(false);
        neutral.iter().for_each(|&point| is_neutral[point] = true);
        let starts = Player::BOTH.map(|player| {
            let touches = |point: &Point| {
                grid.neighbours(*point).iter().any(|&it| owners[it] == Some(player))
            };
            neutral.iter().copied().filter(touches).collect()
        });
        Self { grid, neutral, is_neutral, starts }
    }

    pub fn neutral(&self) -> impl Iterator<Item = Point> {
        self.neutral.iter().copied()
    }

    /// The steps that `player` needs to reach each neutral point, after `mv`.
    pub fn distances(&self, player: Player, mv: Option<(Player, Point)>) -> PointMap<u8> {
        let (mut distances, mut rim) = (PointMap::filled(FAR), self.starts[player.side()].clone());
        if let Some((mover, point)) = mv {
            distances[point] = 0;
            rim.extend(self.grid.neighbours(point).into_iter().filter(|_| mover == player));
        }
        for distance in 1..FAR {
            let mut next = Vec::new();
            for point in rim {
                if self.is_neutral[point] && distances[point] == FAR {
                    distances[point] = distance;
                    next.extend(self.grid.neighbours(point));
                }
            }
            rim = next;
        }
        distances
    }

    /// The points by which Black can hope to lead in the neutral ground, after `mv`.
    pub fn lead(&self, mv: Option<(Player, Point)>) -> f32 {
        let distances = Player::BOTH.map(|player| self.distances(player, mv));
        // Each step that the opponent needs beyond the first halves its chance to spoil the point.
        let hope = |player: Player, point: Point| {
            let steps = distances[player.opponent().side()][point].max(1);
            player.sign() * (1.0 - 0.5_f32.powi(i32::from(steps) - 1))
        };
        self.neutral().flat_map(|point| Player::BOTH.map(|player| hope(player, point))).sum()
    }
}
