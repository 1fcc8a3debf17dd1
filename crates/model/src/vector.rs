//! What the users of [`Simd::Vector128`](crate::Simd::Vector128) share.

use fearless_simd::prelude::*;
use fearless_simd::u16x8;

cfg_select! {
    any(target_arch = "x86", target_arch = "x86_64") => {
        /// Proof that the processor has vectors of 128 bits.
        pub type Token = fearless_simd::Sse4_2;
        const DETECT: fn(fearless_simd::Level) -> Option<Token> = fearless_simd::Level::as_sse4_2;
    }
    target_arch = "aarch64" => {
        /// Proof that the processor has vectors of 128 bits.
        pub type Token = fearless_simd::Neon;
        const DETECT: fn(fearless_simd::Level) -> Option<Token> = fearless_simd::Level::as_neon;
    }
    all(target_arch = "wasm32", target_feature = "simd128") => {
        /// Proof that the processor has vectors of 128 bits.
        pub type Token = fearless_simd::WasmSimd128;
        const DETECT: fn(fearless_simd::Level) -> Option<Token> =
            fearless_simd::Level::as_wasm_simd128;
    }
    _ => {
        /// Never made: this target has no vectors of 128 bits.
        pub type Token = fearless_simd::Fallback;
        const DETECT: fn(fearless_simd::Level) -> Option<Token> = |_| None;
    }
}

/// The token, if this processor has the instructions.
#[inline]
pub fn detect() -> Option<Token> {
    DETECT(fearless_simd::Level::new())
}

/// The high halves of 16-bit products.
#[inline(always)]
pub fn times(a: u16x8<Token>, b: u16x8<Token>) -> u16x8<Token> {
    cfg_select! {
        // One instruction, but the compiler would widen a chain of its intrinsic to 32 bits.
        target_arch = "x86_64" => {
            use std::arch::x86_64::__m128i;
            let (mut product, factor) = (__m128i::from(a), __m128i::from(b));
            #[allow(unsafe_code)]
            // SAFETY: every x86-64 has the instruction, which touches only its operands.
            unsafe {
                std::arch::asm!("pmulhuw {}, {}", inout(xmm_reg) product, in(xmm_reg) factor,
                    options(pure, nomem, nostack, preserves_flags));
            }
            product.simd_into(a.simd)
        }
        _ => {
            let (low, high) = a.widening_mul(b);
            low.bitcast::<u16x8<Token>>().unzip_high(high.bitcast::<u16x8<Token>>())
        }
    }
}
