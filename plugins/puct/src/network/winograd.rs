//! 3x3 convolutions by Winograd's method (Lavin and Gray, 2016).
//!
//! The board is cut into tiles of 4x4 or 3x3 points. A tile and its border are transformed so that
//! the convolution becomes 36 or 25 matrix products, where the plain way needs 144 or 81.

mod scheme;

use std::ops::Range;

use kiban_game::simd::{Floats, Instructions, LANES, Lanes, Simd};
use kiban_game::with_simd;

use self::scheme::{F3x3, F4x3, Scheme, plus};
use super::matrix::Matrix;
use super::norm::Activated;
use super::product::{Target, Write, panels_at_once};
use super::rounded::{ROW_LENGTH, Rounded};
use super::workspace::{Planes, Workspace};

/// How many times [`ROW_LENGTH`] a transformed row may be. Its length is only bounded and is usually
/// far less, so it gets more of a sum's bits than the weights do.
const STRETCH: f32 = 2.5;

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
            let mut matrix =
                Matrix::with_room(inputs, depth * kernel.len().pow(2), STRETCH * ROW_LENGTH);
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
                        matrix.push(Instructions::best(), &sums);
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

    pub fn apply(&self, input: &Activated, out: &mut Planes, write: Write, space: &mut Workspace) {
        let (large, small) = (Tiling::<4>::of(space), Tiling::<3>::of(space));
        if small.products() <= large.products() {
            small.convolve::<5, F3x3>(&self.small, input, out, write, space);
        } else {
            large.convolve::<6, F4x3>(&self.large, input, out, write, space);
        }
    }
}

/// A board that is cut into tiles of `M` by `M` points.
///
/// The last place of a transformed line serves only the tile's last point. Where that point is off
/// the board, the place is left out. The tiles are numbered so that those which need a place come
/// in one run: first the last column, then the others, and then the last row.
#[derive(Clone, Copy)]
struct Tiling<const M: usize> {
    width: usize,
    height: usize,
    across: usize,
    down: usize,
}

#[allow(clippy::needless_range_loop, reason = "one index lets the bounds checks go")]
impl<const M: usize> Tiling<M> {
    fn of(&Workspace { width, height, .. }: &Workspace) -> Self {
        Self { width, height, across: width.div_ceil(M), down: height.div_ceil(M) }
    }

    fn count(self) -> usize {
        self.across * self.down
    }

    #[inline(always)]
    fn number(self, column: usize, row: usize) -> usize {
        match (column + 1 == self.across, row + 1 == self.down) {
            (true, true) => self.count() - 1,
            (true, false) => row,
            (false, _) => self.down - 1 + row * (self.across - 1) + column,
        }
    }

    /// The tiles that need the place at `x` and `y`.
    fn needing(self, x: usize, y: usize) -> Range<usize> {
        let skips_column = x == M + 1 && !self.width.is_multiple_of(M);
        let start = if skips_column { self.down - 1 } else { 0 };
        match y == M + 1 && !self.height.is_multiple_of(M) {
            true => start..self.count() - self.across,
            false => start..self.count() - usize::from(skips_column),
        }
    }

    /// The number of rows that are multiplied.
    fn products(self) -> usize {
        let places =
            |points: usize| points.div_ceil(M) * (M + 2) - usize::from(!points.is_multiple_of(M));
        places(self.width) * places(self.height)
    }

    /// It finishes a group of outputs at a time, so that their products stay in the cache.
    fn convolve<const N: usize, T: Scheme<M, N>>(
        self,
        matrix: &Matrix,
        input: &Activated,
        out: &mut Planes,
        write: Write,
        space: &mut Workspace,
    ) {
        let instructions = space.instructions;
        self.round_input::<N, T>(input, space);
        for group in groups(out.depth) {
            // The odd stride keeps a place's products from sharing sets of the cache.
            let (width, stride) = (group.len(), (N * N * group.len()) | 1);
            let mut products = space.take(self.count(), stride);
            for place in 0..N * N {
                let (tiles, row) = (self.needing(place % N, place / N), place * self.count());
                let lanes = &mut products[tiles.start * stride + place * width..];
                let rows = (&space.rounded, row + tiles.start..row + tiles.end);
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

    /// Fills the workspace's rounded rows, by place in the tile and then by tile.
    fn round_input<const N: usize, T: Scheme<M, N>>(
        self,
        input: &Activated,
        space: &mut Workspace,
    ) {
        // The last `N` lines of the board with a border of zeros, and how large each is.
        let (depth, length) = (input.depth, (self.across * M + 2) * input.depth);
        let (mut ring, mut sizes) = (space.take(N, length), [0.0; N]);
        space.rounded.resize(N * N * self.count(), depth);
        for row in 0..self.down {
            for y in if row == 0 { 0 } else { row * M + 2 }..row * M + N {
                let (line, mut end) = (&mut ring[y % N * length..][..length], 0);
                sizes[y % N] = 0.0;
                if (1..=self.height).contains(&y) {
                    let points = (y - 1) * self.width..y * self.width;
                    end = (self.width + 1) * depth;
                    line[..depth].fill(Lanes::ZERO);
                    let extent = input.read(space.instructions, points, &mut line[depth..end]);
                    sizes[y % N] = extent.largest.max(extent.longest / STRETCH);
                }
                line[end..].fill(Lanes::ZERO);
            }
            let lines = std::array::from_fn(|y| &ring[(row * M + y) % N * length..][..length]);
            let unit = sizes.into_iter().fold(1e-15, f32::max) / ROW_LENGTH;
            with_simd!(space.instructions, |simd| {
                self.transform_input::<_, N, T>(
                    simd,
                    (row, lines, depth),
                    unit,
                    &mut space.rounded,
                );
            });
        }
        space.give_back([ring]);
    }

    /// Transforms one `row` of tiles. `unit` follows from the largest points, which bound each
    /// result. So that can be rounded at once, without being measured first.
    #[inline(always)]
    fn transform_input<S: Simd, const N: usize, T: Scheme<M, N>>(
        self,
        simd: S,
        (row, lines, depth): (usize, [&[Lanes]; N], usize),
        unit: f32,
        rounded: &mut Rounded,
    ) {
        let (width, (pairs, units)) = (depth.div_ceil(2), rounded.parts_mut());
        let steps = T::GAINS.map(|down| T::GAINS.map(|along| down * along * unit));
        let factors = steps.map(|steps| steps.map(f32::recip));
        let mut halves = [[[Lanes::ZERO; N]; N]; 2];
        for column in 0..self.across {
            let tile = self.number(column, row);
            for place in 0..N * N {
                units[place * self.count() + tile] = steps[place / N][place % N];
            }
            for pair in 0..width {
                // Down the columns, and then along the rows, so that a line stays in the registers.
                for (half, out) in halves.iter_mut().enumerate() {
                    // A last half without channels has weights of 0, so any numbers will do for it.
                    let part = (2 * pair + half).min(depth - 1);
                    for x in 0..N {
                        let mut line = [simd.splat(0.0); N];
                        for y in 0..N {
                            line[y] = simd.load(&lines[y][(column * M + x) * depth + part]);
                        }
                        let line = T::input(simd, line);
                        for y in 0..N {
                            out[y][x] = line[y].lanes();
                        }
                    }
                }
                for y in 0..N {
                    let (mut low, mut high) = ([simd.splat(0.0); N], [simd.splat(0.0); N]);
                    for x in 0..N {
                        (low[x], high[x]) =
                            (simd.load(&halves[0][y][x]), simd.load(&halves[1][y][x]));
                    }
                    let (low, high) = (T::input(simd, low), T::input(simd, high));
                    for x in 0..N {
                        pairs[((y * N + x) * self.count() + tile) * width + pair] =
                            simd.round_pairs(low[x], high[x], simd.splat(factors[y][x]));
                    }
                }
            }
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
        for tile in 0..self.count() {
            let (column, row) = (tile % self.across, tile / self.across);
            let products = &products[self.number(column, row) * products.depth..][..N * N * panels];
            let (left, top) = (column * M, row * M);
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
                        if left + x < self.width && top + y < self.height {
                            let point = (top + y) * self.width + left + x;
                            let place = &mut target.lanes[point * target.stride + panel];
                            target.write.put(simd, place, line[x]);
                        }
                    }
                }
            }
        }
    }
}
