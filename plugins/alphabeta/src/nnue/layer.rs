//! A fully connected layer over bytes.

use kiban_game::simd::{LANES, Quads, Simd};

/// The most groups of sixteen outputs that are worked out together.
const PANEL: usize = 2;

pub struct Layer {
    biases: Vec<[i32; LANES]>,
    /// By panel of outputs, by four inputs, and within that by sixteen outputs.
    weights: Vec<Quads>,
}

impl Layer {
    /// `rows` has each output's weights, of which there are a multiple of 32.
    pub fn new(biases: &[i32], rows: &[i8]) -> Self {
        let (groups, inputs) = (biases.len().div_ceil(LANES), rows.len() / biases.len());
        let mut weights = vec![Quads::default(); groups * inputs / 4];
        for (output, row) in rows.chunks(inputs).enumerate() {
            let first = output / LANES / PANEL * PANEL;
            let (start, width) =
                (first * inputs / 4 + output / LANES % PANEL, PANEL.min(groups - first));
            for (place, &quad) in row.as_chunks().0.iter().enumerate() {
                weights[start + place * width].0[output % LANES] = quad;
            }
        }
        let mut padded = vec![[0; LANES]; groups];
        padded.as_flattened_mut()[..biases.len()].copy_from_slice(biases);
        Self { biases: padded, weights }
    }

    /// The outputs in `buffer`, with zeros up to a multiple of 16. No input is above 127.
    #[inline(always)]
    pub fn apply<'a, S: Simd>(&self, simd: S, inputs: &[u8], buffer: &'a mut [i32]) -> &'a [i32] {
        let (quads, sums) =
            (inputs.as_chunks().0, &mut buffer.as_chunks_mut().0[..self.biases.len()]);
        let (pairs, rest) = self.biases.as_chunks::<PANEL>();
        let (weights, last_weights) = self.weights.split_at(PANEL * pairs.len() * quads.len());
        let panels = pairs.iter().zip(weights.chunks(PANEL * quads.len()));
        for (sums, (&biases, weights)) in sums.as_chunks_mut().0.iter_mut().zip(panels) {
            *sums = panel::<S, PANEL, 4>(simd, quads, weights, biases);
        }
        if let ([biases], [.., last]) = (rest, &mut *sums) {
            [*last] = panel::<S, 1, 8>(simd, quads, last_weights, [*biases]);
        }
        sums.as_flattened()
    }
}

/// Adds the products to `N` groups of outputs.
#[inline(always)]
fn panel<S: Simd, const N: usize, const CHAINS: usize>(
    simd: S,
    mut quads: &[[u8; 4]],
    weights: &[Quads],
    mut totals: [[i32; LANES]; N],
) -> [[i32; LANES]; N] {
    // Each chain has sums of its own, so that no product waits for the one before.
    let (mut weights, mut sums) = (weights.as_chunks::<N>().0, [[simd.no_sums(); N]; CHAINS]);
    // Most inputs are 0. Only with AVX-512 is it quicker to multiply them than to find them.
    let is_wide = const { S::REGISTERS >= 32 };
    while !is_wide
        && let Some((run, later)) = quads.split_first_chunk::<64>()
        && let Some((run_weights, later_weights)) = weights.split_first_chunk::<64>()
    {
        let mut nonzero = 0;
        for (place, part) in run.as_chunks().0.iter().enumerate() {
            nonzero |= u64::from(simd.nonzero(part)) << (LANES * place);
        }
        while nonzero != 0 {
            let place = nonzero.trailing_zeros() as usize;
            nonzero &= nonzero - 1;
            add(simd, &mut sums[0], run[place], &run_weights[place]);
        }
        (quads, weights) = (later, later_weights);
    }
    let runs = quads.as_chunks::<CHAINS>().0.iter().zip(weights.as_chunks::<CHAINS>().0);
    for (quads, weights) in runs {
        for chain in 0..CHAINS {
            add(simd, &mut sums[if is_wide { chain } else { 0 }], quads[chain], &weights[chain]);
        }
    }
    for sums in &sums[..if is_wide { CHAINS } else { 1 }] {
        for (&sums, totals) in sums.iter().zip(&mut totals) {
            simd.add_sums_to(sums, totals);
        }
    }
    totals
}

#[inline(always)]
fn add<S: Simd, const N: usize>(
    simd: S,
    sums: &mut [S::Sums; N],
    quad: [u8; 4],
    weights: &[Quads; N],
) {
    for (sums, weights) in sums.iter_mut().zip(weights) {
        *sums = simd.add_byte_products(*sums, quad, weights);
    }
}

#[cfg(test)]
mod tests {
    use kiban_game::simd::Instructions;
    use kiban_game::{Rng, with_simd};

    use super::*;

    #[test]
    fn every_path_gives_the_plain_sums() {
        let mut rng = Rng::new(1);
        for round in 0..96 {
            let (count, outputs) = ([32, 96, 512, 1568][round % 4], 8 + round / 6 * 8);
            let biases: Vec<i32> = (0..outputs).map(|_| rng.bits() as i32).collect();
            let weight = |_| [rng.bits() as i8, i8::MIN, i8::MAX][round % 3];
            let rows: Vec<i8> = (0..outputs * count).map(weight).collect();
            let input = |_| [0, 0, 0, 0, 127, rng.below(128) as u8][rng.below(6).max(round % 5)];
            let inputs: Vec<u8> = (0..count).map(input).collect();

            let plain = |(row, bias): (&[i8], &i32)| {
                let products = row.iter().zip(&inputs).map(|(&w, &x)| i32::from(w) * i32::from(x));
                bias.wrapping_add(products.sum())
            };
            let expected: Vec<i32> = rows.chunks(count).zip(&biases).map(plain).collect();
            let layer = Layer::new(&biases, &rows);
            for instructions in Instructions::available() {
                let mut sums = [0; 128];
                with_simd!(instructions, |simd| layer.apply(simd, &inputs, &mut sums).len());
                assert_eq!(sums[..outputs], expected, "{}", instructions.name());
            }
        }
    }
}
