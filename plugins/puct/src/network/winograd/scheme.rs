//! The transforms of Winograd's method, for both sizes of tile.

use std::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

use kiban_game::simd::{Floats, Simd};

/// The transforms along one axis, for tiles of `M` points that with their border have `N`.
pub trait Scheme<const M: usize, const N: usize> {
    /// That of the kernel.
    const KERNEL: [[f32; 3]; N];
    /// The most by which each output of [`input`](Self::input) can exceed the largest of its inputs.
    const GAINS: [f32; N];

    fn input<S: Simd>(simd: S, line: [S::Floats; N]) -> [S::Floats; N];

    fn output<S: Simd>(simd: S, line: [S::Floats; N]) -> [S::Floats; M];
}

/// `sum + factor * term`.
#[inline(always)]
pub fn plus<S: Simd>(simd: S, sum: S::Floats, factor: f32, term: S::Floats) -> S::Floats {
    term.mul_add(simd.splat(factor), sum)
}

/// It interpolates at 0, ±√½, ±√2 and infinity. The usual ±1 and ±2 double the errors of rounding.
pub struct F4x3;

impl Scheme<4, 6> for F4x3 {
    const KERNEL: [[f32; 3]; 6] = [
        [1.0, 0.0, 0.0],
        [-2.0 / 3.0, -SQRT_2 / 3.0, -1.0 / 3.0],
        [-2.0 / 3.0, SQRT_2 / 3.0, -1.0 / 3.0],
        [1.0 / 6.0, SQRT_2 / 6.0, 1.0 / 3.0],
        [1.0 / 6.0, -SQRT_2 / 6.0, 1.0 / 3.0],
        [0.0, 0.0, 1.0],
    ];
    const GAINS: [f32; 6] = [4.5, 5.13, 5.13, 3.63, 3.63, 4.5];

    #[inline(always)]
    fn input<S: Simd>(simd: S, [a, b, c, d, e, f]: [S::Floats; 6]) -> [S::Floats; 6] {
        let (even, odd) = (plus(simd, e, -2.0, c), plus(simd, d, -2.0, b));
        let (far_even, far_odd) = (plus(simd, e, -0.5, c), plus(simd, d, -0.5, b));
        [
            plus(simd, a + e, -2.5, c),
            plus(simd, even, FRAC_1_SQRT_2, odd),
            plus(simd, even, -FRAC_1_SQRT_2, odd),
            plus(simd, far_even, SQRT_2, far_odd),
            plus(simd, far_even, -SQRT_2, far_odd),
            plus(simd, b + f, -2.5, d),
        ]
    }

    #[inline(always)]
    fn output<S: Simd>(simd: S, [a, b, c, d, e, f]: [S::Floats; 6]) -> [S::Floats; 4] {
        let (sum, gap, far_sum, far_gap) = (b + c, b - c, d + e, d - e);
        [
            a + sum + far_sum,
            plus(simd, gap * simd.splat(FRAC_1_SQRT_2), SQRT_2, far_gap),
            plus(simd, far_sum + far_sum, 0.5, sum),
            plus(simd, plus(simd, f, FRAC_1_SQRT_2 / 2.0, gap), 2.0 * SQRT_2, far_gap),
        ]
    }
}

/// It interpolates at 0, ±1, 2 and infinity, and fits a 9x9 board exactly.
pub struct F3x3;

impl Scheme<3, 5> for F3x3 {
    const KERNEL: [[f32; 3]; 5] = [
        [1.0 / 2.0, 0.0, 0.0],
        [-1.0 / 2.0, -1.0 / 2.0, -1.0 / 2.0],
        [-1.0 / 6.0, 1.0 / 6.0, -1.0 / 6.0],
        [1.0 / 6.0, 1.0 / 3.0, 2.0 / 3.0],
        [0.0, 0.0, 1.0],
    ];
    const GAINS: [f32; 5] = [6.0, 4.0, 6.0, 2.0, 6.0];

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
