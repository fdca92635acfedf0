//! Rows of numbers that are rounded to 16 bits, each on a scale of its own.

use super::pairs::PAIRS;
use super::simd::{Cpu, LANES, Lanes, ROUNDER};

/// The Euclidean length to which a row is scaled. So no number of it is larger.
pub const ROW_LENGTH: f32 = 32_000.0;

#[derive(Default)]
pub struct Rounded {
    /// By row. The first of each pair is in the low half.
    pairs: Vec<[u32; PAIRS]>,
    /// By row: what a number of 1 stands for.
    units: Vec<f32>,
    depth: usize,
}

impl Rounded {
    /// Makes room for `rows` of `depth` [`Lanes`] each.
    pub fn resize(&mut self, rows: usize, depth: usize) {
        self.pairs.resize(self.pairs.len().max(rows * depth), [0; PAIRS]);
        self.units.resize(self.units.len().max(rows), 0.0);
        self.depth = depth;
    }

    #[inline(always)]
    pub fn set(&mut self, cpu: Cpu, row: usize, values: &[Lanes]) {
        let mut squares = Lanes([1e-30; LANES]);
        for &value in values {
            squares = squares.zip(
                value,
                #[inline(always)]
                |sum, it| cpu.mul_add(it, it, sum),
            );
        }
        let unit = squares.reduce(|a, b| a + b).sqrt() * ROW_LENGTH.recip();
        self.units[row] = unit;
        let (factor, first) = (unit.recip(), row * self.depth);
        for (pairs, &value) in self.pairs[first..][..self.depth].iter_mut().zip(values) {
            let Lanes(whole) = Lanes([ROUNDER; LANES]).plus(cpu, factor, value);
            for lane in 0..PAIRS {
                pairs[lane] = whole[lane].to_bits() & 0xffff | whole[PAIRS + lane].to_bits() << 16;
            }
        }
    }

    /// The pairs of a row, and its unit.
    #[inline(always)]
    pub fn get(&self, row: usize) -> (&[u32], f32) {
        (self.pairs[row * self.depth..][..self.depth].as_flattened(), self.units[row])
    }
}
