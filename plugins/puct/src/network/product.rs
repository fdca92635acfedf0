//! Works out a product of matrices in blocks whose sums fit the registers.

use std::ops::Range;

use kiban_game::simd::{Floats, Lanes, Pairs, Simd, prefetch};

use super::rounded::Rounded;

/// The most panels of sixteen columns in a block.
const MAX_PANELS: usize = 4;
/// The rows of a block. A 19x19 board has 25 tiles.
pub const MAX_ROWS: usize = 5;

/// A loop over `0..$count`, which is at most 5, written out. An array that only such loops index
/// stays in the registers, where one loop that the compiler leaves rolled would send it to memory.
macro_rules! unrolled {
    (for $index:ident in 0..$count:ident $body:block) => {
        unrolled!($index $count $body 0 1 2 3 4)
    };
    ($index:ident $count:ident $body:block $($value:literal)*) => {{$(
        let $index = $value;
        if const { $value < $count } $body
    )*}};
}

/// Whether a result replaces what its place holds, or is added to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Write {
    Replace,
    Add,
}

impl Write {
    #[inline(always)]
    pub fn put<S: Simd>(self, simd: S, place: &mut Lanes, value: S::Floats) {
        *place = if self == Self::Add { simd.load(place) + value } else { value }.lanes();
    }
}

/// Where the rows of a product go: `stride` apart.
pub struct Target<'a> {
    pub lanes: &'a mut [Lanes],
    pub stride: usize,
    pub write: Write,
}

/// How many of the panels that are `left` to take together, so that none stays alone.
pub fn panels_at_once(left: usize) -> usize {
    if matches!(left, 5 | 6 | 9) { 3 } else { left.min(MAX_PANELS) }
}

/// Some rows times some panels of weights.
pub struct Product<'a> {
    /// By panel and pair of inputs.
    pub weights: &'a [Pairs],
    /// By panel: what a weight of 1 stands for.
    pub units: &'a [Lanes],
    /// The pairs of inputs.
    pub steps: usize,
    pub rounded: &'a Rounded,
    pub rows: Range<usize>,
    pub target: Target<'a>,
}

impl Product<'_> {
    #[inline(always)]
    pub fn work_out<S: Simd>(&mut self, simd: S) {
        let (mut panel, panels) = (0, self.units.len());
        while panel < panels {
            let has_room = const { S::REGISTERS > (MAX_ROWS + 1) * MAX_PANELS };
            panel += match panels_at_once(panels - panel) {
                4 if has_room => self.column::<S, 4>(simd, panel),
                3 if has_room => self.column::<S, 3>(simd, panel),
                2 if has_room => self.column::<S, 2>(simd, panel),
                _ => self.column::<S, 1>(simd, panel),
            };
        }
    }

    /// Works out all the rows of `PANELS` panels, and returns that number.
    #[inline(always)]
    fn column<S: Simd, const PANELS: usize>(&mut self, simd: S, panel: usize) -> usize {
        let (mut row, rows) = (0, self.rows.len());
        while row < rows {
            let (left, has_room) = (rows - row, const { S::REGISTERS > MAX_ROWS });
            if has_room && (left % 5 == 0 || left > 16 || left % 4 != 0 && left > 5) {
                self.block::<S, 5, PANELS>(simd, row, panel);
                row += 5;
            } else if has_room && left >= 4 {
                self.block::<S, 4, PANELS>(simd, row, panel);
                row += 4;
            } else if !has_room && left >= 2 {
                self.block::<S, 2, PANELS>(simd, row, panel);
                row += 2;
            } else {
                self.block::<S, 1, PANELS>(simd, row, panel);
                row += 1;
            }
        }
        PANELS
    }

    /// Works out `ROWS` rows of `PANELS` panels.
    #[allow(clippy::needless_range_loop, reason = "one index lets the bounds checks go")]
    #[inline(always)]
    fn block<S: Simd, const ROWS: usize, const PANELS: usize>(
        &mut self,
        simd: S,
        first_row: usize,
        first_panel: usize,
    ) {
        let steps = self.steps;
        let (mut rows, mut row_units) = ([&[][..]; ROWS], [0.0; ROWS]);
        for row in 0..ROWS {
            let (pairs, unit) = self.rounded.get(self.rows.start + first_row + row);
            (rows[row], row_units[row]) = (&pairs[..steps], unit);
        }
        let mut panels = [&self.weights[..0]; PANELS];
        for panel in 0..PANELS {
            panels[panel] = &self.weights[(first_panel + panel) * steps..][..steps];
        }
        // Each block of rows loads one of the panels that come next.
        let ahead = first_panel + PANELS + first_row.div_ceil(MAX_ROWS).min(PANELS - 1);
        let next = self.weights.as_ptr().wrapping_add(ahead * steps);
        let mut sums = [[simd.no_sums(); PANELS]; ROWS];
        for step in 0..steps {
            prefetch(next.wrapping_add(step));
            let mut weights = [simd.load_pairs(&panels[0][step]); PANELS];
            for panel in 1..PANELS {
                weights[panel] = simd.load_pairs(&panels[panel][step]);
            }
            for row in 0..ROWS {
                for panel in 0..PANELS {
                    let sum = &mut sums[row][panel];
                    *sum = simd.add_products(*sum, rows[row][step], weights[panel]);
                }
            }
        }
        let (units, stride) = (&self.units[first_panel..][..PANELS], self.target.stride);
        let write = self.target.write;
        unrolled!(for row in 0..ROWS {
            let out = &mut self.target.lanes[(first_row + row) * stride + first_panel..][..PANELS];
            unrolled!(for panel in 0..PANELS {
                let unit = simd.load(&units[panel]) * simd.splat(row_units[row]);
                write.put(simd, &mut out[panel], simd.to_floats(sums[row][panel]) * unit);
            });
        });
    }
}
