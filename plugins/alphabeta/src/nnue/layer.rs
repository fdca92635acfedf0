//! A fully connected layer over bytes.

use kiban_game::simd::{Instructions, LANES, Quads, Simd};
use kiban_game::{bits, with_simd};

use super::sparse::{self, SparseWeights};

/// The most groups of sixteen outputs that are worked out together.
const PANEL: usize = 2;

pub struct Layer {
    biases: Vec<[i32; LANES]>,
    inputs: usize,
    weights: Weights,
}

enum Weights {
    /// By panel of outputs, by four inputs, and within that by sixteen outputs.
    Dense(Vec<Quads>),
    /// The same for one group, of which this many outputs count. Four inputs of 0 are skipped.
    Narrow(Vec<Quads>, usize),
    /// For more outputs, it pays to skip each input of 0.
    Sparse(SparseWeights),
}

/// Whether the instructions are AVX-512's. Only with them is it quicker to multiply inputs of 0 than to skip them.
#[inline(always)]
fn is_wide<S: Simd>(_: S) -> bool {
    S::REGISTERS >= 32
}

/// Lays out each output's weights as [`Weights::Dense`] has them.
fn by_quads(rows: &[&[i8]]) -> Vec<Quads> {
    let (groups, quads) = (rows.len().div_ceil(LANES), rows[0].len() / 4);
    let mut weights = vec![Quads::default(); groups * quads];
    for (output, row) in rows.iter().enumerate() {
        let first = output / LANES / PANEL * PANEL;
        let (start, width) = (first * quads + output / LANES % PANEL, PANEL.min(groups - first));
        for (place, &quad) in row.as_chunks().0.iter().enumerate() {
            weights[start + place * width].0[output % LANES] = quad;
        }
    }
    weights
}

impl Layer {
    /// `rows` has each output's weights, of which there are a multiple of 32. Only the first `inputs` count.
    pub fn new(biases: &[i32], rows: &[i8], inputs: usize) -> Self {
        Self::laid_out_for(Instructions::best(), biases, rows, inputs)
    }

    fn laid_out_for(
        instructions: Instructions,
        biases: &[i32],
        rows: &[i8],
        inputs: usize,
    ) -> Self {
        let (groups, rows) = (biases.len().div_ceil(LANES), rows.chunks(rows.len() / biases.len()));
        // A panel takes 16 inputs at a time, and a group that is left over takes 32.
        let inputs = inputs.next_multiple_of(16 << (groups % PANEL));
        let rows = Vec::from_iter(rows.map(|row| &row[..inputs]));
        let mut padded = vec![[0; LANES]; groups];
        padded.as_flattened_mut()[..biases.len()].copy_from_slice(biases);
        let skips =
            inputs.is_multiple_of(sparse::BLOCK) && !with_simd!(instructions, |simd| is_wide(simd));
        let weights = match (skips, groups) {
            (false, _) => Weights::Dense(by_quads(&rows)),
            (true, 1) => Weights::Narrow(by_quads(&rows), biases.len()),
            (true, _) => Weights::Sparse(SparseWeights::new(&rows)),
        };
        Self { biases: padded, inputs, weights }
    }

    /// The outputs in `buffer`, with zeros up to a multiple of 16. No input is above 127.
    #[inline(always)]
    pub fn apply<'a, S: Simd>(&self, simd: S, inputs: &[u8], buffer: &'a mut [i32]) -> &'a [i32] {
        let (inputs, sums) =
            (&inputs[..self.inputs], &mut buffer.as_chunks_mut().0[..self.biases.len()]);
        match &self.weights {
            Weights::Dense(weights) => self.apply_dense(simd, inputs.as_chunks().0, weights, sums),
            // The products for the lanes that are dropped are never worked out.
            Weights::Narrow(weights, ..=8) => {
                let totals = narrow(simd, inputs, weights, self.biases[0]);
                sums[0] = std::array::from_fn(|lane| if lane < 8 { totals[lane] } else { 0 });
            }
            Weights::Narrow(weights, _) => sums[0] = narrow(simd, inputs, weights, self.biases[0]),
            Weights::Sparse(weights) => weights.apply(simd, inputs, &self.biases, sums),
        }
        sums.as_flattened()
    }

    #[inline(always)]
    fn apply_dense<S: Simd>(
        &self,
        simd: S,
        quads: &[[u8; 4]],
        weights: &[Quads],
        sums: &mut [[i32; LANES]],
    ) {
        let (pairs, rest) = self.biases.as_chunks::<PANEL>();
        let (weights, last_weights) = weights.split_at(PANEL * pairs.len() * quads.len());
        for (number, (sums, &biases)) in sums.as_chunks_mut().0.iter_mut().zip(pairs).enumerate() {
            *sums =
                panel::<S, PANEL, 4>(simd, quads, &weights[number * PANEL * quads.len()..], biases);
        }
        if let ([biases], [.., last]) = (rest, sums) {
            [*last] = panel::<S, 1, 8>(simd, quads, last_weights, [*biases]);
        }
    }
}

/// Adds the products to one group of outputs, and skips each four inputs that are all 0.
#[inline(always)]
fn narrow(
    simd: impl Simd,
    inputs: &[u8],
    weights: &[Quads],
    mut totals: [i32; LANES],
) -> [i32; LANES] {
    let (runs, mut sums) = (inputs.as_chunks().0.as_chunks::<64>().0, simd.no_sums());
    for (quads, weights) in runs.iter().zip(weights.as_chunks::<64>().0) {
        let mut is_used = [0; 64];
        for place in 0..64 {
            is_used[place] = u8::from(u32::from_ne_bytes(quads[place]) != 0);
        }
        for place in bits(simd.nonzero(&is_used)) {
            sums = simd.add_byte_products(sums, quads[place % 64], &weights[place % 64]);
        }
    }
    simd.add_sums_to(sums, &mut totals);
    totals
}

/// Adds the products to `N` groups of outputs.
#[inline(always)]
fn panel<S: Simd, const N: usize, const CHAINS: usize>(
    simd: S,
    quads: &[[u8; 4]],
    weights: &[Quads],
    mut totals: [[i32; LANES]; N],
) -> [[i32; LANES]; N] {
    // Each chain has sums of its own, so that no product waits for the one before.
    let (weights, mut sums) = (weights.as_chunks::<N>().0, [[simd.no_sums(); N]; CHAINS]);
    let is_wide = is_wide(simd);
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
    use kiban_game::Rng;

    use super::*;

    #[test]
    fn every_path_gives_the_plain_sums() {
        let mut rng = Rng::new(1);
        for round in 0..60 {
            let (count, outputs) =
                ([32, 256, 512, 1568][round % 4], [8, 16, 32, 40, 96][round / 12]);
            let biases: Vec<i32> = (0..outputs).map(|_| rng.bits() as i32).collect();
            let weight = |_| [rng.bits() as i8, i8::MIN, i8::MAX][round % 3];
            let rows: Vec<i8> = (0..outputs * count).map(weight).collect();
            let input =
                |_| [0, 0, 0, 0, 127, rng.below(128) as u8][rng.below(6).max(round / 2 % 5)];
            let inputs: Vec<u8> = (0..count).map(input).collect();

            let plain = |(row, bias): (&[i8], &i32)| {
                let products = row.iter().zip(&inputs).map(|(&w, &x)| i32::from(w) * i32::from(x));
                bias.wrapping_add(products.sum())
            };
            let expected: Vec<i32> = rows.chunks(count).zip(&biases).map(plain).collect();
            for instructions in Instructions::available() {
                let (layer, mut sums) =
                    (Layer::laid_out_for(instructions, &biases, &rows, count), [0; 128]);
                with_simd!(instructions, |simd| layer.apply(simd, &inputs, &mut sums).len());
                assert_eq!(sums[..outputs], expected, "{}", instructions.name());
            }
        }
    }
}
