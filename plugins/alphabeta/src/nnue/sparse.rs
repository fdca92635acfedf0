//! The weights of a layer most of whose inputs are 0, laid out so that those are skipped.

use std::sync::LazyLock;

use kiban_game::bits;
use kiban_game::simd::{LANES, Simd};

/// The inputs that are worked through together. Their places fit in a byte.
pub const BLOCK: usize = 256;
/// The outputs that are worked out together.
const PANEL: usize = 2 * LANES;

/// By byte: the places of its bits that are set, a byte for each.
static PLACES: LazyLock<[u64; 256]> = LazyLock::new(|| {
    let shifted = |(number, place): (usize, usize)| (place as u64) << (8 * number);
    std::array::from_fn(|byte| bits(byte as u64).enumerate().map(shifted).sum())
});

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Row([i8; PANEL]);

/// By panel of outputs, by block and by input.
pub struct SparseWeights(Vec<[Row; BLOCK]>);

impl SparseWeights {
    /// `rows` has each output's weights, which fill whole blocks.
    pub fn new(rows: &[&[i8]]) -> Self {
        let blocks = rows[0].len() / BLOCK;
        let mut weights = vec![[Row([0; PANEL]); BLOCK]; rows.len().div_ceil(PANEL) * blocks];
        for (output, row) in rows.iter().enumerate() {
            // `mix_rows` puts the lanes back in order.
            let lane = [0, 16, 8, 24][output % PANEL / 8] + output % 8;
            let panel = weights[output / PANEL * blocks..].as_flattened_mut();
            panel.iter_mut().zip(*row).for_each(|(row, &weight)| row.0[lane] = weight);
        }
        Self(weights)
    }

    /// Makes `sums` the `biases` plus the products. No input is above 127.
    #[inline(always)]
    pub fn apply(
        &self,
        simd: impl Simd,
        inputs: &[u8],
        biases: &[[i32; LANES]],
        sums: &mut [[i32; LANES]],
    ) {
        let (blocks, mut list) = (inputs.as_chunks().0, [0; BLOCK + 8]);
        for (number, (sums, biases)) in sums.chunks_mut(2).zip(biases.chunks(2)).enumerate() {
            let mut totals = [biases[0], biases[biases.len() - 1]];
            for (block, rows) in blocks.iter().zip(&self.0[number * blocks.len()..]) {
                let places = nonzero_places(simd, block, &mut list);
                add_products(simd, block, places, rows, bytemuck::cast_mut(&mut totals));
            }
            sums[sums.len() - 1] = totals[1];
            sums[0] = totals[0];
        }
    }
}

/// Lists the places of the `inputs` that are not 0. It has no branch that depends on them.
#[inline(always)]
fn nonzero_places<'a>(
    simd: impl Simd,
    inputs: &[u8; BLOCK],
    list: &'a mut [u8; BLOCK + 8],
) -> &'a [u8] {
    let (table, mut count) = (&*PLACES, 0);
    for (number, run) in inputs.as_chunks().0.iter().enumerate() {
        for (place, byte) in simd.nonzero(run).to_le_bytes().into_iter().enumerate() {
            let places =
                table[usize::from(byte)] + (64 * number + 8 * place) as u64 * 0x0101_0101_0101_0101;
            list[count % BLOCK..][..8].copy_from_slice(&places.to_le_bytes());
            count += byte.count_ones() as usize;
        }
    }
    &list[..count]
}

/// Adds the products of the `inputs` at `places` to `totals`.
#[inline(always)]
fn add_products(
    simd: impl Simd,
    inputs: &[u8; BLOCK],
    places: &[u8],
    rows: &[Row; BLOCK],
    totals: &mut [i32; PANEL],
) {
    // Sums of 16 bits are quicker. The first wrap. The second leave out each term's low byte, and tell how often.
    let (mut exact, mut rough) = ([0_i16; PANEL], [0_i16; PANEL]);
    let mut add = |terms: [i16; PANEL]| {
        for lane in 0..PANEL {
            exact[lane] = exact[lane].wrapping_add(terms[lane]);
            rough[lane] += terms[lane] >> 8;
        }
    };
    let (pairs, odd) = places.as_chunks();
    let last = odd.first().map_or(0, |&last| usize::from(last));
    add(simd.mix_rows([inputs[last] * odd.len() as u8, 0], [&rows[last].0; 2]));
    for pair in pairs {
        let [a, b]: [usize; 2] = pair.map(usize::from);
        add(simd.mix_rows([inputs[a], inputs[b]], [&rows[a].0, &rows[b].0]));
    }
    for lane in 0..PANEL {
        let low_bytes = exact[lane].wrapping_sub(rough[lane] << 8) as u16;
        totals[lane] =
            totals[lane].wrapping_add((i32::from(rough[lane]) << 8) + i32::from(low_bytes));
    }
}
