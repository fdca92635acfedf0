//! Correction history: how far searches have differed from the evaluation in like positions.

use super::history::nudge;

/// The number of correction keys. Each hashes one part of a position, by which it is like others.
pub const KEYS: usize = 4;
const BITS: u32 = 13;
/// The bound of every count.
const MOST: i32 = 1024;

/// For each key, the place of its count.
pub type Places = [u32; KEYS];

/// The counts, by key, side and hash.
pub struct Corrections(Vec<i16>);

impl Corrections {
    pub fn new() -> Self {
        Self(vec![0; (2 * KEYS) << BITS])
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    /// The places for `side`, from any numbers that tell those parts apart.
    #[inline]
    pub fn places(side: usize, keys: [u64; KEYS]) -> Places {
        std::array::from_fn(|number| {
            let hash = keys[number].wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - BITS);
            ((2 * number + side) << BITS) as u32 | hash as u32
        })
    }

    #[inline(always)]
    pub fn prefetch(&self, places: Places) {
        for place in places {
            kiban_game::simd::prefetch(self.0.as_ptr().wrapping_add(place as usize));
        }
    }

    /// What to add to the evaluation, if each key may add up to `most`.
    #[inline]
    pub fn get(&self, places: Places, most: i32) -> i32 {
        places.iter().map(|&place| i32::from(self.0[place as usize])).sum::<i32>() * most / MOST
    }

    /// Learns that a search to `depth` scored `error` more than the corrected evaluation.
    #[inline]
    pub fn learn(&mut self, places: Places, error: i32, depth: i32) {
        let bonus = (error * depth / 16).clamp(-MOST / 4, MOST / 4);
        places.iter().for_each(|&place| nudge(&mut self.0[place as usize], bonus, MOST));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_error_is_learned_for_one_side_and_in_part_for_like_positions() {
        let (mut corrections, places) = (Corrections::new(), Corrections::places(0, [1, 2, 3, 4]));
        for _ in 0..500 {
            corrections.learn(places, 200 - corrections.get(places, 100), 8);
        }
        assert!((195..=200).contains(&corrections.get(places, 100)));
        assert!((95..=100).contains(&corrections.get(Corrections::places(0, [1, 2, 7, 8]), 100)));
        assert_eq!(corrections.get(Corrections::places(1, [1, 2, 3, 4]), 100), 0);
    }
}
