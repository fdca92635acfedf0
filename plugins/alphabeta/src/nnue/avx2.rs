//! A layer's products by AVX2.

use std::arch::x86_64::*;

use bytemuck::cast;

/// Adds the products to `sums`, and says whether it did: the processor may lack AVX2.
#[inline]
#[allow(unsafe_code, reason = "SIMD chosen at run time")]
pub fn add_products(inputs: &[u8], weights: &[__m256i], sums: &mut [[i32; 8]]) -> bool {
    let is_available = is_x86_feature_detected!("avx2");
    if is_available {
        // SAFETY: the processor has the one feature that the function enables.
        unsafe { with_avx2(inputs, weights, sums) };
    }
    is_available
}

#[target_feature(enable = "avx2")]
fn with_avx2(inputs: &[u8], weights: &[__m256i], sums: &mut [[i32; 8]]) {
    let mut first = 0;
    while first < sums.len() {
        first += match sums.len() - first {
            1 => pass::<1>(inputs, weights, sums, first),
            2 | 3 => pass::<2>(inputs, weights, sums, first),
            _ => pass::<4>(inputs, weights, sums, first),
        };
    }
}

/// Works out the `N` registers of sums from `first` on, and returns `N`.
#[inline]
#[target_feature(enable = "avx2")]
fn pass<const N: usize>(
    inputs: &[u8],
    weights: &[__m256i],
    sums: &mut [[i32; 8]],
    first: usize,
) -> usize {
    let (stride, zero, ones) = (sums.len(), _mm256_setzero_si256(), _mm256_set1_epi16(1));
    let mut totals = [zero; N];
    for (inputs, weights) in inputs.chunks(4 * 64).zip(weights.chunks(64 * stride)) {
        // A bit for each group of four inputs that are not all 0.
        let mut nonzero = 0_u64;
        for (place, &block) in inputs.as_chunks::<32>().0.iter().enumerate() {
            let is_positive = _mm256_castsi256_ps(_mm256_cmpgt_epi32(cast(block), zero));
            nonzero |= (_mm256_movemask_ps(is_positive) as u64) << (8 * place);
        }
        while nonzero != 0 {
            let group = nonzero.trailing_zeros() as usize;
            nonzero &= nonzero - 1;
            let four = _mm256_set1_epi32(cast(inputs.as_chunks::<4>().0[group]));
            for (total, &weights) in totals.iter_mut().zip(&weights[group * stride + first..][..N])
            {
                // No input is above 127, so the 16-bit sum of two products cannot saturate.
                let products = _mm256_madd_epi16(_mm256_maddubs_epi16(four, weights), ones);
                *total = _mm256_add_epi32(*total, products);
            }
        }
    }
    for (sum, total) in sums[first..].iter_mut().zip(totals) {
        *sum = cast(_mm256_add_epi32(cast(*sum), total));
    }
    N
}
