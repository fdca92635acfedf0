use kiban_game::{Game, Player, Rng};
use kiban_renju::{Point, Renju};

use crate::{Amaf, Policy, Tuning, Uniform};

impl Policy<Renju> for Uniform {
    const PROVES: bool = false;

    fn tuning(&self) -> Tuning {
        Tuning { exploration: 0.05, prior_weight: 0.0, rave: 100.0, expand_after: 1 }
    }

    /// A five; else the block of one; else the points near a stone; else the most central point.
    fn candidates(&self, game: &Renju, moves: &mut Vec<Point>) {
        let (board, us) = (game.board(), game.to_move());
        let five_for =
            |player| board.empties_near_stones(1).find(|&at| board.makes_five(player, at));
        if let Some(forced) =
            five_for(us).or_else(|| five_for(us.opponent()).filter(|&at| game.allows(at)))
        {
            return moves.push(forced);
        }
        moves.extend(board.empties_near_stones(2).filter(|&point| game.allows(point)));
        if moves.is_empty() {
            let (width, height) = board.size();
            let off_centre =
                |point: &Point| point.x.abs_diff(width / 2) + point.y.abs_diff(height / 2);
            moves
                .extend(board.empties().filter(|&point| game.allows(point)).min_by_key(off_centre));
        }
    }

    fn playout(
        &self,
        game: &mut Renju,
        rng: &mut Rng,
        amaf: &mut Amaf,
        free: &mut Vec<Point>,
    ) -> f32 {
        free.clear();
        game.board().empties().for_each(|point| free.push(point));
        // Fouls are swapped past `untried` for this turn only.
        let mut untried = free.len();
        while untried > 0 {
            let index = rng.below(untried);
            if !game.allows(free[index]) {
                untried -= 1;
                free.swap(index, untried);
                continue;
            }
            let point = free.swap_remove(index);
            amaf.note(game.to_move(), point);
            game.play(point);
            if let Some(winner) = game.winner() {
                return f32::from(u8::from(winner == Player::BLACK));
            }
            untried = free.len();
        }
        0.5
    }
}
