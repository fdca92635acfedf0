//! How a game ends: its count, and when to pass.

use kiban_game::{Game, Player};
use kiban_go::life::dead_stones;
use kiban_go::{Point, territory};

use crate::evaluator::Evaluation;
use crate::state::State;
use crate::value::Value;

/// The network and the count may differ by this much on a point whose owner is clear.
const CLEAR: f32 = 0.35;

fn dead(state: &State, evaluation: &Evaluation) -> Vec<Point> {
    dead_stones(state.game.board(), &evaluation.ownership)
}

/// The mover's lead if the game were counted as it stands.
fn counted_lead(state: &State, evaluation: &Evaluation) -> f32 {
    state.game.score(&dead(state, evaluation)) * state.game.to_move().sign()
}

/// The value for the side to move, after the other has ended the game by a second pass.
pub fn final_value(state: &State, evaluation: &Evaluation) -> Value {
    let counted = Value::counted(counted_lead(state, evaluation));
    let expected = Value::of(evaluation);
    // If the ownership disagrees with the count, a lead above the network's own is not trusted.
    let is_sure = !state.game.rule().removes_dead_stones() || is_settled(state, evaluation);
    if is_sure || counted.lead >= expected.lead { counted } else { expected }
}

/// Whether the count gives every point to the owner that the network expects.
fn is_settled(state: &State, evaluation: &Evaluation) -> bool {
    let owners = territory(state.game.board(), &dead(state, evaluation));
    let gap = |(&(_, owner), expected): (&(Point, Option<_>), &f32)| {
        (owner.map_or(0.0, Player::sign) - expected).abs()
    };
    owners.iter().zip(&evaluation.ownership).map(gap).all(|gap| gap < CLEAR)
}

/// Whether some of the opponent's stones are dead and still on the board.
pub fn has_dead_enemy(state: &State, evaluation: &Evaluation) -> bool {
    let is_enemy = |&stone: &Point| state.game.board().stone(stone) != Some(state.game.to_move());
    dead(state, evaluation).iter().any(is_enemy)
}

/// Whether `best` lies in settled ground, where a person would rather pass. Under
/// area rules a move there costs nothing, so the search alone might fill it all.
pub fn is_pointless(state: &State, evaluation: &Evaluation, best: Point) -> bool {
    let owners = territory(state.game.board(), &dead(state, evaluation));
    state.game.rule().removes_dead_stones()
        && is_settled(state, evaluation)
        && owners.iter().any(|&(point, owner)| point == best && owner.is_some())
}

/// Whether the pass that led to `after` gives up nothing of the `lead` that the search expects.
pub fn keeps_lead(after: &State, evaluation: &Evaluation, lead: f32) -> bool {
    let counted = -counted_lead(after, evaluation);
    is_settled(after, evaluation) && counted > lead - 1.0 && (counted > 0.0 || lead < 0.0)
}
