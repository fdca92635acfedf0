//! 3x3 convolutions by Winograd's method (Lavin and Gray, 2016).
//!
//! The board is cut into tiles of 4x4 or 3x3 points. A tile and its border are transformed so that
//! the convolution becomes 36 or 25 matrix products, where the plain way needs 144 or 81.

use super::matrix::{Matrix, Rows, Write};
use super::simd::{Cpu, Lanes};
use super::workspace::{Planes, Workspace};

/// The transforms along one axis, for tiles of `M` points that with their border have `N`.
trait Scheme<const M: usize, const N: usize> {
    /// That of the kernel.
    const KERNEL: [[f32; 3]; N];

    fn input(cpu: Cpu, line: [Lanes; N]) -> [Lanes; N];

    fn output(cpu: Cpu, line: [Lanes; N]) -> [Lanes; M];
}

/// It interpolates at 0, ±1, ±2 and infinity.
struct Large;

impl Scheme<4, 6> for Large {
    const KERNEL: [[f32; 3]; 6] = [
        [1.0 / 4.0, 0.0, 0.0],
        [-1.0 / 6.0, -1.0 / 6.0, -1.0 / 6.0],
        [-1.0 / 6.0, 1.0 / 6.0, -1.0 / 6.0],
        [1.0 / 24.0, 1.0 / 12.0, 1.0 / 6.0],
        [1.0 / 24.0, -1.0 / 12.0, 1.0 / 6.0],
        [0.0, 0.0, 1.0],
    ];

    #[inline(always)]
    fn input(cpu: Cpu, [a, b, c, d, e, f]: [Lanes; 6]) -> [Lanes; 6] {
        let (even, odd) = (e.plus(cpu, -4.0, c), d.plus(cpu, -4.0, b));
        let (near, far) = (e - c, d - b);
        [
            near.plus(cpu, 4.0, a - c),
            even + odd,
            even - odd,
            near.plus(cpu, 2.0, far),
            near.plus(cpu, -2.0, far),
            (f - d).plus(cpu, -4.0, far),
        ]
    }

    #[inline(always)]
    fn output(cpu: Cpu, [a, b, c, d, e, f]: [Lanes; 6]) -> [Lanes; 4] {
        let (sum, gap, far_sum, far_gap) = (b + c, b - c, d + e, d - e);
        [
            a + sum + far_sum,
            gap.plus(cpu, 2.0, far_gap),
            sum.plus(cpu, 4.0, far_sum),
            gap.plus(cpu, 8.0, far_gap) + f,
        ]
    }
}

/// It interpolates at 0, ±1, 2 and infinity, and fits a 9x9 board exactly.
struct Small;

impl Scheme<3, 5> for Small {
    const KERNEL: [[f32; 3]; 5] = [
        [1.0 / 2.0, 0.0, 0.0],
        [-1.0 / 2.0, -1.0 / 2.0, -1.0 / 2.0],
        [-1.0 / 6.0, 1.0 / 6.0, -1.0 / 6.0],
        [1.0 / 6.0, 1.0 / 3.0, 2.0 / 3.0],
        [0.0, 0.0, 1.0],
    ];

    #[inline(always)]
    fn input(cpu: Cpu, [a, b, c, d, e]: [Lanes; 5]) -> [Lanes; 5] {
        let (far, step) = (d - b, d - c);
        [
            far.plus(cpu, 2.0, a - c),
            step.plus(cpu, -2.0, b),
            step.plus(cpu, 2.0, b - c),
            far,
            (e - c).plus(cpu, -2.0, far),
        ]
    }

    #[inline(always)]
    fn output(cpu: Cpu, [a, b, c, d, e]: [Lanes; 5]) -> [Lanes; 3] {
        [a + b + c + d, (b - c).plus(cpu, 2.0, d), (b + c).plus(cpu, 4.0, d) + e]
    }
}

/// A convolution's weights, transformed for both sizes of tile.
pub struct Winograd {
    large: Vec<Matrix>,
    small: Vec<Matrix>,
}

impl Winograd {
    /// The bytes that each pair of an input and an output takes.
    pub const BYTES: usize = 2 * (36 + 25);

    /// `taps` has the weights by row, column, input and output.
    pub fn new(inputs: usize, outputs: usize, taps: &[f32]) -> Self {
        let transformed = |kernel: &[[f32; 3]]| {
            let pairs =
                kernel.iter().flat_map(|down| kernel.iter().map(move |along| (down, along)));
            let matrix = |(down, along): (&[f32; 3], &[f32; 3])| {
                let mut sums = vec![0.0; inputs * outputs];
                for (tap, weights) in taps.chunks(inputs * outputs).enumerate() {
                    let factor = down[tap / 3] * along[tap % 3];
                    sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += factor * weight);
                }
                Matrix::new(inputs, outputs, |input, output| sums[input * outputs + output])
            };
            pairs.map(matrix).collect()
        };
        Self { large: transformed(&Large::KERNEL), small: transformed(&Small::KERNEL) }
    }

    /// The [`Lanes`] that its outputs take.
    pub fn depth(&self) -> usize {
        self.large[0].depth()
    }

    pub fn apply(&self, input: &Planes, out: &mut Planes, write: Write, space: &mut Workspace) {
        let tiles = |side: usize| space.width.div_ceil(side) * space.height.div_ceil(side);
        if 25 * tiles(3) <= 36 * tiles(4) {
            convolve::<3, 5, Small>(&self.small, input, out, write, space);
        } else {
            convolve::<4, 6, Large>(&self.large, input, out, write, space);
        }
    }
}

fn convolve<const M: usize, const N: usize, S: Scheme<M, N>>(
    matrices: &[Matrix],
    input: &Planes,
    out: &mut Planes,
    write: Write,
    space: &mut Workspace,
) {
    let (width, height) = (space.width, space.height);
    let (across, tiles) = (width.div_ceil(M), width.div_ceil(M) * height.div_ceil(M));
    // A coordinate left of the board or above it wraps round to a large one.
    let point = |x: usize, y: usize| (x < width && y < height).then(|| y * width + x);
    // The odd strides keep the matrices from sharing sets of the cache.
    let (depth, out_depth) = (input.depth, out.depth);
    let mut before = space.take(N * N, (tiles * depth) | 1);
    let mut after = space.take(N * N, (tiles * out_depth) | 1);

    space.instructions.run(
        #[inline(always)]
        |cpu| {
            let (input, stride, before) = (&input[..], before.depth, &mut before[..]);
            for tile in 0..tiles {
                let (left, top) = (tile % across * M, tile / across * M);
                let mut sources = [[None; N]; N];
                for (x, column) in sources.iter_mut().enumerate() {
                    for (y, source) in column.iter_mut().enumerate() {
                        let at = point((left + x).wrapping_sub(1), (top + y).wrapping_sub(1));
                        *source = at.map(|at| &input[at * depth..][..depth]);
                    }
                }
                for part in 0..depth {
                    let mut columns = [[Lanes::ZERO; N]; N];
                    for (column, sources) in columns.iter_mut().zip(&sources) {
                        let mut line = [Lanes::ZERO; N];
                        for y in 0..N {
                            line[y] = sources[y].map_or(Lanes::ZERO, |source| source[part]);
                        }
                        *column = S::input(cpu, line);
                    }
                    for y in 0..N {
                        let line = S::input(cpu, row(&columns, y));
                        for (x, value) in line.into_iter().enumerate() {
                            before[(y * N + x) * stride + tile * depth + part] = value;
                        }
                    }
                }
            }
        },
    );

    let products = before.chunks(before.depth).zip(after.chunks_mut((tiles * out_depth) | 1));
    for (matrix, (before, after)) in matrices.iter().zip(products) {
        matrix.multiply(Rows::new(before, depth, tiles), after, Write::Replace, space);
    }

    space.instructions.run(
        #[inline(always)]
        |cpu| {
            let (stride, after, out) = (after.depth, &after[..], &mut out[..]);
            for tile in 0..tiles {
                let (left, top) = (tile % across * M, tile / across * M);
                for part in 0..out_depth {
                    let mut columns = [[Lanes::ZERO; M]; N];
                    for (x, column) in columns.iter_mut().enumerate() {
                        let mut line = [Lanes::ZERO; N];
                        for (y, value) in line.iter_mut().enumerate() {
                            *value = after[(y * N + x) * stride + tile * out_depth + part];
                        }
                        *column = S::output(cpu, line);
                    }
                    for y in 0..M {
                        for (x, value) in S::output(cpu, row(&columns, y)).into_iter().enumerate() {
                            if let Some(at) = point(left + x, top + y) {
                                let place = &mut out[at * out_depth + part];
                                *place = if write == Write::Add { *place + value } else { value };
                            }
                        }
                    }
                }
            }
        },
    );
    space.give_back([before, after]);
}

#[inline(always)]
fn row<const M: usize, const N: usize>(columns: &[[Lanes; M]; N], y: usize) -> [Lanes; N] {
    let mut line = [Lanes::ZERO; N];
    for x in 0..N {
        line[x] = columns[x][y];
    }
    line
}
