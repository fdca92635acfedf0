//! The hidden units by AVX2.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_ref};

use super::{Accumulator, HIDDEN, Head, ONE, WIDTH};

/// The hidden units before clipping, if the processor has AVX2.
#[inline]
#[allow(unsafe_code, reason = "SIMD chosen at run time")]
pub fn units(head: &Head, views: &[Accumulator; 2]) -> Option<[i32; HIDDEN]> {
    // SAFETY: the processor has the one feature that the function enables.
    is_x86_feature_detected!("avx2").then(|| unsafe { with_avx2(head, views) })
}

#[target_feature(enable = "avx2")]
fn with_avx2(head: &Head, views: &[Accumulator; 2]) -> [i32; HIDDEN] {
    let mut squared: [__m256i; WIDTH / 8] = *cast_ref(views);
    for sums in &mut squared {
        let clipped = _mm256_min_epi16(
            _mm256_max_epi16(*sums, _mm256_setzero_si256()),
            _mm256_set1_epi16(ONE as i16 - 1),
        );
        let raised = _mm256_slli_epi16::<4>(clipped);
        *sums = _mm256_mulhi_epi16(raised, raised);
    }
    let pairs: &[i32; WIDTH] = cast_ref(&squared);
    let mut units: [__m256i; 2] = cast(head.biases);
    for (&pair, &weights) in pairs.iter().zip(&head.weights) {
        let (pair, weights): (_, [__m256i; 2]) = (_mm256_set1_epi32(pair), cast(weights));
        units[0] = _mm256_add_epi32(units[0], _mm256_madd_epi16(pair, weights[0]));
        units[1] = _mm256_add_epi32(units[1], _mm256_madd_epi16(pair, weights[1]));
    }
    cast(units)
}
