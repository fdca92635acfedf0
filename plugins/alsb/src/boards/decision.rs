//! One step of a softmax policy.

use kiban_game::Rng;

use crate::learn::GradientTrace;
use crate::softmax;

/// The moves of one position, with their features and probabilities.
#[derive(Clone, Debug)]
pub struct Decision<M> {
    /// The moves.
    pub moves: Vec<M>,
    /// The features of all the moves, and where each move's end.
    features: Vec<u32>,
    ends: Vec<u32>,
    /// In proportion to the probabilities, once it is [weighed](Self::weigh).
    pub(super) shares: Vec<f32>,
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
    /// Lists the features of each of [`moves`](Self::moves) with `describe`, and works out the
    /// probabilities.
    #[inline]
    pub fn weigh(&mut self, weights: &[f32], mut describe: impl FnMut(M, &mut Vec<u32>)) {
        self.features.clear();
        self.ends.clear();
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
    pub fn note(&self, chosen: usize, trace: &mut GradientTrace) {
        let mut start = 0;
        for (place, &end) in self.ends.iter().enumerate() {
            let amount = f32::from(u8::from(place == chosen)) - self.probability(place);
            for &feature in &self.features[start..end as usize] {
                trace.add(feature, amount);
            }
            start = end as usize;
        }
        trace.close(&[0]);
    }
}
