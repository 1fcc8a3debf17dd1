//! The instruction sets, and the products that `fearless_simd` lacks.

use fearless_simd::prelude::*;
use fearless_simd::{Level, i16x32, i32x16, u16x32};

/// An instruction set that this processor has. All of them give the same bits.
#[derive(Clone, Copy, Debug)]
pub struct Vectors {
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    bits: u32,
}

impl Default for Vectors {
    fn default() -> Self {
        Self::widest()
    }
}

impl Vectors {
    /// The fastest.
    pub fn widest() -> Self {
        Self::at_most(512)
    }

    /// The fastest whose vectors have at most this many bits: AVX-512, AVX2 or SSE4.2, and else what
    /// the target always has, such as SSE2, NEON or WebAssembly's `simd128`.
    pub fn at_most(bits: u32) -> Self {
        Self { bits }
    }

    /// Runs a closure, which must be `#[inline(always)]`, compiled for this set.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        with_isa!(self, |_isa| work())
    }

    /// Hints that `values[index]` will soon be read. It may lie beyond their end.
    #[inline(always)]
    pub fn prefetch<T>(_values: &[T], _index: usize) {
        #[cfg(target_arch = "x86_64")]
        for line in 0..size_of::<T>().div_ceil(64) {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            let address = _values.as_ptr().wrapping_add(_index).wrapping_byte_add(64 * line);
            // SAFETY: every x86-64 has the instruction, which reads nothing and never faults.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
        }
    }

    /// What the processor has, if this may use vectors of `bits`.
    #[cfg(target_arch = "x86_64")]
    #[inline]
    pub(crate) fn allowing(self, bits: u32) -> Option<Level> {
        (self.bits >= bits).then(Level::new)
    }
}

/// Defines a method of [`Isa`] by what `$part` does to each register of its operands.
#[allow(unused_macros, reason = "some targets have no vectors")]
macro_rules! by_parts {
    ($name:ident, $vector:ident, $register:ty, $feature:literal, |$a:ident, $b:ident| $part:expr) => {
        #[inline(always)]
        fn $name(a: $vector<Self>, b: $vector<Self>) -> $vector<Self> {
            type Parts = [$register; 64 / size_of::<$register>()];
            #[target_feature(enable = $feature)]
            #[inline]
            fn part($a: $register, $b: $register) -> $register {
                $part
            }
            // SAFETY: the token proves the feature, and the transmutes are between plain data of
            // one size.
            #[allow(clippy::missing_transmute_annotations)]
            unsafe {
                use std::mem::transmute;
                let (mut parts, factors): (Parts, Parts) = (transmute(*a), transmute(*b));
                for index in 0..parts.len() {
                    parts[index] = part(parts[index], factors[index]);
                }
                $vector::from_slice(a.simd, &transmute::<Parts, [_; 32]>(parts))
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
            by_parts!(times, i16x32, std::arch::aarch64::int16x8_t, "neon", |a, b| {
                std::arch::aarch64::vqrdmulhq_s16(a, b)
            });
        }
    }
    all(target_arch = "wasm32", target_feature = "simd128") => {
        type Baseline = fearless_simd::WasmSimd128;
        const BASELINE: fn(Level) -> Option<Baseline> = Level::as_wasm_simd128;
        impl Isa for Baseline {
            by_parts!(times, i16x32, std::arch::wasm32::v128, "simd128", |a, b| {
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

#[inline]
pub(crate) fn baseline() -> Baseline {
    BASELINE(Level::baseline()).expect("the target has its own baseline")
}

/// Evaluates `$body` in a function of its own, compiled for the set that `$isa` then stands for.
macro_rules! with_isa {
    ($vectors:expr, |$isa:ident| $body:expr) => {
        'done: {
            macro_rules! attempt {
                ($token:expr) => {
                    if let Some($isa) = $token {
                        break 'done fearless_simd::Simd::vectorize(
                            $isa,
                            #[inline(always)]
                            || $body,
                        );
                    }
                };
            }
            let _vectors: $crate::Vectors = $vectors;
            #[cfg(target_arch = "x86_64")]
            {
                attempt!(_vectors.allowing(512).and_then(|level| level.as_avx512()));
                attempt!(_vectors.allowing(256).and_then(|level| level.as_avx2()));
                attempt!(_vectors.allowing(128).and_then(|level| level.as_sse4_2()));
            }
            attempt!(Some($crate::vectors::baseline()));
            unreachable!("the baseline is always there")
        }
    };
}
pub(crate) use with_isa;

/// Two sources against the sixteen targets: a 32-bit word for each target, and a half for each source.
pub(crate) type Halves<S> = i16x32<S>;

/// The low halves of two vectors' words, side by side.
#[inline(always)]
pub(crate) fn lows<S: Simd>(a: i32x16<S>, b: i32x16<S>) -> Halves<S> {
    (a & 0xFFFF | b << 16).bitcast()
}

/// The high halves of two vectors' words, side by side.
#[inline(always)]
pub(crate) fn highs<S: Simd>(a: i32x16<S>, b: i32x16<S>) -> Halves<S> {
    ((a.cast_unsigned() >> 16).cast_signed() | b & !0xFFFF).bitcast()
}

/// The low halves of two numbers, in every word.
#[inline(always)]
pub(crate) fn both<S: Simd>(isa: S, a: i32, b: i32) -> Halves<S> {
    i32x16::splat(isa, a & 0xFFFF | b << 16).bitcast()
}

/// An instruction set's token.
#[allow(unreachable_pub, reason = "a sealed trait names it")]
pub trait Isa: Simd {
    /// Rounded products of fractions of 2¹⁵. The square of −1 may be 1 or just below.
    #[inline(always)]
    fn times(a: Halves<Self>, b: Halves<Self>) -> Halves<Self> {
        let product = |a: i16, b: i16| ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16;
        Halves::from_fn(a.simd, |lane| product(a[lane], b[lane]))
    }

    /// `a` with either sign, or 0 where `b` is 0.
    #[inline(always)]
    fn plus_or_minus(a: Halves<Self>, b: Halves<Self>) -> Halves<Self> {
        b.simd_eq(0).select(Halves::splat(a.simd, 0), a)
    }

    /// The high halves of unsigned products.
    #[inline(always)]
    fn high(a: u16x32<Self>, b: u16x32<Self>) -> u16x32<Self> {
        let (low, high) = a.widening_mul(b);
        low.bitcast::<u16x32<Self>>().unzip_high(high.bitcast::<u16x32<Self>>())
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::*;

    /// The compiler would widen a chain of the high product's intrinsic to 32 bits, which is three
    /// times as slow.
    macro_rules! isa {
        ($token:ident, $vector:ty, $feature:literal, $times:ident, $class:ident, $high:literal $(, $sign:ident)?) => {
            impl Isa for fearless_simd::$token {
                by_parts!(times, i16x32, $vector, $feature, |a, b| $times(a, b));
                $(by_parts!(plus_or_minus, i16x32, $vector, $feature, |a, b| $sign(a, b));)?
                by_parts!(high, u16x32, $vector, $feature, |a, b| {
                    let mut product = a;
                    // SAFETY: the feature has the instruction, which touches only its operands.
                    unsafe {
                        std::arch::asm!($high, inout($class) product, in($class) b,
                            options(pure, nomem, nostack, preserves_flags));
                    }
                    product
                });
            }
        };
    }
    isa!(Avx512, __m512i, "avx512bw", _mm512_mulhrs_epi16, zmm_reg, "vpmulhuw {0}, {0}, {1}");
    isa!(
        Avx2,
        __m256i,
        "avx2",
        _mm256_mulhrs_epi16,
        ymm_reg,
        "vpmulhuw {0}, {0}, {1}",
        _mm256_sign_epi16
    );
    isa!(Sse4_2, __m128i, "ssse3", _mm_mulhrs_epi16, xmm_reg, "pmulhuw {0}, {1}", _mm_sign_epi16);
}
