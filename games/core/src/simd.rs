//! Picks the processor's best instructions at run time, for code that is written once.
//!
//! Plain code runs under [`fastest`]. Arithmetic on sixteen numbers at a time is written for any
//! [`Simd`], and [`with_simd!`](crate::with_simd) runs it:
//!
//! ```
//! use kiban_game::simd::{Floats, Instructions, Lanes, Simd};
//!
//! #[inline(always)]
//! fn sum_of_squares<S: Simd>(simd: S, numbers: &Lanes) -> f32 {
//!     (simd.load(numbers) * simd.load(numbers)).sum()
//! }
//!
//! let best = Instructions::best();
//! assert_eq!(kiban_game::with_simd!(best, |simd| sum_of_squares(simd, &Lanes([2.0; 16]))), 64.0);
//! ```

#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod scalar;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::LazyLock;

#[cfg(target_arch = "aarch64")]
pub use self::neon::Instructions;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub use self::scalar::Instructions;
pub use self::vector::{Floats, LANES, Lanes, Pairs, Quads, Simd};
#[cfg(target_arch = "x86_64")]
pub use self::x86::Instructions;

/// Evaluates `$work` with `$simd` as the [`Simd`] of `$instructions`. Only what is inlined into it
/// uses them, so mark the functions that it calls `#[inline(always)]`.
#[macro_export]
macro_rules! with_simd {
    ($instructions:expr, |$simd:ident| $work:expr) => {
        $crate::with_simd!(@each $instructions, $simd, $work;
            Avx512 "x86_64", AvxVnni "x86_64", Avx2 "x86_64", DotProduct "aarch64")
    };
    (@each $instructions:expr, $simd:ident, $work:expr; $($name:ident $arch:literal),*) => {{
        match $instructions {
            $(#[cfg(target_arch = $arch)]
            $crate::simd::Instructions::$name($simd) => {
                $crate::simd::Simd::run($simd, #[inline(always)] || $work)
            })*
            $crate::simd::Instructions::Baseline($simd) => {
                $crate::simd::Simd::run($simd, #[inline(always)] || $work)
            }
        }
    }};
}

impl Instructions {
    /// The fastest that the processor has.
    #[inline]
    pub fn best() -> Self {
        static BEST: LazyLock<Instructions> = LazyLock::new(|| Instructions::available()[0]);
        *BEST
    }
}

/// Runs `work`, compiled for AVX2 and the bit-counting instructions if the processor has them.
///
/// Only what is inlined into `work` gains, so mark the closure and its hot callees
/// `#[inline(always)]`. Fused multiply-add stays off, so both versions give the same numbers.
#[inline(always)]
pub fn fastest<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // Inlined, this copy of the work would slow down the choice of the other.
        #[inline(never)]
        fn without_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        if matches!(Instructions::best(), Instructions::Baseline(_)) {
            std::hint::cold_path();
            return without_avx2(work);
        }
        #[allow(unsafe_code, reason = "SIMD chosen at run time")]
        // SAFETY: all the instructions but the baseline include these features.
        unsafe {
            with_avx2(work)
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    work()
}

/// Starts loading what lies at `address` into the cache. Any address will do.
#[inline(always)]
#[allow(unsafe_code, reason = "a SIMD instruction")]
#[allow(clippy::not_unsafe_ptr_arg_deref, reason = "a prefetch reads nothing")]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch neither faults nor changes memory.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch neither faults nor changes memory.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_has_five_digits() {
        for instructions in Instructions::available() {
            for x in (-4000..2000).map(|step| step as f32 / 100.0) {
                let found = crate::with_simd!(instructions, |simd| simd.exp(simd.splat(x)).lanes());
                assert!((found.0[LANES - 1] / x.exp() - 1.0).abs() < 1e-5, "{x}");
            }
        }
    }

    #[test]
    fn every_processor_rounds_and_multiplies_pairs_alike() {
        let low = Lanes(std::array::from_fn(|lane| 1000.3 * (lane as f32 - 8.0)));
        let high = Lanes(std::array::from_fn(|lane| 7.6 - lane as f32));
        let expected = low.0.iter().zip(high.0).map(|(low, high)| 3.0 * high.round() - low.round());
        for instructions in Instructions::available() {
            let found = crate::with_simd!(instructions, |simd| {
                let pairs = simd.round_pairs(simd.load(&low), simd.load(&high), simd.splat(1.0));
                let sums = simd.add_products(simd.no_sums(), [-1, 3], simd.load_pairs(&pairs));
                simd.to_floats(sums)
            }
            .lanes());
            assert!(found.0.into_iter().eq(expected.clone()), "{}", instructions.name());
        }
    }
}
