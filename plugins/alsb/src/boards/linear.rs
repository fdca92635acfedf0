//! The learned policy of a game that only lists its moves' features.

use std::sync::Arc;

use kiban_game::{Game, Player, Rng};

use super::{Decision, LearnedPolicy};
use crate::learn::GradientTrace;
use crate::model::Model;
use crate::{Amaf, Method, Policy, Tuning, Uniform};

/// The features of a game's moves. The moves are those that [`Uniform`] searches.
pub trait Features: Game {
    /// Their number.
    const COUNT: usize;
    /// See [`LearnedPolicy::REVISION`].
    const REVISION: u64;
    /// See [`LearnedPolicy::LONGEST_SAMPLE`].
    const LONGEST_SAMPLE: usize;
    /// The most moves in a playout.
    const HORIZON: u32;
    /// The file of the model inside the plugin.
    const BUILT_IN: &[u8];

    /// Adds the features of `mv` to `features`.
    fn describe(&self, mv: Self::Move, features: &mut Vec<u32>);

    /// Black's expected reward in a game that a playout has left unfinished.
    fn estimate(&self) -> f32;
}

/// Works out every move's features afresh at each step. The same softmax gives the priors.
#[derive(Clone, Debug)]
pub struct LinearPolicy(Arc<[f32]>);

/// The weight of the priors in the tree.
const PRIOR_WEIGHT: f32 = 0.5;

impl LinearPolicy {
    fn play_out<G: Features>(
        &self,
        game: &mut G,
        rng: &mut Rng,
        mut on_move: impl FnMut(Player, &Decision<G::Move>, usize),
    ) -> (f32, u32)
    where
        Uniform: Policy<G>,
    {
        let mut decision = Decision::default();
        for steps in 1..=G::HORIZON {
            self.decide(game, &mut decision);
            let Some(place) = decision.draw(rng) else { return (game.estimate(), steps) };
            on_move(game.to_move(), &decision, place);
            game.play(decision.moves[place]);
            if let Some(outcome) = game.outcome() {
                return (outcome.reward(Player::BLACK), steps);
            }
        }
        (game.estimate(), G::HORIZON)
    }
}

impl<G: Features> Policy<G> for LinearPolicy
where
    Uniform: Policy<G>,
{
    const PROVES: bool = <Uniform as Policy<G>>::PROVES;

    fn tuning(&self) -> Tuning {
        Tuning { prior_weight: PRIOR_WEIGHT, ..Uniform.tuning() }
    }

    fn candidates(&self, game: &G, moves: &mut Vec<G::Move>) {
        Uniform.candidates(game, moves);
    }

    fn priors(&self, game: &G, moves: &[G::Move], weights: &mut [f32]) {
        let mut decision = Decision::default();
        decision.moves.extend(moves);
        decision.weigh(&self.0, |mv, features| game.describe(mv, features));
        weights.copy_from_slice(&decision.shares);
    }

    fn playout(&self, game: &mut G, rng: &mut Rng, amaf: &mut Amaf, _: &mut Vec<G::Move>) -> f32 {
        self.play_out(game, rng, |player, decision, place| amaf.note(player, decision.moves[place]))
            .0
    }
}

impl<G: Features> LearnedPolicy<G> for LinearPolicy
where
    Uniform: Policy<G>,
{
    const FEATURES: usize = G::COUNT;
    const REVISION: u64 = G::REVISION;
    const LONGEST_SAMPLE: usize = G::LONGEST_SAMPLE;

    fn built_in(_: Method) -> Result<Model, String> {
        Model::unpack(G::BUILT_IN)
    }

    fn with_weights(weights: &[f32]) -> Self {
        Self(weights.into())
    }

    fn decide(&self, game: &G, decision: &mut Decision<G::Move>) {
        decision.moves.clear();
        Uniform.candidates(game, &mut decision.moves);
        decision.weigh(&self.0, |mv, features| game.describe(mv, features));
    }

    fn simulate(
        &self,
        game: &mut G,
        rng: &mut Rng,
        mut trace: Option<&mut GradientTrace>,
    ) -> (f32, u32) {
        self.play_out(game, rng, |_, decision, place| {
            trace.iter_mut().for_each(|trace| decision.note(place, trace));
        })
    }
}
