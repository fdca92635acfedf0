//! Learned policies for the board games, and those games as the trainer sees them.

mod domain;
mod go;
mod linear;
mod renju;
mod shogi;

use kiban_game::{Game, Rng};

pub use self::domain::{Boards, Line, Source};
pub use self::go::GoPolicy;
pub use self::linear::{Features, Linear};
use crate::learn::Trace;
use crate::model::Identity;
use crate::{Policy, softmax};

/// A [`Policy`] whose playouts draw from a softmax over the features of moves.
pub trait Learned<G: Game>: Policy<G> + Clone {
    /// The number of features.
    fn features() -> usize;

    /// Changes whenever the features do, so that older models are not misread.
    const REVISION: u64;

    /// The longest random game from which training takes a state.
    const LONGEST_SAMPLE: usize;

    /// The policy with a weight for each feature.
    fn with_weights(weights: &[f32]) -> Self;

    /// Fills the empty `decision` with the moves that a playout would choose from.
    fn decide(&self, game: &G, decision: &mut Decision<G::Move>);

    /// Plays on from an unfinished `game`, adding each decision to `trace`. Returns Black's reward
    /// from 0 to 1, and the number of moves.
    fn simulate(&self, game: &mut G, rng: &mut Rng, trace: Option<&mut Trace>) -> (f32, u32);

    /// The game and its features.
    fn identity() -> Identity {
        let (game, name) = (G::NAME.into(), G::NAME.into());
        Identity {
            game,
            name,
            fingerprint: Self::REVISION,
            features: Self::features(),
            names: None,
        }
    }
}

/// The moves of one position, with their features and probabilities.
#[derive(Clone, Debug)]
pub struct Decision<M> {
    /// The moves.
    pub moves: Vec<M>,
    /// The features of all the moves, and where each move's end.
    features: Vec<u32>,
    ends: Vec<u32>,
    /// In proportion to the probabilities, once it is [weighed](Self::weigh).
    shares: Vec<f32>,
    total: f32,
}

impl<M> Default for Decision<M> {
    fn default() -> Self {
        Self {
            moves: Vec::new(),
            features: Vec::new(),
            ends: Vec::new(),
            shares: Vec::new(),
            total: 0.0,
        }
    }
}

impl<M: Copy + Eq> Decision<M> {
    /// Empties it.
    pub fn clear(&mut self) {
        self.moves.clear();
        self.features.clear();
        self.ends.clear();
    }

    /// Lists the features of each of [`moves`](Self::moves) with `describe`, and works out the
    /// probabilities.
    #[inline]
    pub fn weigh(&mut self, weights: &[f32], mut describe: impl FnMut(M, &mut Vec<u32>)) {
        self.shares.clear();
        for &mv in &self.moves {
            let start = self.features.len();
            describe(mv, &mut self.features);
            self.ends.push(self.features.len() as u32);
            self.shares.push(self.features[start..].iter().map(|&it| weights[it as usize]).sum());
        }
        self.total = softmax::exponentiate(&mut self.shares);
    }

    /// The probability of the move at `place`.
    pub fn probability(&self, place: usize) -> f32 {
        self.shares[place] / self.total
    }

    /// The place of a move drawn by the probabilities, unless there is none.
    pub fn draw(&self, rng: &mut Rng) -> Option<usize> {
        (!self.moves.is_empty()).then(|| softmax::draw(&self.shares, self.total, rng))
    }

    /// Adds ψ of the move at `chosen` to `trace`.
    pub fn note(&self, chosen: usize, trace: &mut Trace) {
        let mut start = 0;
        for (place, &end) in self.ends.iter().enumerate() {
            let amount = f32::from(u8::from(place == chosen)) - self.probability(place);
            self.features[start..end as usize]
                .iter()
                .for_each(|&feature| trace.add(feature, amount));
            start = end as usize;
        }
        trace.close(&[0]);
    }
}
