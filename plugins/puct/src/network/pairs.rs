//! Sums of products of 16-bit numbers, two at a time.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

#[cfg(target_arch = "x86_64")]
use bytemuck::cast;
use bytemuck::{Pod, Zeroable};

#[cfg(target_arch = "x86_64")]
use super::simd::Kind;
use super::simd::{Cpu, LANES, Lanes};

/// The pairs of numbers in [`Lanes`]. A lane's partner is this many lanes further on.
pub const PAIRS: usize = LANES / 2;

/// Two weights for each lane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Pairs([[i16; 2]; LANES]);

impl Pairs {
    pub fn rounded(first: Lanes, second: Lanes) -> Self {
        let round = |weight: f32| (weight + 0.5_f32.copysign(weight)) as i16;
        Self(std::array::from_fn(|lane| [round(first.0[lane]), round(second.0[lane])]))
    }
}

impl Cpu {
    /// `sums`, plus each lane's two weights times the low and the high half of `pair`.
    #[inline(always)]
    pub fn add_products(self, mut sums: [i32; LANES], pair: u32, weights: &Pairs) -> [i32; LANES] {
        #[cfg(target_arch = "x86_64")]
        #[allow(unsafe_code, reason = "SIMD chosen at run time")]
        match self.kind() {
            // SAFETY: only `Instructions::run` makes a `Cpu`, of a kind that the processor has.
            // Any bits are valid in the types that are transmuted.
            Kind::Avx512 => unsafe {
                use std::mem::transmute;
                let weights = transmute::<Pairs, __m512i>(*weights);
                let products = _mm512_madd_epi16(_mm512_set1_epi32(cast(pair)), weights);
                let sums = _mm512_add_epi32(transmute::<[i32; LANES], __m512i>(sums), products);
                return transmute::<__m512i, [i32; LANES]>(sums);
            },
            // SAFETY: as above.
            Kind::Avx2 => unsafe {
                let ([low, high], [first, second]): ([__m256i; 2], [__m256i; 2]) =
                    (cast(sums), cast(*weights));
                let pair = _mm256_set1_epi32(cast(pair));
                return cast([
                    _mm256_add_epi32(low, _mm256_madd_epi16(pair, first)),
                    _mm256_add_epi32(high, _mm256_madd_epi16(pair, second)),
                ]);
            },
            Kind::Baseline => {}
        }
        let (low, high) = (i32::from(pair as i16), i32::from((pair >> 16) as i16));
        for (sum, &[first, second]) in sums.iter_mut().zip(&weights.0) {
            *sum = sum.wrapping_add(low * i32::from(first)).wrapping_add(high * i32::from(second));
        }
        sums
    }
}
