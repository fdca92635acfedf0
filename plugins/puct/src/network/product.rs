//! Works out a product of matrices in blocks whose sums fit the registers.

use bytemuck::cast_slice;
use kiban_game::simd::{Floats, Instructions, LANES, Lanes, Simd};
use kiban_game::with_simd;

/// The most panels of sixteen columns in a block.
pub const MAX_PANELS: usize = 4;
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
pub(super) use unrolled;

pub trait Product {
    /// Works out `ROWS` rows from `row` on, for `PANELS` panels from `panel` on.
    fn block<S: Simd, const ROWS: usize, const PANELS: usize>(
        &mut self,
        simd: S,
        row: usize,
        panel: usize,
    );
}

/// How many of the panels that are `left` to take together, so that none stays alone.
pub fn panels_at_once(left: usize) -> usize {
    if matches!(left, 5 | 6 | 9) { 3 } else { left.min(MAX_PANELS) }
}

#[inline(always)]
pub fn in_blocks<S: Simd>(simd: S, rows: usize, panels: usize, product: &mut impl Product) {
    let mut panel = 0;
    while panel < panels {
        let has_room = const { S::REGISTERS > (MAX_ROWS + 1) * MAX_PANELS };
        panel += match panels_at_once(panels - panel) {
            4 if has_room => column::<S, 4>(simd, rows, panel, product),
            3 if has_room => column::<S, 3>(simd, rows, panel, product),
            2 if has_room => column::<S, 2>(simd, rows, panel, product),
            _ => column::<S, 1>(simd, rows, panel, product),
        };
    }
}

/// Works out all the rows of `PANELS` panels, and returns that number.
#[inline(always)]
fn column<S: Simd, const PANELS: usize>(
    simd: S,
    rows: usize,
    panel: usize,
    product: &mut impl Product,
) -> usize {
    let mut row = 0;
    while row < rows {
        let (left, has_room) = (rows - row, const { S::REGISTERS > MAX_ROWS });
        if has_room && (left % 5 == 0 || left > 16 || left % 4 != 0 && left > 5) {
            product.block::<S, 5, PANELS>(simd, row, panel);
            row += 5;
        } else if has_room && left >= 4 {
            product.block::<S, 4, PANELS>(simd, row, panel);
            row += 4;
        } else if !has_room && left >= 2 {
            product.block::<S, 2, PANELS>(simd, row, panel);
            row += 2;
        } else {
            product.block::<S, 1, PANELS>(simd, row, panel);
            row += 1;
        }
    }
    PANELS
}

/// A product of floats whose two sides both change with the position, as in attention.
pub struct FloatProduct<'a> {
    /// The left side, and the [`Lanes`] from the start of one of its rows to the next.
    pub rows: (&'a [Lanes], usize),
    /// The right side by panel, and the length of a panel.
    pub panels: (&'a [Lanes], usize),
    /// Where the result goes, and the [`Lanes`] from one of its rows to the next.
    pub out: (&'a mut [Lanes], usize),
}

impl FloatProduct<'_> {
    #[inline(never)]
    pub fn run(mut self, instructions: Instructions, rows: usize) {
        let panels = self.panels.0.len() / self.panels.1;
        with_simd!(instructions, |simd| in_blocks(simd, rows, panels, &mut self));
    }
}

#[allow(clippy::needless_range_loop, reason = "one index lets the bounds checks go")]
impl Product for FloatProduct<'_> {
    #[inline(always)]
    fn block<S: Simd, const ROWS: usize, const PANELS: usize>(
        &mut self,
        simd: S,
        first_row: usize,
        first_panel: usize,
    ) {
        let (numbers, steps): (&[f32], _) = (cast_slice(self.rows.0), self.panels.1);
        let (mut rows, mut panels) = ([&numbers[..0]; ROWS], [&self.panels.0[..0]; PANELS]);
        for row in 0..ROWS {
            rows[row] = &numbers[(first_row + row) * self.rows.1 * LANES..][..steps];
        }
        for panel in 0..PANELS {
            panels[panel] = &self.panels.0[(first_panel + panel) * steps..][..steps];
        }
        let mut sums = [[simd.splat(0.0); PANELS]; ROWS];
        for step in 0..steps {
            for row in 0..ROWS {
                let input = simd.splat(rows[row][step]);
                for panel in 0..PANELS {
                    let weights = simd.load(&panels[panel][step]);
                    sums[row][panel] = weights.mul_add(input, sums[row][panel]);
                }
            }
        }
        unrolled!(for row in 0..ROWS {
            let out = &mut self.out.0[(first_row + row) * self.out.1 + first_panel..][..PANELS];
            unrolled!(for panel in 0..PANELS {
                out[panel] = sums[row][panel].lanes();
            });
        });
    }
}
