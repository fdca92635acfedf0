//! Products with a layer's weights, in which a network spends most of its time.
//!
//! Both sides are rounded to 16 bits. That halves the memory that is read, and an x86 processor
//! multiplies twice as many of them at a time as it does floats.

use std::ops::Range;

use kiban_game::simd::{Floats, Instructions, LANES, Lanes, Pairs, Simd};
use kiban_game::{memory, with_simd};

use super::norm::Activated;
use super::product::{Product, Target, Write};
use super::rounded::{ROW_LENGTH, Rounded};
use super::workspace::{Planes, Workspace};

/// The most for the Euclidean length of a row times that of one output's weights. No sum is larger
/// than this product, so none overflows 32 bits.
const MAX_SUM: f32 = 2.05e9;

/// Weights from inputs to outputs, in panels of sixteen outputs.
pub struct Matrix {
    /// The pairs of inputs.
    steps: usize,
    /// By panel and pair of inputs, from `first` on.
    weights: Vec<Pairs>,
    first: usize,
    /// By output: what a weight of 1 stands for.
    units: Vec<Lanes>,
    /// The most for the Euclidean length of one output's weights.
    column_length: f32,
}

impl Matrix {
    /// One with room for `panels`, and none yet. It is for rows of at most `row_length`.
    pub fn with_room(inputs: usize, panels: usize, row_length: f32) -> Self {
        let steps = inputs.next_multiple_of(2 * LANES) / 2;
        let (weights, column_length) =
            (memory::in_huge_pages(panels * steps), MAX_SUM / row_length);
        Self { steps, first: weights.len(), weights, units: Vec::new(), column_length }
    }

    pub fn new(inputs: usize, outputs: usize, weight: impl Fn(usize, usize) -> f32) -> Self {
        let mut matrix = Self::with_room(inputs, outputs.div_ceil(LANES), ROW_LENGTH);
        for first in (0..outputs).step_by(LANES) {
            let at = |input, output| if output < outputs { weight(input, output) } else { 0.0 };
            let row = |input| Lanes(std::array::from_fn(|lane| at(input, first + lane)));
            matrix.push(Instructions::best(), &Vec::from_iter((0..inputs).map(row)));
        }
        matrix
    }

    /// Adds a panel, which has the weights by input.
    #[inline(never)]
    pub fn push(&mut self, instructions: Instructions, panel: &[Lanes]) {
        with_simd!(instructions, |simd| {
            let mut squares = simd.splat(1e-30);
            let mut largest_square = squares;
            for row in panel {
                let square = simd.load(row) * simd.load(row);
                (squares, largest_square) = (squares + square, largest_square.max(square));
            }
            let by_largest = largest_square * simd.splat(f32::from(i16::MAX - 1).powi(-2));
            let units = by_largest.max(squares * simd.splat(self.column_length.powi(-2)));
            let units = Lanes(units.lanes().0.map(f32::sqrt));
            let factors = simd.splat(1.0) / simd.load(&units);
            for input in (0..self.steps).map(|step| step + step / LANES * LANES) {
                let low = simd.load(panel.get(input).unwrap_or(&Lanes::ZERO));
                let high = simd.load(panel.get(input + LANES).unwrap_or(&Lanes::ZERO));
                self.weights.push(simd.round_pairs(low, high, factors));
            }
            self.units.push(units);
        });
    }

    /// The number of panels.
    pub fn depth(&self) -> usize {
        self.units.len()
    }

    /// Writes the product for each point to `out`.
    pub fn multiply(
        &self,
        input: &Activated,
        out: &mut Planes,
        write: Write,
        space: &mut Workspace,
    ) {
        /// So many rows stay in the first cache while they are rounded.
        const ROWS_AT_ONCE: usize = 8;
        let (area, mut rows) = (space.area(), space.take(ROWS_AT_ONCE, input.depth));
        space.rounded.resize(area, input.depth);
        for first in (0..area).step_by(ROWS_AT_ONCE) {
            let points = first..area.min(first + ROWS_AT_ONCE);
            let rows = &mut rows[..points.len() * input.depth];
            input.read(space.instructions, points, rows);
            with_simd!(space.instructions, |simd| space.rounded.set(simd, first, rows));
        }
        space.give_back([rows]);
        let target = Target { lanes: out, stride: self.depth(), write };
        self.multiply_part(space.instructions, 0..self.depth(), (&space.rounded, 0..area), target);
    }

    /// The product for each point.
    pub fn apply(&self, input: &Activated, space: &mut Workspace) -> Planes {
        let mut out = space.planes(self.depth());
        self.multiply(input, &mut out, Write::Replace, space);
        out
    }

    /// Multiplies some rows by some panels. Meanwhile it loads the next panels into the cache.
    #[inline(never)]
    pub fn multiply_part(
        &self,
        instructions: Instructions,
        panels: Range<usize>,
        (rounded, rows): (&Rounded, Range<usize>),
        target: Target,
    ) {
        let mut product = Product {
            weights: &self.weights[self.first + panels.start * self.steps..],
            units: &self.units[panels],
            steps: self.steps,
            rounded,
            rows,
            target,
        };
        with_simd!(instructions, |simd| product.work_out(simd));
    }
}
