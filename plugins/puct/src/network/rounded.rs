//! Rows of numbers that are rounded to 16 bits, each on a scale of its own.

use kiban_game::simd::{Floats, Lanes, Pairs, Simd};

/// The Euclidean length to which a row is scaled. So no number of it is larger.
pub const ROW_LENGTH: f32 = 32_000.0;

#[derive(Default)]
pub struct Rounded {
    /// By row. A number's partner is the one sixteen places further on.
    pairs: Vec<Pairs>,
    /// By row: what a number of 1 stands for.
    units: Vec<f32>,
    /// The [`Lanes`] of a row.
    depth: usize,
}

impl Rounded {
    /// Makes room for `rows` of `depth` [`Lanes`] each.
    pub fn resize(&mut self, rows: usize, depth: usize) {
        self.pairs.resize(self.pairs.len().max(rows * depth.div_ceil(2)), Pairs::default());
        self.units.resize(self.units.len().max(rows), 0.0);
        self.depth = depth;
    }

    /// Sets the rows from `first` on, for as long as `values` last.
    /// All the lengths come first, so that no rounding waits for its square root.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, simd: S, first: usize, values: &[Lanes]) {
        let (depth, width) = (self.depth, self.depth.div_ceil(2));
        for (row, values) in values.chunks_exact(depth).enumerate() {
            let mut squares = simd.splat(1e-30);
            for value in values {
                squares = simd.load(value).mul_add(simd.load(value), squares);
            }
            self.units[first + row] = squares.sum().sqrt() * ROW_LENGTH.recip();
        }
        for (row, values) in values.chunks_exact(depth).enumerate() {
            let factor = simd.splat(self.units[first + row].recip());
            let pairs = &mut self.pairs[(first + row) * width..][..width];
            let (twos, rest) = values.as_chunks();
            for (pairs, [low, high]) in pairs.iter_mut().zip(twos) {
                *pairs = simd.round_pairs(simd.load(low), simd.load(high), factor);
            }
            if let [last] = rest {
                pairs[width - 1] = simd.round_pairs(simd.load(last), simd.splat(0.0), factor);
            }
        }
    }

    /// All the pairs, and all the units. No row may be longer than its matrix allows.
    #[inline(always)]
    pub fn parts_mut(&mut self) -> (&mut [Pairs], &mut [f32]) {
        (&mut self.pairs, &mut self.units)
    }

    /// The pairs of a row, and its unit.
    #[inline(always)]
    pub fn get(&self, row: usize) -> (&[[i16; 2]], f32) {
        let width = self.depth.div_ceil(2);
        (bytemuck::cast_slice(&self.pairs[row * width..][..width]), self.units[row])
    }
}
