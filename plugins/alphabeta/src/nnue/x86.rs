//! A layer's products by AVX2, and by VNNI where the processor has it.

use std::arch::x86_64::*;
use std::sync::LazyLock;

use bytemuck::cast;

type Function = unsafe fn(&[u8], &[__m256i], &mut [[i32; 8]]);

/// A way to work out the products, which this processor is known to have.
#[derive(Clone, Copy)]
pub struct Kernel(Function);

/// The fastest first.
pub static KERNELS: LazyLock<Vec<Kernel>> = LazyLock::new(|| {
    let has_avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1");
    let has_avx512 = is_x86_feature_detected!("avx512vnni") && is_x86_feature_detected!("avx512bw");
    let all: [(bool, Function); 3] = [
        (has_avx512, avx512_vnni::add_products),
        (is_x86_feature_detected!("avxvnni"), avx_vnni::add_products),
        (true, avx2::add_products),
    ];
    all.into_iter().filter(|&(has, _)| has && has_avx2).map(|(_, it)| Kernel(it)).collect()
});

impl Kernel {
    /// Adds the products to `sums`.
    #[inline]
    #[allow(unsafe_code, reason = "SIMD chosen at run time")]
    pub fn add_products(self, inputs: &[u8], weights: &[__m256i], sums: &mut [[i32; 8]]) {
        // SAFETY: `KERNELS` holds only functions whose features the processor has.
        unsafe { self.0(inputs, weights, sums) }
    }
}

/// Declares a kernel, given the features it needs and how it adds four products to each of 8 sums.
macro_rules! kernel {
    ($name:ident, $features:literal, |$total:ident, $four:ident, $weights:ident| $dot:expr) => {
        mod $name {
            use std::arch::x86_64::*;

            use bytemuck::cast;

            use crate::nnue::architecture::PANEL;
            use crate::nnue::x86::nonzero_groups;

            #[target_feature(enable = $features)]
            pub fn add_products(inputs: &[u8], weights: &[__m256i], sums: &mut [[i32; 8]]) {
                match sums.len() {
                    1 => pass::<1>(inputs, weights, sums),
                    2 => pass::<2>(inputs, weights, sums),
                    _ => {
                        let panels = weights.chunks(inputs.len() / 4 * PANEL);
                        for (sums, weights) in sums.chunks_mut(PANEL).zip(panels) {
                            pass::<PANEL>(inputs, weights, sums);
                        }
                    }
                }
            }

            /// Works out a panel of `N` registers.
            #[inline]
            #[target_feature(enable = $features)]
            fn pass<const N: usize>(inputs: &[u8], weights: &[__m256i], sums: &mut [[i32; 8]]) {
                let mut totals = [_mm256_setzero_si256(); N];
                let mut add = |four: [u8; 4], blocks: &[__m256i; N]| {
                    let $four = _mm256_set1_epi32(cast(four));
                    for (sum, &$weights) in totals.iter_mut().zip(blocks) {
                        let $total = *sum;
                        *sum = $dot;
                    }
                };
                let (runs, rest) = inputs.as_chunks::<4>().0.as_chunks::<64>();
                let (run_weights, rest_weights) = weights.as_chunks::<N>().0.as_chunks::<64>();
                for (run, weights) in runs.iter().zip(run_weights) {
                    let mut nonzero = nonzero_groups(run);
                    while nonzero != 0 {
                        let group = nonzero.trailing_zeros() as usize;
                        nonzero &= nonzero - 1;
                        add(run[group], &weights[group]);
                    }
                }
                // Among so few, finding the zeros would cost more than it saves.
                rest.iter().zip(rest_weights).for_each(|(&four, blocks)| add(four, blocks));
                for (sum, total) in sums.iter_mut().zip(totals) {
                    *sum = cast(_mm256_add_epi32(cast(*sum), total));
                }
            }
        }
    };
}

kernel!(avx2, "avx2,bmi1", |total, four, weights| {
    // No input is above 127, so the 16-bit sum of two products cannot saturate.
    let pairs = _mm256_maddubs_epi16(four, weights);
    _mm256_add_epi32(total, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)))
});
kernel!(avx_vnni, "avx2,bmi1,avxvnni", |total, four, weights| {
    _mm256_dpbusd_avx_epi32(total, four, weights)
});

/// It goes through all the inputs. With so wide a register that is quicker than finding the zeros.
mod avx512_vnni {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use crate::nnue::architecture::PANEL;

    #[target_feature(enable = "avx512f,avx512bw,avx512vnni")]
    pub fn add_products(inputs: &[u8], weights: &[__m256i], sums: &mut [[i32; 8]]) {
        // Each of a pass's registers has a total of its own, so that none waits for another.
        match sums.len() {
            1 => {
                let halves = _mm512_inserti64x4::<1>(_mm512_setzero_si512(), _mm256_set1_epi32(1));
                let spread = |eights: &[u8; 32], place: usize| {
                    let eight = _mm512_set1_epi64(cast(eights.as_chunks::<8>().0[place]));
                    _mm512_permutexvar_epi32(halves, eight)
                };
                pass::<4, 1>(inputs, weights, sums, spread);
            }
            2 => pass::<8, 2>(inputs, weights, sums, |it, place| four(it, place)),
            _ => {
                let panels = weights.chunks(inputs.len() / 4 * PANEL);
                for (sums, weights) in sums.chunks_mut(PANEL).zip(panels) {
                    pass::<16, PANEL>(inputs, weights, sums, |it, place| four(it, place / 2));
                }
            }
        }
    }

    #[inline]
    #[target_feature(enable = "avx512f")]
    fn four(inputs: &[u8; 32], group: usize) -> __m512i {
        _mm512_set1_epi32(cast(inputs.as_chunks::<4>().0[group]))
    }

    /// Works out a panel of `WIDTH` blocks, whose weights for 32 inputs fill `N` registers. `spread`
    /// gives the inputs that go with each of those.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vnni")]
    fn pass<const N: usize, const WIDTH: usize>(
        inputs: &[u8],
        weights: &[__m256i],
        sums: &mut [[i32; 8]],
        spread: impl Fn(&[u8; 32], usize) -> __m512i,
    ) {
        let mut totals = [_mm512_setzero_si512(); N];
        let registers = weights.as_chunks::<2>().0.as_chunks::<N>().0;
        for (inputs, weights) in inputs.as_chunks().0.iter().zip(registers) {
            for place in 0..N {
                totals[place] =
                    _mm512_dpbusd_epi32(totals[place], spread(inputs, place), cast(weights[place]));
            }
        }
        let mut blocks = [_mm256_setzero_si256(); WIDTH];
        for (place, total) in totals.into_iter().enumerate() {
            for (half, block) in cast::<_, [__m256i; 2]>(total).into_iter().enumerate() {
                let sum = &mut blocks[(2 * place + half) % WIDTH];
                *sum = _mm256_add_epi32(*sum, block);
            }
        }
        for (sum, block) in sums.iter_mut().zip(blocks) {
            *sum = cast(_mm256_add_epi32(cast(*sum), block));
        }
    }
}

/// A bit for each group of four inputs that are not all 0.
#[inline]
#[target_feature(enable = "avx2")]
fn nonzero_groups(inputs: &[[u8; 4]; 64]) -> u64 {
    let mut nonzero = 0;
    for (place, &block) in inputs.as_chunks::<8>().0.iter().enumerate() {
        let is_positive = _mm256_cmpgt_epi32(cast(block), _mm256_setzero_si256());
        nonzero |= (_mm256_movemask_ps(_mm256_castsi256_ps(is_positive)) as u64) << (8 * place);
    }
    nonzero
}
