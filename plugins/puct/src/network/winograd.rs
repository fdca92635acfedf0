//! 3x3 convolutions by Winograd's method (Lavin and Gray, 2016).
//!
//! The board is cut into tiles of 4x4 or 3x3 points. A tile and its border are transformed so that
//! the convolution becomes 36 or 25 matrix products, where the plain way needs 144 or 81.

use super::matrix::{Matrix, Target, Write};
use super::simd::{Cpu, LANES, Lanes};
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

/// A convolution's weights, transformed for both sizes of tile. The panels come by sixteen outputs,
/// and within that by place in the tile.
pub struct Winograd {
    large: Matrix,
    small: Matrix,
}

impl Winograd {
    /// The bytes that each pair of an input and an output takes.
    pub const BYTES: usize = 2 * (36 + 25);

    /// `taps` has the weights by row, column, input and output.
    pub fn new(inputs: usize, outputs: usize, taps: &[f32]) -> Self {
        let (depth, mut sums) = (outputs.div_ceil(LANES), vec![Lanes::ZERO; inputs]);
        let taps = Vec::from_iter(taps.chunks(outputs).flat_map(Lanes::padded));
        let mut transformed = |kernel: &[[f32; 3]]| {
            let mut matrix = Matrix::with_room(inputs, depth * kernel.len().pow(2));
            for part in 0..depth {
                for (down, along) in kernel.iter().flat_map(|a| kernel.iter().map(move |b| (a, b)))
                {
                    sums.fill(Lanes::ZERO);
                    for (tap, weights) in taps.chunks(inputs * depth).enumerate() {
                        let factor = down[tap / 3] * along[tap % 3];
                        for (sum, weights) in sums.iter_mut().zip(weights.chunks(depth)) {
                            *sum = *sum + weights[part] * factor;
                        }
                    }
                    matrix.push(&sums);
                }
            }
            matrix
        };
        Self { large: transformed(&Large::KERNEL), small: transformed(&Small::KERNEL) }
    }

    /// The [`Lanes`] that its outputs take.
    pub fn depth(&self) -> usize {
        self.large.depth() / 36
    }

    pub fn apply(&self, input: &Planes, out: &mut Planes, write: Write, space: &mut Workspace) {
        let (large, small) = (Tiling::<4>::of(space), Tiling::<3>::of(space));
        if 25 * small.count <= 36 * large.count {
            small.convolve::<5, Small>(&self.small, input, out, write, space);
        } else {
            large.convolve::<6, Large>(&self.large, input, out, write, space);
        }
    }
}

/// A board that is cut into tiles of `M` by `M` points.
#[derive(Clone, Copy)]
struct Tiling<const M: usize> {
    width: usize,
    height: usize,
    across: usize,
    count: usize,
}

impl<const M: usize> Tiling<M> {
    fn of(&Workspace { width, height, .. }: &Workspace) -> Self {
        let across = width.div_ceil(M);
        Self { width, height, across, count: across * height.div_ceil(M) }
    }

    /// The column and the row at which each tile starts.
    #[inline(always)]
    fn corners(self) -> impl Iterator<Item = (usize, usize)> {
        (0..self.count).map(move |tile| (tile % self.across * M, tile / self.across * M))
    }

    /// A coordinate left of the board or above it wraps round to a large one.
    #[inline(always)]
    fn point(self, x: usize, y: usize) -> Option<usize> {
        (x < self.width && y < self.height).then(|| y * self.width + x)
    }

    /// It finishes sixteen outputs at a time, so that their products stay in the cache.
    fn convolve<const N: usize, S: Scheme<M, N>>(
        self,
        matrix: &Matrix,
        input: &Planes,
        out: &mut Planes,
        write: Write,
        space: &mut Workspace,
    ) {
        self.transform_input::<N, S>(input, space);
        // The odd stride keeps a place's products from sharing sets of the cache.
        let mut products = space.take(self.count, (N * N) | 1);
        let (instructions, stride) = (space.instructions, products.depth);
        for part in 0..out.depth {
            for place in 0..N * N {
                let rows = (&space.rounded, place * self.count..(place + 1) * self.count);
                let target =
                    Target { lanes: &mut products[place..], stride, write: Write::Replace };
                matrix.multiply_panel(instructions, part * N * N + place, rows, target);
            }
            let target = Target { stride: out.depth, lanes: &mut out[part..], write };
            instructions.run(
                #[inline(always)]
                |cpu| self.transform_output::<N, S>(cpu, &products, target),
            );
        }
        space.give_back([products]);
    }

    /// Fills the workspace's rounded rows, by place in the tile and then by tile.
    fn transform_input<const N: usize, S: Scheme<M, N>>(
        self,
        input: &Planes,
        space: &mut Workspace,
    ) {
        let (depth, mut places) = (input.depth, space.take(N * N, input.depth));
        let (rounded, zeros) = (&mut space.rounded, vec![Lanes::ZERO; depth]);
        rounded.resize(N * N * self.count, depth);
        space.instructions.run(
            #[inline(always)]
            |cpu| {
                let (input, places) = (&input[..], &mut places[..N * N * depth]);
                let mut columns = [[Lanes::ZERO; N]; N];
                for (tile, (left, top)) in self.corners().enumerate() {
                    let mut sources = [[&zeros[..depth]; N]; N];
                    for (x, column) in sources.iter_mut().enumerate() {
                        for (y, source) in column.iter_mut().enumerate() {
                            let (x, y) = ((left + x).wrapping_sub(1), (top + y).wrapping_sub(1));
                            if let Some(at) = self.point(x, y) {
                                *source = &input[at * depth..][..depth];
                            }
                        }
                    }
                    for part in 0..depth {
                        for (column, sources) in columns.iter_mut().zip(&sources) {
                            let mut line = [Lanes::ZERO; N];
                            for y in 0..N {
                                line[y] = sources[y][part];
                            }
                            *column = S::input(cpu, line);
                        }
                        for y in 0..N {
                            let line = S::input(cpu, row(&columns, y));
                            for (x, value) in line.into_iter().enumerate() {
                                places[(y * N + x) * depth + part] = value;
                            }
                        }
                    }
                    for (place, values) in places.chunks_exact(depth).enumerate() {
                        rounded.set(cpu, place * self.count + tile, values);
                    }
                }
            },
        );
        space.give_back([places]);
    }

    /// Turns the `products`, which come by tile and then by place, into the points' outputs.
    #[inline(always)]
    fn transform_output<const N: usize, S: Scheme<M, N>>(
        self,
        cpu: Cpu,
        products: &Planes,
        target: Target,
    ) {
        let mut columns = [[Lanes::ZERO; M]; N];
        for ((left, top), products) in self.corners().zip(products.chunks(products.depth)) {
            let products = &products[..N * N];
            for (x, column) in columns.iter_mut().enumerate() {
                let mut line = [Lanes::ZERO; N];
                for (y, value) in line.iter_mut().enumerate() {
                    *value = products[y * N + x];
                }
                *column = S::output(cpu, line);
            }
            for y in 0..M {
                for (x, value) in S::output(cpu, row(&columns, y)).into_iter().enumerate() {
                    if let Some(at) = self.point(left + x, top + y) {
                        let place = &mut target.lanes[at * target.stride];
                        *place = if target.write == Write::Add { *place + value } else { value };
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn row<const M: usize, const N: usize>(columns: &[[Lanes; M]; N], y: usize) -> [Lanes; N] {
    let mut line = [Lanes::ZERO; N];
    for x in 0..N {
        line[x] = columns[x][y];
    }
    line
}
