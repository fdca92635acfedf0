//! The layers after the first.

use bytemuck::{cast, cast_ref};
use kiban_game::score::SCALE;
use kiban_game::simd::{Instructions, Pairs, Simd};
use kiban_game::with_simd;

use crate::weights::{Accumulator, HIDDEN, Head, ONE, WEIGHT_ONE, WIDTH};

/// The sums that are kept apart, so that no product waits for the one before.
const CHAINS: usize = 4;

impl Head {
    /// The score for the mover, whose view comes first.
    #[inline]
    pub fn score(&self, views: &[Accumulator; 2]) -> i32 {
        with_simd!(Instructions::best(), |simd| self.score_with(simd, views))
    }

    /// The same, for a caller that already runs with these instructions.
    #[inline(always)]
    pub fn score_with<S: Simd>(&self, simd: S, views: &[Accumulator; 2]) -> i32 {
        self.finish(self.units(simd, views), views)
    }

    /// The hidden units before clipping.
    #[inline(always)]
    fn units<S: Simd>(&self, simd: S, views: &[Accumulator; 2]) -> [i32; HIDDEN] {
        let mut squares: [i16; 2 * WIDTH] = cast(*views);
        for sum in &mut squares {
            let raised = u32::from(((*sum).clamp(0, ONE as i16 - 1) as u16) << 4);
            *sum = ((raised * raised) >> 16) as i16;
        }
        // The pairs are to be read from memory, which costs less than picking them out of registers.
        let pairs: &[[i16; 2]; WIDTH] = cast_ref(std::hint::black_box(&squares));
        let (weights, mut sums): (&[Pairs; WIDTH], _) =
            (cast_ref(&self.weights), [simd.no_sums(); CHAINS]);
        for first in (0..WIDTH).step_by(CHAINS) {
            for (place, sum) in (first..).zip(&mut sums) {
                *sum = simd.add_products(*sum, pairs[place], simd.load_pairs(&weights[place]));
            }
        }
        let mut units = self.biases;
        sums.into_iter().for_each(|sums| simd.add_sums_to(sums, &mut units));
        units
    }

    #[inline(always)]
    fn finish(&self, units: [i32; HIDDEN], views: &[Accumulator; 2]) -> i32 {
        let mut total = i64::from(ONE) * (i64::from(views[0].0[0]) - i64::from(views[1].0[0]));
        for (place, (unit, output)) in units.into_iter().zip(self.outputs).enumerate() {
            let unit = unit >> (4 * WEIGHT_ONE).ilog2();
            total += i64::from(if place == HIDDEN - 1 { unit } else { unit.clamp(0, ONE) })
                * i64::from(output);
        }
        (total / i64::from(ONE) * SCALE as i64 / i64::from(ONE)).clamp(-1 << 20, 1 << 20) as i32
    }
}

#[cfg(test)]
mod tests {
    use bytemuck::Zeroable;
    use kiban_game::Rng;

    use super::*;
    use crate::MAX_WEIGHT;

    #[test]
    fn every_processor_gives_the_plain_sums() {
        let mut rng = Rng::new(1);
        for round in 0..500 {
            let mut draw = |most: i32| rng.below(2 * most as usize + 1) as i32 - most;
            let mut head = Head::zeroed();
            let most = [MAX_WEIGHT, 100, i16::MAX.into()][round % 3];
            head.weights.as_flattened_mut().as_flattened_mut().fill_with(|| draw(most) as i16);
            head.biases.fill_with(|| draw(1 << 22));
            head.outputs.fill_with(|| draw(4 * ONE));
            let views = [0; 2].map(|_| Accumulator([0; WIDTH].map(|_| draw(2 * ONE) as i16)));
            let mut units = head.biases;
            for (place, &sum) in views.iter().flat_map(|view| &view.0).enumerate() {
                let square = i32::from(sum).clamp(0, ONE - 1).pow(2) >> 8;
                for (unit, weights) in units.iter_mut().zip(&head.weights[place / 2]) {
                    *unit = unit.wrapping_add(square * i32::from(weights[place % 2]));
                }
            }
            for instructions in Instructions::available() {
                assert_eq!(with_simd!(instructions, |simd| head.units(simd, &views)), units);
            }
        }
    }
}
