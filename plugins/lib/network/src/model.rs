//! A learned evaluation.

use crate::weights::{Accumulator, Head};

/// What a game's search has learned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Model {
    /// The first layer: a row for each feature.
    pub rows: Vec<Accumulator>,
    /// The other layers.
    pub head: Head,
    /// The game's table of first guesses at moves.
    pub ordering: Vec<i16>,
}

impl Model {
    /// The sums of a view with these features.
    pub fn sums(&self, features: &[u16]) -> Accumulator {
        let mut sums = Accumulator::ZERO;
        features.iter().for_each(|&feature| sums.add(&self.rows[usize::from(feature)]));
        sums
    }
}
