//! The operations that `fearless_simd` lacks, for each instruction set.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, i32x16, u16x32};

use crate::halves::{Halves, highs, lows};

/// An instruction set's token.
#[allow(unreachable_pub, reason = "a sealed trait names it")]
pub trait Isa: Simd {
    /// Rounded products of fractions of 2¹⁵. The square of −1 may be 1 or just below.
    #[inline(always)]
    fn times(a: Halves<Self>, b: Halves<Self>) -> Halves<Self> {
        let product = |a: i16, b: i16| ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16;
        Halves::from_fn(a.simd, |lane| product(a[lane], b[lane]))
    }

    /// The same. The compiler would else work on a broadcast number first, which takes more steps.
    #[inline(always)]
    fn whole(a: Halves<Self>) -> Halves<Self> {
        a
    }

    /// `a` with either sign, or 0 where `b` is 0.
    #[inline(always)]
    fn plus_or_minus(a: Halves<Self>, b: Halves<Self>) -> Halves<Self> {
        b.simd_eq(0).select(Halves::splat(a.simd, 0), a)
    }

    /// `(x² + y²) >> shifts`, up to 2¹⁶ − 1. Both halves of a word have the same shift, of at most 16.
    #[inline(always)]
    fn squares(x: Halves<Self>, y: Halves<Self>, shifts: Halves<Self>) -> Halves<Self> {
        // Not every set can shift each lane by its own count, so a product moves the bits up.
        let shifts = shifts.bitcast::<i32x16<Self>>() >> 16;
        let factor = ((127 + 16 - shifts) << 23).bitcast::<f32x16<Self>>().to_int::<i32x16<Self>>();
        let most =
            ((127 + shifts) << 23).bitcast::<f32x16<Self>>().to_int::<i32x16<Self>>() * 0xFFFF;
        let mut squares = [factor; 2];
        let offsets = [lows(x.bitcast(), y.bitcast()), highs(x.bitcast(), y.bitcast())];
        for source in 0..2 {
            let square = offsets[source].pairwise_dot_product(offsets[source]).cast_unsigned();
            squares[source] *= square.min(most.cast_unsigned()).cast_signed();
        }
        highs(squares[0], squares[1])
    }

    /// The high halves of unsigned products.
    #[inline(always)]
    fn high(a: u16x32<Self>, b: u16x32<Self>) -> u16x32<Self> {
        let (low, high) = a.widening_mul(b);
        low.bitcast::<u16x32<Self>>().unzip_high(high.bitcast::<u16x32<Self>>())
    }
}

/// Defines a method of [`Isa`] by what `$part` does to each register of its operands.
#[allow(unused_macros, reason = "some targets have no vectors")]
macro_rules! by_parts {
    ($name:ident, $vector:ident, $register:ty, $feature:literal, |$a:ident $(, $b:ident)*| $part:expr) => {
        #[inline(always)]
        fn $name($a: $vector<Self> $(, $b: $vector<Self>)*) -> $vector<Self> {
            type Parts = [$register; 64 / size_of::<$register>()];
            #[target_feature(enable = $feature)]
            #[inline]
            fn part($a: $register $(, $b: $register)*) -> $register {
                $part
            }
            // SAFETY: the token proves the feature, and the transmutes are between plain data of
            // one size.
            #[allow(clippy::missing_transmute_annotations)]
            unsafe {
                use std::mem::transmute;
                let mut parts: Parts = transmute(*$a);
                for index in 0..parts.len() {
                    parts[index] = part(parts[index] $(, transmute::<_, Parts>(*$b)[index])*);
                }
                $vector::from_slice($a.simd, &transmute::<Parts, [_; 32]>(parts))
            }
        }
    };
}

cfg_select! {
    any(target_arch = "x86", target_arch = "x86_64") => {
        /// What every processor of the target has.
        type Baseline = fearless_simd::Sse2;
        const BASELINE: fn(Level) -> Option<Baseline> = Level::as_sse2;
        impl Isa for Baseline {}
    }
    target_arch = "aarch64" => {
        type Baseline = fearless_simd::Neon;
        const BASELINE: fn(Level) -> Option<Baseline> = Level::as_neon;
        impl Isa for Baseline {
            by_parts!(times, Halves, std::arch::aarch64::int16x8_t, "neon", |a, b| {
                std::arch::aarch64::vqrdmulhq_s16(a, b)
            });
        }
    }
    all(target_arch = "wasm32", target_feature = "simd128") => {
        type Baseline = fearless_simd::WasmSimd128;
        const BASELINE: fn(Level) -> Option<Baseline> = Level::as_wasm_simd128;
        impl Isa for Baseline {
            by_parts!(times, Halves, std::arch::wasm32::v128, "simd128", |a, b| {
                std::arch::wasm32::i16x8_q15mulr_sat(a, b)
            });
        }
    }
    _ => {
        type Baseline = fearless_simd::Fallback;
        const BASELINE: fn(Level) -> Option<Baseline> = |_| Some(Baseline::new());
        impl Isa for Baseline {}
    }
}

/// The token of the vectors that every processor of the target has.
#[doc(hidden)]
#[inline(always)]
pub fn baseline() -> Baseline {
    BASELINE(Level::baseline()).expect("the target has its own baseline")
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::*;

    /// One instruction, which the compiler cannot rearrange. It would widen a chain of the high
    /// product's intrinsic to 32 bits, which is three times as slow.
    macro_rules! as_written {
        ($text:literal, $class:ident, $a:ident, $b:ident) => {
            as_written!($a: $text, lateout($class) $a, in($class) $a, in($class) $b)
        };
        ($result:ident: $($operands:tt)*) => {{
            let mut $result = $result;
            // SAFETY: the caller has the feature, and the instruction touches only its operands.
            unsafe { std::arch::asm!($($operands)*, options(pure, nomem, nostack, preserves_flags)) };
            $result
        }};
    }

    macro_rules! wide {
        ($vector:ty, $feature:literal, $class:ident, $times:ident $zip:ident $zip_high:ident
         $dot:ident $shift:ident $pack:ident $zero:ident) => {
            by_parts!(times, Halves, $vector, $feature, |a, b| $times(a, b));
            by_parts!(whole, Halves, $vector, $feature, |a| as_written!(a: "/* {} */", inout($class) a));
            by_parts!(high, u16x32, $vector, $feature, |a, b| as_written!("vpmulhuw {}, {}, {}", $class, a, b));
            by_parts!(squares, Halves, $vector, $feature, |x, y, shifts| {
                let (low, high) = ($zip(x, y), $zip_high(x, y));
                let low = $shift($dot(low, low), $zip(shifts, $zero()));
                $pack(low, $shift($dot(high, high), $zip_high(shifts, $zero())))
            });
        };
    }

    impl Isa for fearless_simd::Avx512 {
        wide!(__m512i, "avx512bw", zmm_reg, _mm512_mulhrs_epi16 _mm512_unpacklo_epi16 _mm512_unpackhi_epi16
            _mm512_madd_epi16 _mm512_srlv_epi32 _mm512_packus_epi32 _mm512_setzero_si512);
    }

    impl Isa for fearless_simd::Avx2 {
        wide!(__m256i, "avx2", ymm_reg, _mm256_mulhrs_epi16 _mm256_unpacklo_epi16 _mm256_unpackhi_epi16
            _mm256_madd_epi16 _mm256_srlv_epi32 _mm256_packus_epi32 _mm256_setzero_si256);
        by_parts!(plus_or_minus, Halves, __m256i, "avx2", |a, b| _mm256_sign_epi16(a, b));
    }

    impl Isa for fearless_simd::Sse4_2 {
        by_parts!(times, Halves, __m128i, "ssse3", |a, b| _mm_mulhrs_epi16(a, b));
        by_parts!(plus_or_minus, Halves, __m128i, "ssse3", |a, b| _mm_sign_epi16(a, b));
        by_parts!(high, u16x32, __m128i, "ssse3", |a, b| {
            as_written!(a: "pmulhuw {}, {}", inout(xmm_reg) a, in(xmm_reg) b)
        });
    }
}
