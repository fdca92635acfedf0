//! Products with a layer's weights, in which a network spends most of its time.
//!
//! Both sides are rounded to 16 bits. That halves the memory that is read, and an x86 processor
//! multiplies twice as many of them at a time as it does floats.

use std::ops::Range;

use kiban_game::simd::prefetch;

use super::pairs::{PAIRS, Pairs};
use super::panel::next_block;
use super::rounded::{ROW_LENGTH, Rounded};
use super::simd::{Cpu, Instructions, LANES, Lanes};
use super::workspace::{Planes, Workspace};

/// The most for the Euclidean length of one output's weights. No sum is larger than the product of
/// the two lengths, so none overflows 32 bits.
const COLUMN_LENGTH: f32 = 2.05e9 / ROW_LENGTH;

/// Whether a result replaces what its place holds, or is added to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Write {
    Replace,
    Add,
}

/// Where the rows of a product go: `stride` apart.
pub struct Target<'a> {
    pub lanes: &'a mut [Lanes],
    pub stride: usize,
    pub write: Write,
}

/// Weights from inputs to outputs, in panels of sixteen outputs.
pub struct Matrix {
    /// The [`Lanes`] that its inputs take.
    steps: usize,
    /// By panel and sixteen inputs.
    weights: Vec<[Pairs; PAIRS]>,
    /// By output: what a weight of 1 stands for.
    units: Vec<Lanes>,
}

impl Matrix {
    /// One with room for `panels`, and none yet.
    pub fn with_room(inputs: usize, panels: usize) -> Self {
        let steps = inputs.div_ceil(LANES);
        Self { steps, weights: Vec::with_capacity(panels * steps), units: Vec::new() }
    }

    pub fn new(inputs: usize, outputs: usize, weight: impl Fn(usize, usize) -> f32) -> Self {
        let mut matrix = Self::with_room(inputs, outputs.div_ceil(LANES));
        for first in (0..outputs).step_by(LANES) {
            let at = |input, output| if output < outputs { weight(input, output) } else { 0.0 };
            let row = |input| Lanes(std::array::from_fn(|lane| at(input, first + lane)));
            matrix.push(&Vec::from_iter((0..inputs).map(row)));
        }
        matrix
    }

    /// Adds a panel, which has the weights by input.
    pub fn push(&mut self, panel: &[Lanes]) {
        let (mut largest, mut squares) = (Lanes([1e-20; LANES]), Lanes::ZERO);
        for &row in panel {
            largest = largest.zip(row, |most, weight| most.max(weight.abs()));
            squares = squares + row * row;
        }
        let unit = |most: f32, squares: f32| {
            (most / f32::from(i16::MAX)).max(squares.sqrt() / COLUMN_LENGTH)
        };
        let units = largest.zip(squares, unit);
        let factors = units.map(f32::recip);
        let scaled = |input: usize| panel.get(input).map_or(Lanes::ZERO, |&row| row * factors);
        for first in (0..self.steps).map(|step| step * LANES) {
            let pair = |lane| Pairs::rounded(scaled(first + lane), scaled(first + PAIRS + lane));
            self.weights.push(std::array::from_fn(pair));
        }
        self.units.push(units);
    }

    /// The number of panels.
    pub fn depth(&self) -> usize {
        self.units.len()
    }

    /// Writes the product for each point to `out`.
    pub fn multiply(&self, input: &Planes, out: &mut Planes, write: Write, space: &mut Workspace) {
        let (area, rounded) = (space.area(), &mut space.rounded);
        rounded.resize(area, input.depth);
        space.instructions.run(
            #[inline(always)]
            |cpu| {
                for (row, values) in input.chunks(input.depth).enumerate() {
                    rounded.set(cpu, row, values);
                }
            },
        );
        for panel in 0..self.depth() {
            let target = Target { lanes: &mut out[panel..], stride: self.depth(), write };
            self.multiply_panel(space.instructions, panel, (rounded, 0..area), target);
        }
    }

    /// The product for each point.
    pub fn apply(&self, input: &Planes, space: &mut Workspace) -> Planes {
        let mut out = space.planes(self.depth());
        self.multiply(input, &mut out, Write::Replace, space);
        out
    }

    /// Multiplies some rows by one panel. Meanwhile it loads the next panel into the cache.
    #[inline(never)]
    pub fn multiply_panel(
        &self,
        instructions: Instructions,
        place: usize,
        (rounded, rows): (&Rounded, Range<usize>),
        Target { lanes, stride, write }: Target,
    ) {
        let weights =
            |place: usize| self.weights[place * self.steps..][..self.steps].as_flattened();
        let next = weights((place + 1).min(self.depth() - 1));
        let panel = &Panel { weights: weights(place), next, units: self.units[place] };
        instructions.run(
            #[inline(always)]
            |cpu| {
                let mut first = rows.start;
                while first < rows.end {
                    let lanes = &mut lanes[(first - rows.start) * stride..];
                    let target = Target { lanes, stride, write };
                    first += next_block!(
                        cpu,
                        rows.end - first,
                        block(cpu, rounded, first, panel, target)
                    );
                }
            },
        );
    }
}

struct Panel<'a> {
    weights: &'a [Pairs],
    next: &'a [Pairs],
    units: Lanes,
}

/// Works out the `N` rows from `first` on, and returns `N`.
#[inline(always)]
fn block<const N: usize>(
    cpu: Cpu,
    rounded: &Rounded,
    first: usize,
    panel: &Panel,
    target: Target,
) -> usize {
    let (steps, mut inputs, mut units) = (panel.weights.len(), [&[][..]; N], [0.0; N]);
    for row in 0..N {
        let (pairs, unit) = rounded.get(first + row);
        (inputs[row], units[row]) = (&pairs[..steps], unit);
    }
    let (mut sums, weights, next) = ([[0; LANES]; N], panel.weights, &panel.next[..steps]);
    #[allow(clippy::needless_range_loop, reason = "one index lets the bounds checks go")]
    for step in 0..steps {
        prefetch(&next[step]);
        for row in 0..N {
            sums[row] = cpu.add_products(sums[row], inputs[row][step], &weights[step]);
        }
    }
    let places = &mut target.lanes[..(N - 1) * target.stride + 1];
    for row in 0..N {
        let sum = Lanes::from_whole(sums[row]) * panel.units * units[row];
        let place = &mut places[row * target.stride];
        *place = if target.write == Write::Add { *place + sum } else { sum };
    }
    N
}
