//! The evaluation: a small network in whole numbers, whose first layer is kept up move by move.
//!
//! Each player has a view of the position, which is a set of features. A view's [`Accumulator`]
//! holds the sums of its features' rows. The sums of both views, the mover's first, are clipped and
//! squared, and feed [`HIDDEN`] units. The score adds up those units, of which only the last is not
//! clipped. It also adds the difference between the views' first sums, which lets material count
//! without bound.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod weights;

pub use self::weights::{Accumulator, HIDDEN, Head, MAX_WEIGHT, ONE, WEIGHT_ONE, WIDTH};
use crate::search::score::ODDS_SCALE;

impl Head {
    /// The score for the mover, whose view comes first.
    #[inline]
    pub fn score(&self, views: &[Accumulator; 2]) -> i32 {
        #[cfg(target_arch = "x86_64")]
        if let Some(units) = avx2::units(self, views) {
            return self.finish(units, views);
        }
        self.portable_score(views)
    }

    /// The same number as [`score`](Self::score), without any SIMD of its own.
    pub fn portable_score(&self, views: &[Accumulator; 2]) -> i32 {
        let squared = |sum: i16| i32::from(sum).clamp(0, ONE - 1).pow(2) >> 8;
        let pairs = views.iter().flat_map(|view| view.0.as_chunks::<2>().0);
        let mut units = self.biases;
        for (pair, weights) in pairs.zip(&self.weights) {
            let [first, second] = pair.map(squared);
            for (unit, weight) in units.iter_mut().zip(weights) {
                *unit =
                    unit.wrapping_add(first * i32::from(weight[0]) + second * i32::from(weight[1]));
            }
        }
        self.finish(units, views)
    }

    #[inline(always)]
    fn finish(&self, units: [i32; HIDDEN], views: &[Accumulator; 2]) -> i32 {
        let mut total = i64::from(ONE) * (i64::from(views[0].0[0]) - i64::from(views[1].0[0]));
        for (place, (unit, output)) in units.into_iter().zip(self.outputs).enumerate() {
            let unit = unit >> (4 * WEIGHT_ONE).ilog2();
            total += i64::from(if place == HIDDEN - 1 { unit } else { unit.clamp(0, ONE) })
                * i64::from(output);
        }
        (total / i64::from(ONE) * ODDS_SCALE as i64 / i64::from(ONE)).clamp(-1 << 20, 1 << 20)
            as i32
    }
}

#[cfg(test)]
mod tests {
    use bytemuck::Zeroable;
    use kiban_game::Rng;

    use super::*;

    #[test]
    fn both_paths_give_the_same_number() {
        let mut rng = Rng::new(1);
        for round in 0..500 {
            let mut draw = |most: i32| rng.below(2 * most as usize + 1) as i32 - most;
            let mut head = Head::zeroed();
            let most = [MAX_WEIGHT, 100, i16::MAX.into()][round % 3];
            head.weights.as_flattened_mut().as_flattened_mut().fill_with(|| draw(most) as i16);
            head.biases.fill_with(|| draw(1 << 22));
            head.outputs.fill_with(|| draw(4 * ONE));
            let views = [0; 2].map(|_| Accumulator([0; WIDTH].map(|_| draw(2 * ONE) as i16)));
            assert_eq!(head.score(&views), head.portable_score(&views));
        }
    }
}
