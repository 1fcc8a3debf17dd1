//! Picks an instruction set.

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
    pub(crate) fn allowing(self, bits: u32) -> Option<fearless_simd::Level> {
        (self.bits >= bits).then(fearless_simd::Level::new)
    }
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
            attempt!(Some($crate::baseline()));
            unreachable!("the baseline is always there")
        }
    };
}
pub(crate) use with_isa;
