//! What the trainer asks of a game.

use kiban_game::Rng;
use kiban_sdk::Result;
use serde::{Deserialize, Serialize};

use super::settings::Settings;
use super::trace::GradientTrace;
use crate::model::FeatureSet;

/// A game as the trainer sees it. Rewards and values are the first role's, from -1 to 1.
/// Each thread has a clone, with working memory of its own.
pub trait Domain: Clone + Send {
    /// A position to learn from.
    type State: Send + Sync;

    /// The game and its features.
    fn feature_set(&self) -> FeatureSet;

    /// A random state in which some role has a choice, and a key that equal states share. It may
    /// find none this time.
    fn sample(&mut self, rng: &mut Rng) -> Result<Option<(u64, Self::State)>>;

    /// What the search that `settings` describe says of `state`.
    fn label(&mut self, state: &Self::State, settings: &Settings, rng: &mut Rng) -> Result<Label>;

    /// The probability that the policy makes the label's moves in `state`. It adds the gradient of
    /// that probability's logarithm to `trace`.
    fn label_probability(
        &mut self,
        state: &Self::State,
        label: &Label,
        weights: &[f32],
        trace: &mut GradientTrace,
    ) -> Result<f32>;

    /// Plays `playouts`, each from its own one of `states`.
    fn simulate(
        &mut self,
        states: &[Self::State],
        weights: &[f32],
        playouts: &mut [Playout],
    ) -> Result<()>;
}

/// The approximate best move and minimax value of a state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Label {
    /// For each role that moves, its best move as the domain numbers it.
    pub best: Vec<u32>,
    /// The value.
    pub value: f32,
}

/// One simulation. It has its own generator, so threads and batches cannot change it.
#[derive(Clone, Debug)]
pub struct Playout {
    /// The place of its first state among those that are simulated together.
    pub start: usize,
    /// The source of all its choices.
    pub rng: Rng,
    /// If present, it gets the gradient of the logarithm of the playout's probability.
    pub trace: Option<GradientTrace>,
    /// The paper's z.
    pub reward: f32,
    /// The paper's T.
    pub steps: u32,
}

impl Playout {
    /// One that is still to be played, from the first state.
    pub fn new(rng: Rng, traced: bool) -> Self {
        Self { start: 0, rng, trace: traced.then(GradientTrace::default), reward: 0.0, steps: 0 }
    }
}
