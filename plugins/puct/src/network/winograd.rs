//! 3x3 convolutions by Winograd's method (Lavin and Gray, 2016).
//!
//! The board is cut into tiles of 4x4 or 3x3 points. A tile and its border are transformed so that
//! the convolution becomes 36 or 25 matrix products, where the plain way needs 144 or 81.

use std::ops::Range;

use kiban_game::simd::{Floats, Instructions, LANES, Lanes, Simd};
use kiban_game::with_simd;

use super::matrix::{Matrix, Target, Write};
use super::product::panels_at_once;
use super::rounded::Rounded;
use super::workspace::{Planes, Workspace};

/// The transforms along one axis, for tiles of `M` points that with their border have `N`.
trait Scheme<const M: usize, const N: usize> {
    /// That of the kernel.
    const KERNEL: [[f32; 3]; N];

    fn input<S: Simd>(simd: S, line: [S::Floats; N]) -> [S::Floats; N];

    fn output<S: Simd>(simd: S, line: [S::Floats; N]) -> [S::Floats; M];
}

/// `sum + factor * term`.
#[inline(always)]
fn plus<S: Simd>(simd: S, sum: S::Floats, factor: f32, term: S::Floats) -> S::Floats {
    term.mul_add(simd.splat(factor), sum)
}

/// It interpolates at 0, ±1, ±2 and infinity.
struct F4x3;

impl Scheme<4, 6> for F4x3 {
    const KERNEL: [[f32; 3]; 6] = [
        [1.0 / 4.0, 0.0, 0.0],
        [-1.0 / 6.0, -1.0 / 6.0, -1.0 / 6.0],
        [-1.0 / 6.0, 1.0 / 6.0, -1.0 / 6.0],
        [1.0 / 24.0, 1.0 / 12.0, 1.0 / 6.0],
        [1.0 / 24.0, -1.0 / 12.0, 1.0 / 6.0],
        [0.0, 0.0, 1.0],
    ];

    #[inline(always)]
    fn input<S: Simd>(simd: S, [a, b, c, d, e, f]: [S::Floats; 6]) -> [S::Floats; 6] {
        let (even, odd) = (plus(simd, e, -4.0, c), plus(simd, d, -4.0, b));
        let (near, far) = (e - c, d - b);
        [
            plus(simd, near, 4.0, a - c),
            even + odd,
            even - odd,
            plus(simd, near, 2.0, far),
            plus(simd, near, -2.0, far),
            plus(simd, f - d, -4.0, far),
        ]
    }

    #[inline(always)]
    fn output<S: Simd>(simd: S, [a, b, c, d, e, f]: [S::Floats; 6]) -> [S::Floats; 4] {
        let (sum, gap, far_sum, far_gap) = (b + c, b - c, d + e, d - e);
        [
            a + sum + far_sum,
            plus(simd, gap, 2.0, far_gap),
            plus(simd, sum, 4.0, far_sum),
            plus(simd, gap, 8.0, far_gap) + f,
        ]
    }
}

/// It interpolates at 0, ±1, 2 and infinity, and fits a 9x9 board exactly.
struct F3x3;

impl Scheme<3, 5> for F3x3 {
    const KERNEL: [[f32; 3]; 5] = [
        [1.0 / 2.0, 0.0, 0.0],
        [-1.0 / 2.0, -1.0 / 2.0, -1.0 / 2.0],
        [-1.0 / 6.0, 1.0 / 6.0, -1.0 / 6.0],
        [1.0 / 6.0, 1.0 / 3.0, 2.0 / 3.0],
        [0.0, 0.0, 1.0],
    ];

    #[inline(always)]
    fn input<S: Simd>(simd: S, [a, b, c, d, e]: [S::Floats; 5]) -> [S::Floats; 5] {
        let (far, step) = (d - b, d - c);
        [
            plus(simd, far, 2.0, a - c),
            plus(simd, step, -2.0, b),
            plus(simd, step, 2.0, b - c),
            far,
            plus(simd, e - c, -2.0, far),
        ]
    }

    #[inline(always)]
    fn output<S: Simd>(simd: S, [a, b, c, d, e]: [S::Floats; 5]) -> [S::Floats; 3] {
        [a + b + c + d, plus(simd, b - c, 2.0, d), plus(simd, b + c, 4.0, d) + e]
    }
}

/// The panels of sixteen outputs that are worked out together.
fn groups(depth: usize) -> impl Iterator<Item = Range<usize>> {
    let group = move |first| (first < depth).then(|| first..first + panels_at_once(depth - first));
    std::iter::successors(group(0), move |last| group(last.end))
}

/// A convolution's weights, transformed for both sizes of tile. The panels come by group, and
/// within that by place in the tile.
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
        let rows = Vec::from_iter(taps.chunks(outputs).flat_map(Lanes::padded));
        // By sixteen outputs, input and tap.
        let tap = |at: usize| rows[(at % 9 * inputs + at / 9 % inputs) * depth + at / 9 / inputs];
        let taps = Vec::from_iter((0..rows.len()).map(tap));
        let mut transformed = |kernel: &[[f32; 3]]| {
            let mut matrix = Matrix::with_room(inputs, depth * kernel.len().pow(2));
            for group in groups(depth) {
                for (down, along) in kernel.iter().flat_map(|a| kernel.iter().map(move |b| (a, b)))
                {
                    let factors: [f32; 9] =
                        std::array::from_fn(|tap| down[tap / 3] * along[tap % 3]);
                    for part in group.clone() {
                        with_simd!(Instructions::best(), |simd| {
                            for (input, out) in sums.iter_mut().enumerate() {
                                let mut sum = simd.splat(0.0);
                                for (tap, &factor) in factors.iter().enumerate() {
                                    let weights = &taps[(part * inputs + input) * 9 + tap];
                                    sum = plus(simd, sum, factor, simd.load(weights));
                                }
                                *out = sum.lanes();
                            }
                        });
                        matrix.push(&sums);
                    }
                }
            }
            matrix
        };
        Self { large: transformed(&F4x3::KERNEL), small: transformed(&F3x3::KERNEL) }
    }

    /// The [`Lanes`] that its outputs take.
    pub fn depth(&self) -> usize {
        self.large.depth() / 36
    }

    pub fn apply(&self, input: &Planes, out: &mut Planes, write: Write, space: &mut Workspace) {
        let (large, small) = (Tiling::<4>::of(space), Tiling::<3>::of(space));
        if 25 * small.count <= 36 * large.count {
            small.convolve::<5, F3x3>(&self.small, input, out, write, space);
        } else {
            large.convolve::<6, F4x3>(&self.large, input, out, write, space);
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

#[allow(clippy::needless_range_loop, reason = "one index lets the bounds checks go")]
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

    /// It finishes a group of outputs at a time, so that their products stay in the cache.
    fn convolve<const N: usize, T: Scheme<M, N>>(
        self,
        matrix: &Matrix,
        input: &Planes,
        out: &mut Planes,
        write: Write,
        space: &mut Workspace,
    ) {
        let (instructions, mut places) = (space.instructions, space.take(N * N, input.depth));
        space.rounded.resize(N * N * self.count, input.depth);
        with_simd!(instructions, |simd| {
            self.transform_input::<_, N, T>(simd, input, &mut places, &mut space.rounded);
        });
        space.give_back([places]);
        for group in groups(out.depth) {
            // The odd stride keeps a place's products from sharing sets of the cache.
            let (width, stride) = (group.len(), (N * N * group.len()) | 1);
            let mut products = space.take(self.count, stride);
            for place in 0..N * N {
                let rows = (&space.rounded, place * self.count..(place + 1) * self.count);
                let lanes = &mut products[place * width..];
                let first = group.start * N * N + place * width;
                let target = Target { lanes, stride, write: Write::Replace };
                matrix.multiply_part(instructions, first..first + width, rows, target);
            }
            let target = Target { stride: out.depth, lanes: &mut out[group.start..], write };
            with_simd!(instructions, |simd| {
                self.transform_output::<_, N, T>(simd, (&products, width), target);
            });
            space.give_back([products]);
        }
    }

    /// Fills the `rounded` rows, by place in the tile and then by tile.
    #[inline(always)]
    fn transform_input<S: Simd, const N: usize, T: Scheme<M, N>>(
        self,
        simd: S,
        input: &Planes,
        places: &mut [Lanes],
        rounded: &mut Rounded,
    ) {
        let (depth, zeros) = (input.depth, vec![Lanes::ZERO; input.depth]);
        for (tile, (left, top)) in self.corners().enumerate() {
            // Down the columns, and then along the rows, so that a line stays in the registers.
            for x in 0..N {
                let mut sources = [&zeros[..depth]; N];
                for y in 0..N {
                    if let Some(at) =
                        self.point((left + x).wrapping_sub(1), (top + y).wrapping_sub(1))
                    {
                        sources[y] = &input[at * depth..][..depth];
                    }
                }
                let targets = parts::<N>(&mut places[x * depth..], N * depth, depth);
                for part in 0..depth {
                    let mut line = [simd.splat(0.0); N];
                    for y in 0..N {
                        line[y] = simd.load(&sources[y][part]);
                    }
                    let line = T::input(simd, line);
                    for y in 0..N {
                        targets[y][part] = line[y].lanes();
                    }
                }
            }
            for y in 0..N {
                let row = parts::<N>(&mut places[y * N * depth..], depth, depth);
                for part in 0..depth {
                    let mut line = [simd.splat(0.0); N];
                    for x in 0..N {
                        line[x] = simd.load(&row[x][part]);
                    }
                    let line = T::input(simd, line);
                    for x in 0..N {
                        row[x][part] = line[x].lanes();
                    }
                }
            }
            rounded.set(simd, tile, self.count, places);
        }
    }

    /// Turns the `products`, which come by tile, place and panel, into the points' outputs.
    #[inline(always)]
    fn transform_output<S: Simd, const N: usize, T: Scheme<M, N>>(
        self,
        simd: S,
        (products, panels): (&Planes, usize),
        target: Target,
    ) {
        for ((left, top), products) in self.corners().zip(products.chunks(products.depth)) {
            for panel in 0..panels {
                let mut rows = [[simd.splat(0.0); N]; M];
                for x in 0..N {
                    let mut line = [simd.splat(0.0); N];
                    for y in 0..N {
                        line[y] = simd.load(&products[(y * N + x) * panels + panel]);
                    }
                    let line = T::output(simd, line);
                    for y in 0..M {
                        rows[y][x] = line[y];
                    }
                }
                for y in 0..M {
                    let line = T::output(simd, rows[y]);
                    for x in 0..M {
                        if let Some(at) = self.point(left + x, top + y) {
                            let place = &mut target.lanes[at * target.stride + panel];
                            target.write.put(simd, place, line[x]);
                        }
                    }
                }
            }
        }
    }
}

/// `N` parts of `lanes`, which start `stride` apart and have `length`.
#[inline(always)]
fn parts<const N: usize>(
    mut lanes: &mut [Lanes],
    stride: usize,
    length: usize,
) -> [&mut [Lanes]; N] {
    let mut parts = [const { None }; N];
    for part in &mut parts {
        let (first, rest) = lanes.split_at_mut(stride.min(lanes.len()));
        (*part, lanes) = (Some(&mut first[..length]), rest);
    }
    parts.map(Option::unwrap_or_default)
}
