use kiban_game::{Game, Rng};

use super::decision::Decision;
use crate::learn::GradientTrace;
use crate::model::{FeatureSet, Model};
use crate::{Method, Policy};

/// A [`Policy`] whose playouts draw from a softmax over the features of moves.
pub trait LearnedPolicy<G: Game>: Policy<G> + Clone {
    /// The number of features.
    const FEATURES: usize;

    /// Changes whenever the features do, so that older models are not misread.
    const REVISION: u64;

    /// The longest random game from which training takes a state.
    const LONGEST_SAMPLE: usize;

    /// The model inside the plugin, as trained by `method` if there is a choice.
    fn built_in(method: Method) -> Result<Model, String>;

    /// The policy with a weight for each feature.
    fn with_weights(weights: &[f32]) -> Self;

    /// Fills `decision` with the moves that a playout would choose from.
    fn decide(&self, game: &G, decision: &mut Decision<G::Move>);

    /// Plays on from an unfinished `game`, adding each decision to `trace`. Returns Black's reward
    /// from 0 to 1, and the number of moves.
    fn simulate(
        &self,
        game: &mut G,
        rng: &mut Rng,
        trace: Option<&mut GradientTrace>,
    ) -> (f32, u32);

    /// The game and its features.
    fn feature_set() -> FeatureSet {
        let (game, name) = (G::NAME.into(), G::NAME.into());
        FeatureSet {
            game,
            name,
            fingerprint: Self::REVISION,
            features: Self::FEATURES,
            names: None,
        }
    }

    /// The policy whose weights are all 0.
    fn untrained() -> Self {
        Self::with_weights(&vec![0.0; Self::FEATURES])
    }
}
