//! The registers of 64-bit ARM processors.

#![allow(unsafe_code, reason = "SIMD")]

use std::arch::aarch64::*;

use bytemuck::{Pod, Zeroable, cast};

use super::vector::{Processor, Register, register_functions};

/// The set of instructions that this processor has.
#[derive(Clone, Copy)]
pub enum Instructions {
    /// NEON with the instructions for dot products of bytes.
    DotProduct(Processor<Neon<true>, 4>),
    /// NEON.
    Baseline(Processor<Neon<false>, 4>),
}

impl Instructions {
    /// All that the processor has, the fastest first.
    pub fn available() -> Vec<Self> {
        // SAFETY: every 64-bit ARM processor has NEON, and the other is left out unless it is found.
        let all = unsafe { [Self::DotProduct(Processor::new()), Self::Baseline(Processor::new())] };
        all[usize::from(!std::arch::is_aarch64_feature_detected!("dotprod"))..].into()
    }

    /// `dotprod` or `baseline`.
    pub fn name(self) -> &'static str {
        if matches!(self, Self::DotProduct(_)) { "dotprod" } else { "baseline" }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Neon<const HAS_DOT: bool>(float32x4_t);

impl<const HAS_DOT: bool> Register for Neon<HAS_DOT> {
    const COUNT: usize = 32;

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
        fn add_byte_products(self, quad: Self, weights: Self) -> Self = {
            let (mut sums, [quad, weights]): (int32x4_t, [int8x16_t; 2]) =
                (cast(self), cast([quad, weights]));
            if HAS_DOT {
                // Stable Rust has no function for this instruction.
                std::arch::asm!(
                    ".arch_extension dotprod", "sdot {0:v}.4s, {1:v}.16b, {2:v}.16b",
                    inout(vreg) sums, in(vreg) quad, in(vreg) weights, options(pure, nomem, nostack),
                );
                sums
            } else {
                let low = vmull_s8(vget_low_s8(quad), vget_low_s8(weights));
                vpadalq_s16(sums, vpaddq_s16(low, vmull_high_s8(quad, weights)))
            }
        };
        fn add_whole(self, other: Self) -> Self = vaddq_s32(cast(self), cast(other));
        fn positive(self) -> u64 = {
            let places = cast([[1_u8, 2, 4, 8, 16, 32, 64, 128]; 2]);
            let bits = vandq_u8(vtstq_u8(cast(self), cast(self)), places);
            u64::from(vaddv_u8(vget_low_u8(bits))) | u64::from(vaddv_u8(vget_high_u8(bits))) << 8
        };
    }
}
