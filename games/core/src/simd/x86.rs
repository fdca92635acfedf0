//! The registers of x86-64 processors.

#![allow(unsafe_code, reason = "SIMD chosen at run time")]

use std::arch::x86_64::*;

use bytemuck::{Pod, Zeroable, cast};

use super::vector::{Processor, Register, register_functions};

/// A set of instructions that this processor is known to have.
#[derive(Clone, Copy)]
pub enum Instructions {
    /// AVX-512 with VNNI, the instructions for dot products.
    Avx512(Processor<Zmm, 1>),
    /// AVX2 with VNNI.
    AvxVnni(Processor<Ymm<true>, 2>),
    /// AVX2, with fused multiply-add and the bit-counting instructions.
    Avx2(Processor<Ymm<false>, 2>),
    /// SSE2, which every x86-64 processor has.
    Baseline(Processor<Xmm, 4>),
}

impl Instructions {
    /// All that the processor has, the fastest first.
    pub fn available() -> Vec<Self> {
        macro_rules! has {
            ($($feature:tt),*) => { $(is_x86_feature_detected!($feature))&&* };
        }
        let has_avx2 = has!("avx2", "fma", "bmi1", "bmi2", "lzcnt", "popcnt");
        let has_avx512 = has_avx2 && has!("avx512bw", "avx512vl", "avx512vnni");
        // SAFETY: only those leave this function whose features have been found.
        let all = unsafe {
            [
                (has_avx512, Self::Avx512(Processor::new())),
                (has_avx2 && has!("avxvnni"), Self::AvxVnni(Processor::new())),
                (has_avx2, Self::Avx2(Processor::new())),
                (true, Self::Baseline(Processor::new())),
            ]
        };
        all.into_iter().filter_map(|(is_there, it)| is_there.then_some(it)).collect()
    }

    /// `avx512`, `avxvnni`, `avx2` or `baseline`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Avx512(_) => "avx512",
            Self::AvxVnni(_) => "avxvnni",
            Self::Avx2(_) => "avx2",
            Self::Baseline(_) => "baseline",
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Zmm(__m512);

impl Register for Zmm {
    const COUNT: usize = 32;

    #[target_feature(enable = "avx512bw,avx512vl,avx512vnni,avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
    unsafe fn run<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    register_functions! {
        fn splat(bits: u32) -> Self = _mm512_set1_epi32(bits as i32);
        fn add(self, other: Self) -> Self = _mm512_add_ps(self.0, other.0);
        fn sub(self, other: Self) -> Self = _mm512_sub_ps(self.0, other.0);
        fn mul(self, other: Self) -> Self = _mm512_mul_ps(self.0, other.0);
        fn div(self, other: Self) -> Self = _mm512_div_ps(self.0, other.0);
        fn max(self, other: Self) -> Self = _mm512_max_ps(self.0, other.0);
        fn min(self, other: Self) -> Self = _mm512_min_ps(self.0, other.0);
        fn scale(self, power: Self) -> Self =
            _mm512_add_epi32(cast(self), _mm512_slli_epi32::<23>(cast(power)));
        fn to_floats(self) -> Self = _mm512_cvtepi32_ps(cast(self));
        fn mul_add(self, factor: Self, term: Self) -> Self =
            _mm512_fmadd_ps(self.0, factor.0, term.0);
        fn sum(self) -> f32 = _mm512_reduce_add_ps(self.0);
        fn join(self, high: Self) -> Self =
            _mm512_mask_blend_epi16(0xaaaa_aaaa, cast(self), _mm512_slli_epi32::<16>(cast(high)));
        fn add_products(self, pair: Self, weights: Self) -> Self =
            _mm512_dpwssd_epi32(cast(self), cast(weights), cast(pair));
        fn add_byte_products(self, quad: Self, weights: Self) -> Self =
            _mm512_dpbusd_epi32(cast(self), cast(quad), cast(weights));
        fn add_whole(self, other: Self) -> Self = _mm512_add_epi32(cast(self), cast(other));
        fn positive(self) -> u64 = _mm512_test_epi8_mask(cast(self), cast(self));
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Ymm<const HAS_VNNI: bool>(__m256);

impl<const HAS_VNNI: bool> Register for Ymm<HAS_VNNI> {
    const COUNT: usize = 16;

    #[inline(always)]
    unsafe fn run<T>(work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avxvnni,avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
        fn with_vnni<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
        fn without_vnni<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the caller promises the instructions.
        unsafe { if HAS_VNNI { with_vnni(work) } else { without_vnni(work) } }
    }

    register_functions! {
        fn splat(bits: u32) -> Self = _mm256_set1_epi32(bits as i32);
        fn add(self, other: Self) -> Self = _mm256_add_ps(self.0, other.0);
        fn sub(self, other: Self) -> Self = _mm256_sub_ps(self.0, other.0);
        fn mul(self, other: Self) -> Self = _mm256_mul_ps(self.0, other.0);
        fn div(self, other: Self) -> Self = _mm256_div_ps(self.0, other.0);
        fn max(self, other: Self) -> Self = _mm256_max_ps(self.0, other.0);
        fn min(self, other: Self) -> Self = _mm256_min_ps(self.0, other.0);
        fn scale(self, power: Self) -> Self =
            _mm256_add_epi32(cast(self), _mm256_slli_epi32::<23>(cast(power)));
        fn to_floats(self) -> Self = _mm256_cvtepi32_ps(cast(self));
        fn mul_add(self, factor: Self, term: Self) -> Self =
            _mm256_fmadd_ps(self.0, factor.0, term.0);
        fn sum(self) -> f32 =
            Xmm(_mm_add_ps(_mm256_castps256_ps128(self.0), _mm256_extractf128_ps::<1>(self.0))).sum();
        fn join(self, high: Self) -> Self =
            _mm256_blend_epi16::<0xaa>(cast(self), _mm256_slli_epi32::<16>(cast(high)));
        fn add_products(self, pair: Self, weights: Self) -> Self = match HAS_VNNI {
            true => _mm256_dpwssd_avx_epi32(cast(self), cast(weights), cast(pair)),
            false => _mm256_add_epi32(cast(self), _mm256_madd_epi16(cast(weights), cast(pair))),
        };
        fn add_byte_products(self, quad: Self, weights: Self) -> Self = match HAS_VNNI {
            true => _mm256_dpbusd_avx_epi32(cast(self), cast(quad), cast(weights)),
            false => {
                let pairs = _mm256_maddubs_epi16(cast(quad), cast(weights));
                _mm256_add_epi32(cast(self), _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)))
            }
        };
        fn mix_rows(pair: [u8; 2], rows: [[i8; 32]; 2]) -> [i16; 32] = {
            let (pair, [first, second]) = (_mm256_set1_epi16(cast(pair)), cast(rows));
            let (low, high) = (_mm256_unpacklo_epi8(first, second), _mm256_unpackhi_epi8(first, second));
            [_mm256_maddubs_epi16(pair, low), _mm256_maddubs_epi16(pair, high)]
        };
        fn add_whole(self, other: Self) -> Self = _mm256_add_epi32(cast(self), cast(other));
        fn positive(self) -> u64 =
            [_mm256_movemask_epi8(_mm256_cmpgt_epi8(cast(self), _mm256_setzero_si256())), 0];
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Xmm(__m128);

impl Register for Xmm {
    const COUNT: usize = 16;

    register_functions! {
        fn splat(bits: u32) -> Self = _mm_set1_epi32(bits as i32);
        fn add(self, other: Self) -> Self = _mm_add_ps(self.0, other.0);
        fn sub(self, other: Self) -> Self = _mm_sub_ps(self.0, other.0);
        fn mul(self, other: Self) -> Self = _mm_mul_ps(self.0, other.0);
        fn div(self, other: Self) -> Self = _mm_div_ps(self.0, other.0);
        fn max(self, other: Self) -> Self = _mm_max_ps(self.0, other.0);
        fn min(self, other: Self) -> Self = _mm_min_ps(self.0, other.0);
        fn scale(self, power: Self) -> Self =
            _mm_add_epi32(cast(self), _mm_slli_epi32::<23>(cast(power)));
        fn to_floats(self) -> Self = _mm_cvtepi32_ps(cast(self));
        fn mul_add(self, factor: Self, term: Self) -> Self = self.mul(factor).add(term);
        fn sum(self) -> f32 = {
            let halves = _mm_add_ps(self.0, _mm_movehl_ps(self.0, self.0));
            _mm_cvtss_f32(_mm_add_ss(halves, _mm_shuffle_ps::<1>(halves, halves)))
        };
        fn join(self, high: Self) -> Self = _mm_or_si128(
            _mm_and_si128(cast(self), _mm_set1_epi32(0xffff)),
            _mm_slli_epi32::<16>(cast(high)),
        );
        fn add_products(self, pair: Self, weights: Self) -> Self =
            _mm_add_epi32(cast(self), _mm_madd_epi16(cast(weights), cast(pair)));
        fn add_byte_products(self, quad: Self, weights: Self) -> Self = {
            let odd = |bytes| cast(_mm_srai_epi16::<8>(bytes));
            let even = |bytes| odd(_mm_slli_epi16::<8>(bytes));
            let (quad, weights) = (cast(quad), cast(weights));
            self.add_products(even(quad), even(weights)).add_products(odd(quad), odd(weights))
        };
        fn add_whole(self, other: Self) -> Self = _mm_add_epi32(cast(self), cast(other));
        fn positive(self) -> u64 =
            [_mm_movemask_epi8(_mm_cmpgt_epi8(cast(self), _mm_setzero_si128())), 0];
    }
}
