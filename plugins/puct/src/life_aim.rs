//! The aim of a problem of life and death: to take a group off the board, or to keep it there.

use kiban_game::{Game, Player};
use kiban_go::{Point, pass_alive};

use crate::evaluator::Evaluation;
use crate::state::State;
use crate::value::Value;

/// The share of the priors that goes to all moves alike. A key move is often one that looks bad.
const EVEN_SHARE: f32 = 0.4;
/// A guess is worth less than a line that has been played out.
const GUESS_WEIGHT: f32 = 0.8;

pub struct LifeAim {
    pub defender: Player,
    /// The defender's stones at the start.
    pub stones: Vec<Point>,
    /// Where both may play.
    pub region: Vec<Point>,
}

impl LifeAim {
    /// The moves to try, and the value for the side to move. After two passes a stone that is still
    /// on the board lives, so a kill has to be played out and a seki is life.
    pub fn judge(&self, state: &State, evaluation: &Evaluation) -> (Vec<(Point, f32)>, Value) {
        let (game, board) = (&state.game, state.game.board());
        let for_defender = |result: f32| {
            let result = if game.to_move() == self.defender { result } else { -result };
            Value { result, ..Value::default() }
        };
        let left =
            self.stones.iter().filter(|&&point| board.stone(point) == Some(self.defender)).count();
        let safe = pass_alive::stones(board, self.defender, false);
        let is_safe = safe.iter().any(|point| self.stones.contains(point));
        if is_safe || left == 0 || game.is_over() {
            let lives = is_safe || 2 * left >= self.stones.len();
            return (Vec::new(), for_defender(if lives { 1.0 } else { -1.0 }));
        }
        let owners = game.grid().points().zip(&evaluation.ownership);
        let guesses = owners.filter(|it| self.stones.contains(&it.0)).map(|it| it.1);
        let guess = self.defender.sign() * guesses.sum::<f32>() / self.stones.len() as f32;

        let mut priors = evaluation.priors.clone();
        priors.retain(|&(point, _)| {
            point == Point::PASS || self.region.contains(&point) && game.allows(point)
        });
        let total = priors.iter().map(|it| it.1).sum::<f32>().max(1e-20);
        let even = EVEN_SHARE / priors.len() as f32;
        priors.iter_mut().for_each(|it| it.1 = (1.0 - EVEN_SHARE) * it.1 / total + even);
        (priors, for_defender(GUESS_WEIGHT * guess))
    }
}
