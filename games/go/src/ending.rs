//! Whether a game can be counted as it stands, the way people do it: with the dead stones off.

use kiban_game::{Game, Player};

use crate::life;
use crate::{Count, Go, Point, playout, territory};

/// Counting and the playouts may differ by this much on a point whose owner is clear.
const CLEAR: f32 = 0.5;

/// The state of a game for the side to move, if it were to end now.
#[derive(Clone, Debug)]
pub struct Ending {
    /// The stones that would be taken off.
    pub dead: Vec<Point>,
    /// The mover's lead after that.
    pub lead: f32,
    /// Whether the borders are closed: counting agrees with the playouts on every point.
    pub is_settled: bool,
    /// Whether, on top of that, no point is in doubt and no neutral point is left to take.
    pub is_finished: bool,
    /// Whether some of the dead stones are the opponent's.
    pub has_dead_enemy: bool,
}

impl Ending {
    /// From as many playouts as fit before `hurry` says so.
    pub fn of(game: &Go, hurry: &dyn Fn() -> bool) -> Self {
        let (board, us) = (game.board(), game.to_move());
        let ownership = life::ownership_until(game, hurry);
        let Count { lead, dead, .. } =
            Count::until(game, &life::dead_stones(board, &ownership), hurry);
        let counted = territory(board, &dead);
        let neutral =
            || counted.iter().filter(|(_, owner)| owner.is_none()).map(|&(point, _)| point);
        let owners = counted.iter().map(|(_, owner)| owner.map_or(0.0, Player::sign));
        let widest_gap = owners.zip(&ownership).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        let is_settled = 8 * neutral().count() <= counted.len() && widest_gap < 0.9;
        Self {
            lead: lead * us.sign(),
            is_settled,
            is_finished: is_settled
                && widest_gap < CLEAR
                && !neutral().any(|it| is_harmless(game, it)),
            has_dead_enemy: dead.iter().any(|&stone| board.stone(stone) != Some(us)),
            dead,
        }
    }
}

/// Whether the side to move can play on `point` and neither fill its own eye nor put itself in atari.
pub fn is_harmless(game: &Go, point: Point) -> bool {
    let (board, us) = (game.board(), game.to_move());
    board.is_empty(point)
        && playout::is_sensible(board, us, point)
        && board.self_atari(us, point).is_none()
}
