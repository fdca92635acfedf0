//! Works out a product of matrices in blocks whose sums fit the registers.

use kiban_game::simd::Simd;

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
