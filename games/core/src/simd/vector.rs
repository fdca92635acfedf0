//! Sixteen numbers at a time, in as many of a processor's registers as that takes.

#![allow(unsafe_code, reason = "SIMD chosen at run time")]

use std::f32::consts::{LN_2, LOG2_E};
use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

use bytemuck::{Pod, Zeroable, cast};

/// The numbers in [`Lanes`].
pub const LANES: usize = 16;
/// Adding it to a float leaves the nearest whole number in the low bits.
const ROUNDER: f32 = 12_582_912.0;

/// Sixteen floats in memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    /// Sixteen zeros.
    pub const ZERO: Self = Self([0.0; LANES]);

    /// `numbers`, and zeros to fill the last lanes.
    pub fn padded(numbers: &[f32]) -> Vec<Self> {
        let mut all = vec![Self::ZERO; numbers.len().div_ceil(LANES)];
        bytemuck::cast_slice_mut(&mut all)[..numbers.len()].copy_from_slice(numbers);
        all
    }
}

/// Two 16-bit numbers for each of sixteen lanes.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Pairs(pub [[i16; 2]; LANES]);

/// Four bytes for each of sixteen lanes.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Quads(pub [[i8; 4]; LANES]);

/// Sixteen floats in registers.
pub trait Floats:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// `self * factor + term`.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The larger of each lane.
    fn max(self, other: Self) -> Self;
    /// The smaller of each lane.
    fn min(self, other: Self) -> Self;
    /// The sum of the lanes.
    fn sum(self) -> f32;
    /// The numbers, to store them.
    fn lanes(self) -> Lanes;
}

/// A set of instructions. A value of the type is proof that the processor has them.
pub trait Simd: Copy {
    /// Sixteen floats.
    type Floats: Floats;
    /// Sixteen sums of 32 bits.
    type Sums: Copy;
    /// [`Pairs`] in registers.
    type Weights: Copy;
    /// How many values of those types the registers hold.
    const REGISTERS: usize;

    /// Runs `work`, of which all that is inlined uses these instructions.
    fn run<T>(self, work: impl FnOnce() -> T) -> T;
    /// `number` in every lane.
    fn splat(self, number: f32) -> Self::Floats;
    /// Takes floats into registers.
    fn load(self, lanes: &Lanes) -> Self::Floats;
    /// The exponential to about six digits.
    fn exp(self, x: Self::Floats) -> Self::Floats;
    /// `low` and `high` times `factor`, rounded. The products must fit 16 bits.
    fn round_pairs(self, low: Self::Floats, high: Self::Floats, factor: Self::Floats) -> Pairs;
    /// Takes pairs into registers.
    fn load_pairs(self, pairs: &Pairs) -> Self::Weights;
    /// Sums of nothing.
    fn no_sums(self) -> Self::Sums;
    /// `sums`, plus the dot product of `pair` with each lane's two weights. It wraps round.
    fn add_products(self, sums: Self::Sums, pair: [i16; 2], weights: Self::Weights) -> Self::Sums;
    /// Like [`add_products`](Self::add_products) with four bytes, of which none is above 127.
    fn add_byte_products(self, sums: Self::Sums, quad: [u8; 4], weights: &Quads) -> Self::Sums;
    /// The two `rows` times the two bytes of `pair`, added up. Neither byte is above 127. The second
    /// and the third eight of the result change places, which suits AVX2.
    fn mix_rows(self, pair: [u8; 2], rows: [&[i8; 32]; 2]) -> [i16; 32];
    /// A bit for each of the `bytes` that is not 0. None is above 127.
    fn nonzero(self, bytes: &[u8; 64]) -> u64;
    /// Adds `sums` to `totals`. It wraps round.
    fn add_sums_to(self, sums: Self::Sums, totals: &mut [i32; LANES]);
    /// The nearest floats.
    fn to_floats(self, sums: Self::Sums) -> Self::Floats;
}

/// What a processor does with one register, of floats or of whole numbers.
///
/// # Safety
/// Each function may be called only on a processor that has the register's instructions.
#[allow(missing_docs, clippy::missing_safety_doc)]
pub trait Register: Pod {
    /// How many the processor has.
    const COUNT: usize;

    #[inline(never)]
    unsafe fn run<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    unsafe fn splat(bits: u32) -> Self;
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    unsafe fn mul(self, other: Self) -> Self;
    unsafe fn div(self, other: Self) -> Self;
    unsafe fn max(self, other: Self) -> Self;
    unsafe fn min(self, other: Self) -> Self;
    unsafe fn mul_add(self, factor: Self, term: Self) -> Self;
    unsafe fn sum(self) -> f32;
    /// Adds the low bits of `power` to the exponent of each float.
    unsafe fn scale(self, power: Self) -> Self;
    /// The low 16 bits of each lane, and above them those of `high`.
    unsafe fn join(self, high: Self) -> Self;
    unsafe fn to_floats(self) -> Self;
    /// Puts pairs in the order in which `add_products` takes its weights.
    #[inline(always)]
    unsafe fn arrange(self) -> Self {
        self
    }
    unsafe fn add_products(self, pair: Self, weights: Self) -> Self;
    unsafe fn add_byte_products(self, quad: Self, weights: Self) -> Self;
    #[inline(always)]
    unsafe fn mix_rows(pair: [u8; 2], [first, second]: [[i8; 32]; 2]) -> [i16; 32] {
        let (mut sums, [a, b]) = ([0; 32], pair.map(i16::from));
        for lane in 0..32 {
            sums[lane] = a * i16::from(first[lane]) + b * i16::from(second[lane]);
        }
        let [first, second, third, fourth]: [[i16; 8]; 4] = cast(sums);
        cast([first, third, second, fourth])
    }
    /// Adds whole numbers of 32 bits.
    unsafe fn add_whole(self, other: Self) -> Self;
    /// A bit for each byte that is above 0.
    unsafe fn positive(self) -> u64;
}

/// The [`Simd`] in which `N` of the register `R` hold sixteen numbers.
#[derive(Clone, Copy)]
pub struct Processor<R, const N: usize>(PhantomData<R>);

impl<R, const N: usize> Processor<R, N> {
    /// # Safety
    /// The processor has the instructions of `R`.
    pub(super) const unsafe fn new() -> Self {
        Self(PhantomData)
    }
}

/// Only a [`Processor`] makes one, so it too is proof of the instructions.
#[derive(Clone, Copy)]
pub struct Vector<R, const N: usize>([R; N]);

/// The vector whose register at `$at` is `$register`, which may call the functions of a [`Register`].
macro_rules! each {
    ($at:ident => $register:expr) => {{
        let mut registers = [R::zeroed(); N];
        let mut $at = 0;
        while $at < N {
            // SAFETY: a `Processor` or a `Vector` is at hand, which proves the instructions.
            registers[$at] = unsafe { $register };
            $at += 1;
        }
        Vector(registers)
    }};
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<R: Register, const N: usize> $operator for Vector<R, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!(at => self.0[at].$method(other.0[at]))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl<R: Register, const N: usize> Floats for Vector<R, N> {
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        each!(at => self.0[at].mul_add(factor.0[at], term.0[at]))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        each!(at => self.0[at].max(other.0[at]))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        each!(at => self.0[at].min(other.0[at]))
    }

    #[inline(always)]
    fn sum(self) -> f32 {
        let mut total = self.0[0];
        // SAFETY: the vector proves the instructions.
        unsafe {
            for &register in &self.0[1..] {
                total = total.add(register);
            }
            total.sum()
        }
    }

    #[inline(always)]
    fn lanes(self) -> Lanes {
        cast(self.0)
    }
}

impl<R: Register, const N: usize> Simd for Processor<R, N> {
    type Floats = Vector<R, N>;
    type Sums = Vector<R, N>;
    type Weights = Vector<R, N>;
    const REGISTERS: usize = R::COUNT / N;

    #[inline(always)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        // SAFETY: the processor has the instructions, by `new`.
        unsafe { R::run(work) }
    }

    #[inline(always)]
    fn splat(self, number: f32) -> Self::Floats {
        each!(at => R::splat(number.to_bits()))
    }

    #[inline(always)]
    fn load(self, lanes: &Lanes) -> Self::Floats {
        Vector(*bytemuck::cast_ref(lanes))
    }

    #[inline(always)]
    fn exp(self, x: Self::Floats) -> Self::Floats {
        const SERIES: [f32; 5] = [0.009_675_54, 0.055_507_13, 0.240_221_2, LN_2, 1.0];
        let power = (x * self.splat(LOG2_E)).max(self.splat(-60.0)).min(self.splat(30.0));
        let rounded = power + self.splat(ROUNDER);
        let fraction = power - (rounded - self.splat(ROUNDER));
        let mut sum = self.splat(0.001_327_65);
        for term in SERIES {
            sum = sum.mul_add(fraction, self.splat(term));
        }
        each!(at => sum.0[at].scale(rounded.0[at]))
    }

    #[inline(always)]
    fn round_pairs(self, low: Self::Floats, high: Self::Floats, factor: Self::Floats) -> Pairs {
        let rounder = self.splat(ROUNDER);
        let (low, high) = (low.mul_add(factor, rounder), high.mul_add(factor, rounder));
        cast(each!(at => low.0[at].join(high.0[at])).0)
    }

    #[inline(always)]
    fn load_pairs(self, pairs: &Pairs) -> Self::Weights {
        let registers: &[R; N] = bytemuck::cast_ref(pairs);
        each!(at => registers[at].arrange())
    }

    #[inline(always)]
    fn no_sums(self) -> Self::Sums {
        self.splat(0.0)
    }

    #[inline(always)]
    fn add_products(self, sums: Self::Sums, pair: [i16; 2], weights: Self::Weights) -> Self::Sums {
        each!(at => sums.0[at].add_products(R::splat(cast(pair)), weights.0[at]))
    }

    #[inline(always)]
    fn add_byte_products(self, sums: Self::Sums, quad: [u8; 4], weights: &Quads) -> Self::Sums {
        let weights: &[R; N] = bytemuck::cast_ref(weights);
        each!(at => sums.0[at].add_byte_products(R::splat(cast(quad)), weights[at]))
    }

    #[inline(always)]
    fn mix_rows(self, pair: [u8; 2], rows: [&[i8; 32]; 2]) -> [i16; 32] {
        // SAFETY: the processor has the instructions, by `new`.
        unsafe { R::mix_rows(pair, [*rows[0], *rows[1]]) }
    }

    #[inline(always)]
    fn nonzero(self, bytes: &[u8; 64]) -> u64 {
        let mut bits = 0;
        for (at, register) in cast::<_, [R; N]>(*bytes).into_iter().enumerate() {
            // SAFETY: the processor has the instructions, by `new`.
            bits |= unsafe { register.positive() } << (at * 64 / N);
        }
        bits
    }

    #[inline(always)]
    fn add_sums_to(self, sums: Self::Sums, totals: &mut [i32; LANES]) {
        let before: [R; N] = cast(*totals);
        *totals = cast(each!(at => before[at].add_whole(sums.0[at])).0);
    }

    #[inline(always)]
    fn to_floats(self, sums: Self::Sums) -> Self::Floats {
        each!(at => sums.0[at].to_floats())
    }
}

/// Writes the functions of a [`Register`] from one expression each.
macro_rules! register_functions {
    ($(fn $name:ident($($argument:tt)*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe, reason = "the baseline's instructions are safe")]
        unsafe fn $name($($argument)*) -> $result {
            // SAFETY: the caller promises the instructions, and none of them touches memory.
            unsafe { bytemuck::cast($body) }
        }
    )*};
}
pub(super) use register_functions;
