//! Matrix products, in which a network spends nearly all of its time.

use bytemuck::{cast_slice, zeroed_vec};
use kiban_game::simd::prefetch;

use super::simd::{Cpu, Instructions, LANES, Lanes};
use super::workspace::{Planes, Workspace};

/// The left side of a product: `count` rows that start `stride` numbers apart.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub numbers: &'a [f32],
    pub stride: usize,
    pub count: usize,
}

impl<'a> Rows<'a> {
    pub fn new(lanes: &'a [Lanes], depth: usize, count: usize) -> Self {
        Self { numbers: cast_slice(lanes), stride: depth * LANES, count }
    }

    pub fn of(planes: &'a Planes) -> Self {
        Self::new(planes, planes.depth, planes.len() / planes.depth)
    }
}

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

/// Weights from inputs to outputs. They have 16 bits each, since reading them from memory would
/// otherwise take as long as the arithmetic.
pub struct Matrix {
    pub inputs: usize,
    /// By sixteen outputs, and within that by input.
    weights: Vec<[i16; LANES]>,
    /// By output: what a weight of 1 stands for.
    scales: Vec<Lanes>,
}

impl Matrix {
    pub fn new(inputs: usize, outputs: usize, weight: impl Fn(usize, usize) -> f32) -> Self {
        let depth = outputs.div_ceil(LANES);
        let mut weights: Vec<[i16; LANES]> = zeroed_vec(depth * inputs);
        let (mut scales, mut panel) = (Vec::new(), vec![Lanes::ZERO; inputs]);
        for (first, rounded) in (0..).step_by(LANES).zip(weights.chunks_mut(inputs)) {
            let mut largest = Lanes([1e-20; LANES]);
            for (input, row) in panel.iter_mut().enumerate() {
                let at = |output| if output < outputs { weight(input, output) } else { 0.0 };
                *row = Lanes(std::array::from_fn(|lane| at(first + lane)));
                largest = largest.zip(*row, |most, weight| most.max(weight.abs()));
            }
            let factors = largest.map(|most| f32::from(i16::MAX) / most);
            for (rounded, &row) in rounded.iter_mut().zip(&panel) {
                *rounded = (row * factors).0.map(|it| (it + 0.5_f32.copysign(it)) as i16);
            }
            scales.push(factors.map(f32::recip));
        }
        Self { inputs, weights, scales }
    }

    /// The [`Lanes`] that its outputs take.
    pub fn depth(&self) -> usize {
        self.scales.len()
    }

    /// Writes the product to `out`, which has [`depth`](Self::depth) for each row.
    pub fn multiply(&self, rows: Rows, out: &mut [Lanes], write: Write, space: &mut Workspace) {
        let mut panel = space.take(self.inputs, 1);
        for (place, &scales) in self.scales.iter().enumerate() {
            let (weights, later) = self.weights[place * self.inputs..].split_at(self.inputs);
            space.instructions.run(
                #[inline(always)]
                |_| {
                    for (row, weights) in panel.iter_mut().zip(weights) {
                        let mut floats = Lanes::ZERO;
                        for (float, &weight) in floats.0.iter_mut().zip(weights) {
                            *float = weight.into();
                        }
                        *row = floats * scales;
                    }
                },
            );
            let target = Target { lanes: &mut out[place..], stride: self.depth(), write };
            multiply_panel(space.instructions, rows, &panel, target, later);
        }
        space.give_back([panel]);
    }

    /// The product for each point.
    pub fn apply(&self, input: &Planes, space: &mut Workspace) -> Planes {
        let mut out = space.planes(self.depth());
        self.multiply(Rows::of(input), &mut out, Write::Replace, space);
        out
    }
}

/// Multiplies `rows` by the sixteen columns of `panel`. Meanwhile it loads `next` into the cache.
#[inline(never)]
pub fn multiply_panel(
    instructions: Instructions,
    rows: Rows,
    panel: &[Lanes],
    mut target: Target,
    next: &[[i16; LANES]],
) {
    let mut ahead = next[..next.len().min(panel.len())].iter().step_by(2);
    instructions.run(
        #[inline(always)]
        |cpu| {
            let mut first = 0;
            while first < rows.count {
                ahead.by_ref().take(panel.len().div_ceil(4)).for_each(prefetch);
                // As many rows as the registers hold, but no few that are left over.
                first += match rows.count - first {
                    12.. if cpu.is_wide => block::<12>(cpu, rows, first, panel, &mut target),
                    9.. if cpu.is_wide => block::<9>(cpu, rows, first, panel, &mut target),
                    1 => block::<1>(cpu, rows, first, panel, &mut target),
                    2 => block::<2>(cpu, rows, first, panel, &mut target),
                    3 => block::<3>(cpu, rows, first, panel, &mut target),
                    4 | 7 | 8 => block::<4>(cpu, rows, first, panel, &mut target),
                    left if left % 6 == 0 => block::<6>(cpu, rows, first, panel, &mut target),
                    _ => block::<5>(cpu, rows, first, panel, &mut target),
                };
            }
        },
    );
}

/// Works out the `N` rows from `first` on, and returns `N`.
#[inline(always)]
fn block<const N: usize>(
    cpu: Cpu,
    rows: Rows,
    first: usize,
    panel: &[Lanes],
    target: &mut Target,
) -> usize {
    let mut inputs: [&[f32]; N] = [&[]; N];
    for (row, input) in inputs.iter_mut().enumerate() {
        *input = &rows.numbers[(first + row) * rows.stride..][..panel.len()];
    }
    let mut sums = [Lanes::ZERO; N];
    #[allow(clippy::needless_range_loop, reason = "one index lets the bounds checks go")]
    for step in 0..panel.len() {
        let weights = panel[step];
        for row in 0..N {
            sums[row] = sums[row].plus(cpu, inputs[row][step], weights);
        }
    }
    let places = &mut target.lanes[first * target.stride..][..(N - 1) * target.stride + 1];
    for (row, sum) in sums.into_iter().enumerate() {
        let place = &mut places[row * target.stride];
        *place = if target.write == Write::Add { *place + sum } else { sum };
    }
    N
}
