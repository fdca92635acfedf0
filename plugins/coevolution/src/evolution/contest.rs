use kiban_game::Rng;

/// A contest between side 0 and side 1, and how its strategies vary.
pub trait Contest {
    /// A way to play one side.
    type Strategy;

    /// A random strategy for `side`.
    fn random(&self, side: usize, rng: &mut Rng) -> Self::Strategy;

    /// A child of two of `side`'s strategies.
    fn breed(&self, side: usize, parents: [&Self::Strategy; 2], rng: &mut Rng) -> Self::Strategy;

    /// The fitness that `side`'s `strategy` earns against `opponent`: above 0 exactly if it wins.
    fn fitness(&mut self, side: usize, strategy: &Self::Strategy, opponent: &Self::Strategy)
    -> f64;

    /// Makes `strategy` surer of what it did in its win against `opponent`.
    fn reinforce(
        &mut self,
        _side: usize,
        _strategy: &mut Self::Strategy,
        _opponent: &Self::Strategy,
    ) {
    }
}
