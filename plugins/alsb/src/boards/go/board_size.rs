//! How the playouts change on boards larger than 9x9, where the built-in policies learned.

use kiban_go::Go;

use crate::softmax;

const SMALL_SIDE: f32 = 9.0;
const SMALL_AREA: f32 = SMALL_SIDE * SMALL_SIDE;

/// The least share of a playout's reward that goes by the margin. It keeps play sensible when nearly
/// every playout has the same winner, as with a handicap or an odd komi.
const LEAST_MARGIN_SHARE: f32 = 0.06;
/// What is added to that share on a vast and empty board.
const EXTRA_MARGIN_SHARE: f32 = 0.7;
/// The extra share is gone when stones cover this much of the board.
const FILLED: f32 = 0.7;

/// What the odds of an answer to the last move are multiplied by. A larger board has more moves
/// elsewhere, and they would otherwise drown it out.
pub fn locality(game: &Go) -> f32 {
    (game.grid().area() as f32 / SMALL_AREA).max(1.0)
}

/// Turns the end of a playout into Black's reward.
#[derive(Clone, Copy)]
pub struct Reward {
    margin_share: f32,
    /// The margins of playouts spread with the root of the area.
    spread: f32,
}

impl Reward {
    /// For playouts from `game`. The winner of a long playout is mostly luck, and its margin says
    /// more. Near the end, only the winner matters.
    pub fn of(game: &Go) -> Self {
        let area = game.grid().area() as f32;
        let filled = 1.0 - game.board().empties().len() as f32 / area;
        let extra = (1.0 - 1.0 / locality(game)) * (1.0 - filled / FILLED).max(0.0);
        Self {
            margin_share: LEAST_MARGIN_SHARE + EXTRA_MARGIN_SHARE * extra,
            spread: SMALL_SIDE * area.sqrt() / 8.0,
        }
    }

    /// For a playout with this `result`, from 0 to 1, and this `margin` in points.
    pub fn given(self, result: f32, margin: f32) -> f32 {
        let Self { margin_share, spread } = self;
        (1.0 - margin_share) * result + margin_share / (1.0 + softmax::exp(-margin / spread))
    }
}

#[cfg(test)]
mod tests {
    use kiban_game::{Game, Rng};

    use super::*;

    #[test]
    fn a_narrow_win_counts_in_full_except_early_on_a_large_board() {
        let narrow_win = |game: &Go| Reward::of(game).given(1.0, 0.5);
        assert!(narrow_win(&Go::from_setup("size=9").unwrap()) > 0.97);

        let (mut game, mut rng) = (Go::from_setup("size=19").unwrap(), Rng::new(1));
        assert!((0.6..0.8).contains(&narrow_win(&game)));
        while game.board().empties().len() > 105 {
            let mut moves = game.move_list();
            moves.retain(|&point| point != kiban_go::Point::PASS);
            game.play(rng.pick(&moves).unwrap());
        }
        assert!(narrow_win(&game) > 0.97);
    }
}
