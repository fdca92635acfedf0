use kiban_game::Player;
use kiban_renju::{Board, Point};

/// A basic plan: five points in a row, none of them the opponent's. Its actions are the empty ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BasicPlan {
    /// Its first point.
    pub start: Point,
    /// As [`Point::along`] counts them.
    pub direction: u8,
    /// A bit for each empty point, from the first.
    pub empties: u8,
    /// In an instance, the action after which it is a threat.
    pub step: u8,
}

impl BasicPlan {
    /// The one that `player` would complete on `point`.
    pub fn completed_by(board: &Board, player: Player, point: Point) -> Option<Self> {
        let rows = (0..4).flat_map(|direction| (0..5).map(move |place| (direction, place)));
        rows.map(|(direction, place)| Self {
            start: point.along(direction, -place),
            direction: direction as u8,
            empties: 1 << place,
            step: 0,
        })
        .find(|basic| basic.points().all(|at| at == point || board.stone(at) == Some(player)))
    }

    /// All five.
    pub fn points(self) -> impl Iterator<Item = Point> {
        (0..5).map(move |place| self.start.along(self.direction.into(), place))
    }

    /// The empty points.
    pub fn actions(self) -> impl Iterator<Item = Point> {
        self.points()
            .zip(0..)
            .filter(move |(_, place)| self.empties >> place & 1 == 1)
            .map(|(point, _)| point)
    }

    /// Whether `point` is one of its actions.
    pub fn has_action(self, point: Point) -> bool {
        self.actions().any(|action| action == point)
    }

    /// The actions that it takes to reach five.
    pub fn depth(self) -> u8 {
        self.empties.count_ones() as u8
    }

    /// Equal for two that lie on one line of the board.
    pub fn line(self) -> (u8, u8) {
        let Point { x, y } = self.start;
        (
            self.direction,
            [y, x, x.wrapping_sub(y), x.wrapping_add(y)][usize::from(self.direction & 3)],
        )
    }

    /// The bit of `point` in `empties`; 0 if it lies elsewhere.
    pub(crate) fn bit(self, point: Point) -> u8 {
        self.points().position(|at| at == point).map_or(0, |place| 1 << place)
    }
}
