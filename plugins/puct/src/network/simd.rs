//! Sixteen numbers at a time, in plain code that is compiled once for each kind of processor.

use std::f32::consts::{LN_2, LOG2_E};
use std::ops::{Add, Mul, Sub};

use bytemuck::{Pod, Zeroable};

/// The numbers in [`Lanes`].
pub const LANES: usize = 16;
/// Adding it to a float leaves the nearest whole number in the low bits.
pub const ROUNDER: f32 = 12_582_912.0;

/// A set of instructions that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instructions(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    /// Those that every processor of its family has, which on ARM include NEON.
    Baseline,
}

/// What the code under [`Instructions::run`] may count on. Inlining makes it a constant.
#[derive(Clone, Copy)]
pub struct Cpu(Kind);

impl Instructions {
    /// All that the processor has, the fastest first.
    pub fn available() -> Vec<Self> {
        let mut kinds = vec![Kind::Baseline];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            kinds.push(Kind::Avx2);
            kinds.extend(is_x86_feature_detected!("avx512bw").then_some(Kind::Avx512));
        }
        kinds.into_iter().rev().map(Self).collect()
    }

    /// `avx512`, `avx2` or `baseline`.
    pub fn name(self) -> String {
        format!("{:?}", self.0).to_lowercase()
    }

    /// Runs `work`, of which all that is inlined uses these instructions.
    #[inline(always)]
    pub(super) fn run<R>(self, work: impl FnOnce(Cpu) -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx2,fma")]
            fn with_avx2<R>(work: impl FnOnce(Cpu) -> R) -> R {
                work(Cpu(Kind::Avx2))
            }
            #[target_feature(enable = "avx512bw,avx2,fma")]
            fn with_avx512<R>(work: impl FnOnce(Cpu) -> R) -> R {
                work(Cpu(Kind::Avx512))
            }
            #[allow(unsafe_code, reason = "SIMD chosen at run time")]
            match self.0 {
                // SAFETY: `available` makes this kind only where the processor has its features.
                Kind::Avx2 => return unsafe { with_avx2(work) },
                // SAFETY: as above.
                Kind::Avx512 => return unsafe { with_avx512(work) },
                Kind::Baseline => {}
            }
        }
        work(Cpu(Kind::Baseline))
    }
}

impl Cpu {
    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        self.0
    }

    /// Whether a register holds all of the lanes.
    #[inline(always)]
    pub fn is_wide(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        return self.kind() == Kind::Avx512;
        #[cfg(not(target_arch = "x86_64"))]
        false
    }

    /// `a * b + c`.
    #[inline(always)]
    pub fn mul_add(self, a: f32, b: f32, c: f32) -> f32 {
        let has_fma = cfg!(target_arch = "aarch64") || self.kind() != Kind::Baseline;
        if has_fma { a.mul_add(b, c) } else { a * b + c }
    }

    /// The exponential to about six digits, without a branch or a call.
    #[inline(always)]
    pub fn exp(self, x: f32) -> f32 {
        const SERIES: [f32; 5] = [0.009_675_54, 0.055_507_13, 0.240_221_2, LN_2, 1.0];
        let power = smaller(larger(x * LOG2_E, -60.0), 30.0);
        let rounded = power + ROUNDER;
        let (fraction, mut sum) = (power - (rounded - ROUNDER), 0.001_327_65);
        for term in SERIES {
            sum = self.mul_add(sum, fraction, term);
        }
        f32::from_bits(sum.to_bits().wrapping_add(rounded.to_bits() << 23))
    }
}

/// Unlike `f32::max`, it is one instruction.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Consecutive channels of one point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    /// `numbers`, and zeros to fill the last lanes.
    pub fn padded(numbers: &[f32]) -> Vec<Self> {
        let mut all = vec![Self::ZERO; numbers.len().div_ceil(LANES)];
        bytemuck::cast_slice_mut(&mut all)[..numbers.len()].copy_from_slice(numbers);
        all
    }

    #[inline(always)]
    pub fn from_whole(numbers: [i32; LANES]) -> Self {
        let mut floats = Self::ZERO;
        for (float, number) in floats.0.iter_mut().zip(numbers) {
            *float = number as f32;
        }
        floats
    }

    #[inline(always)]
    pub fn map(mut self, change: impl Fn(f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = change(self.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, join: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = join(self.0[lane], other.0[lane]);
        }
        self
    }

    /// `self + factor * other`.
    #[inline(always)]
    pub fn plus(self, cpu: Cpu, factor: f32, other: Self) -> Self {
        self.zip(
            other,
            #[inline(always)]
            |own, other| cpu.mul_add(factor, other, own),
        )
    }

    /// Joins all the lanes, by halves.
    #[inline(always)]
    pub fn reduce(mut self, join: impl Fn(f32, f32) -> f32) -> f32 {
        for half in [8, 4, 2, 1] {
            for lane in 0..half {
                self.0[lane] = join(self.0[lane], self.0[lane + half]);
            }
        }
        self.0[0]
    }
}

macro_rules! by_lane {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f32::$method)
            }
        }
    )*};
}
by_lane!(Add add, Sub sub, Mul mul);

impl Mul<f32> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        self * Self([factor; LANES])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_has_five_digits() {
        for instructions in Instructions::available() {
            for x in (-4000..2000).map(|step| step as f32 / 100.0) {
                assert!((instructions.run(|cpu| cpu.exp(x)) / x.exp() - 1.0).abs() < 1e-5, "{x}");
            }
        }
    }
}
