//! One number at a time, for processors that are neither x86-64 nor 64-bit ARM.

#![allow(unsafe_code, reason = "the trait's functions are unsafe for the sake of other processors")]

use bytemuck::cast;

use super::vector::{Processor, Register, register_functions};

/// The set of instructions that this processor has.
#[derive(Clone, Copy)]
pub enum Instructions {
    /// Plain arithmetic.
    Baseline(Processor<f32, 16>),
}

impl Instructions {
    /// All that the processor has.
    pub fn available() -> Vec<Self> {
        // SAFETY: every processor can do this.
        vec![Self::Baseline(unsafe { Processor::new() })]
    }

    /// `baseline`.
    pub fn name(self) -> &'static str {
        "baseline"
    }
}

impl Register for f32 {
    const COUNT: usize = 32;

    register_functions! {
        fn splat(bits: u32) -> Self = bits;
        fn add(self, other: Self) -> Self = self + other;
        fn sub(self, other: Self) -> Self = self - other;
        fn mul(self, other: Self) -> Self = self * other;
        fn div(self, other: Self) -> Self = self / other;
        fn max(self, other: Self) -> Self = f32::max(self, other);
        fn min(self, other: Self) -> Self = f32::min(self, other);
        fn mul_add(self, factor: Self, term: Self) -> Self = self * factor + term;
        fn sum(self) -> f32 = self;
        fn scale(self, power: Self) -> Self = self.to_bits().wrapping_add(power.to_bits() << 23);
        fn join(self, high: Self) -> Self = [self.to_bits() as u16, high.to_bits() as u16];
        fn to_floats(self) -> Self = cast::<_, i32>(self) as f32;
        fn add_products(self, pair: Self, weights: Self) -> Self = {
            let [[a, b], [c, d]] = [pair, weights].map(|it| cast::<_, [i16; 2]>(it).map(i32::from));
            cast::<_, i32>(self).wrapping_add(a * c).wrapping_add(b * d)
        };
        fn add_byte_products(self, quad: Self, weights: Self) -> Self = {
            let [quad, weights] = [quad, weights].map(|it| cast::<_, [i8; 4]>(it).map(i32::from));
            cast::<_, i32>(self).wrapping_add((0..4).map(|at| quad[at] * weights[at]).sum())
        };
        fn add_whole(self, other: Self) -> Self = self.to_bits().wrapping_add(other.to_bits());
        fn positive(self) -> u64 =
            self.to_ne_bytes().iter().rfold(0_u64, |bits, &byte| bits << 1 | u64::from(byte > 0));
    }
}
