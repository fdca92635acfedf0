//! Products of two matrices that both change with the position, as attention needs them.

use bytemuck::cast_slice;

use super::simd::{Cpu, Instructions, LANES, Lanes};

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
}

/// The rows to work out next: as many as the registers hold, but no few that are left over.
macro_rules! next_block {
    ($cpu:expr, $left:expr, $block:ident $arguments:tt) => {
        match $left {
            12.. if $cpu.is_wide() => $block::<12> $arguments,
            9.. if $cpu.is_wide() => $block::<9> $arguments,
            1 => $block::<1> $arguments,
            2 => $block::<2> $arguments,
            3 => $block::<3> $arguments,
            4 | 7 | 8 => $block::<4> $arguments,
            left if left % 6 == 0 => $block::<6> $arguments,
            _ => $block::<5> $arguments,
        }
    };
}
pub(super) use next_block;

/// Multiplies `rows` by the sixteen columns of `panel`. The results go `stride` apart in `out`.
#[inline(never)]
pub fn multiply_panel(
    instructions: Instructions,
    rows: Rows,
    panel: &[Lanes],
    out: &mut [Lanes],
    stride: usize,
) {
    instructions.run(
        #[inline(always)]
        |cpu| {
            let mut first = 0;
            while first < rows.count {
                let out = &mut out[first * stride..];
                first += next_block!(
                    cpu,
                    rows.count - first,
                    block(cpu, rows, first, panel, out, stride)
                );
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
    out: &mut [Lanes],
    stride: usize,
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
    for (row, sum) in sums.into_iter().enumerate() {
        out[row * stride] = sum;
    }
    N
}
