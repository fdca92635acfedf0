//! The registers of 64-bit ARM processors.

#![allow(unsafe_code, reason = "SIMD")]

use std::arch::aarch64::*;

use bytemuck::{Pod, Zeroable, cast};

use super::vector::{Processor, Register, register_functions};

/// The set of instructions that this processor has.
#[derive(Clone, Copy)]
pub enum Instructions {
    /// NEON.
    Baseline(Processor<Neon, 4>),
}

impl Instructions {
    /// All that the processor has.
    pub fn available() -> Vec<Self> {
        // SAFETY: every 64-bit ARM processor has NEON.
        vec![Self::Baseline(unsafe { Processor::new() })]
    }

    /// `baseline`.
    pub fn name(self) -> &'static str {
        "baseline"
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Neon(float32x4_t);

impl Register for Neon {
    const COUNT: usize = 32;

    #[inline(never)]
    unsafe fn run<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    register_functions! {
        fn splat(bits: u32) -> Self = vdupq_n_u32(bits);
        fn add(self, other: Self) -> Self = vaddq_f32(self.0, other.0);
        fn sub(self, other: Self) -> Self = vsubq_f32(self.0, other.0);
        fn mul(self, other: Self) -> Self = vmulq_f32(self.0, other.0);
        fn div(self, other: Self) -> Self = vdivq_f32(self.0, other.0);
        fn max(self, other: Self) -> Self = vmaxq_f32(self.0, other.0);
        fn min(self, other: Self) -> Self = vminq_f32(self.0, other.0);
        fn mul_add(self, factor: Self, term: Self) -> Self = vfmaq_f32(term.0, self.0, factor.0);
        fn sum(self) -> f32 = vaddvq_f32(self.0);
        fn scale(self, power: Self) -> Self = vaddq_s32(cast(self), vshlq_n_s32::<23>(cast(power)));
        fn join(self, high: Self) -> Self = vsliq_n_u32::<16>(cast(self), cast(high));
        fn to_floats(self) -> Self = vcvtq_f32_s32(cast(self));
        fn arrange(self) -> Self =
            vqtbl1q_u8(cast(self), cast([0_u8, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15]));
        fn add_products(self, pair: Self, weights: Self) -> Self = {
            let sums = vmlal_laneq_s16::<0>(cast(self), vget_low_s16(cast(weights)), cast(pair));
            vmlal_high_laneq_s16::<1>(sums, cast(weights), cast(pair))
        };
    }
}
