use std::hash::{BuildHasher, RandomState};

/// Scrambles a number (the SplitMix64 finaliser); the source of hash keys.
#[inline]
pub const fn mix(value: u64) -> u64 {
    let mut z = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// A hash of `bytes` that is the same on every platform and in every release.
pub fn stable_hash(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |hash, &byte| mix(hash ^ u64::from(byte)))
}

/// A value for a `seed` option that follows from `salt`. It fits the option's range, and is never
/// 0, which would ask for different numbers on every run.
///
/// ```
/// assert_eq!(kiban_game::derive_seed(0), 0xe220_a839_7b1d_cdaf % 0x7fff_ffff + 1);
/// ```
pub const fn derive_seed(salt: u64) -> u64 {
    mix(salt) % i32::MAX as u64 + 1
}

/// The playouts' generator (wyrand). A seed gives the same numbers on every platform.
///
/// ```
/// let mut rng = kiban_game::Rng::new(7);
/// assert!(rng.below(6) < 6);
/// ```
#[derive(Clone, Debug)]
pub struct Rng(u64);

impl Rng {
    /// The generator for `seed`.
    pub const fn new(seed: u64) -> Self {
        Self(mix(seed))
    }

    /// The generator for a `seed` option, where 0 asks for different numbers on every run.
    pub fn from_option(seed: u64) -> Self {
        Self::new(if seed == 0 { RandomState::new().hash_one(0) } else { seed })
    }

    /// The generator for one piece of a seeded job, which `indices` name. Each piece then gets the
    /// same numbers whichever thread runs it.
    pub fn stream(seed: u64, indices: &[u64]) -> Self {
        Self::new(indices.iter().fold(seed, |seed, index| mix(seed ^ index)))
    }

    /// The next 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x2d35_8dcc_aa6c_78a5);
        let product = u128::from(self.0) * u128::from(self.0 ^ 0x8bb8_4b93_962e_acc9);
        (product >> 64) as u64 ^ product as u64
    }

    /// A number in `0..bound`, for a `bound` that fits 32 bits.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        (((self.bits() >> 32) * bound as u64) >> 32) as usize
    }

    /// A number from 0 up to, but never, 1.
    #[inline]
    pub fn fraction(&mut self) -> f32 {
        (self.bits() >> 40) as f32 / (1 << 24) as f32
    }

    /// A random element, or `None` if there is none.
    #[inline]
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    /// An element that is drawn in proportion to its `weight`, or `None` if none has any.
    pub fn weighted<'a, T>(&mut self, items: &'a [T], weight: impl Fn(&T) -> f32) -> Option<&'a T> {
        let mut rest = self.fraction() * items.iter().map(&weight).sum::<f32>();
        items.iter().find(|item| {
            rest -= weight(item);
            rest < 0.0
        })
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}
