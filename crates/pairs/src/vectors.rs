//! Picks an instruction set.

/// An instruction set that this processor has. All of them give the same bits.
#[derive(Clone, Copy, Debug)]
pub struct Vectors {
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    pub(crate) bits: u32,
}

impl Default for Vectors {
    fn default() -> Self {
        Self::widest()
    }
}

impl Vectors {
    /// What a cluster needs is best fetched this many clusters ahead.
    pub const AHEAD: usize = 4;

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

    /// Hints that `values[index]`, if there is one, will soon be read.
    #[inline(always)]
    pub fn prefetch<T>(_values: &[T], _index: usize) {
        #[cfg(target_arch = "x86_64")]
        for line in (0..size_of::<T>().div_ceil(64)).filter(|_| _index < _values.len()) {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            let address = _values.as_ptr().wrapping_add(_index).wrapping_byte_add(64 * line);
            // SAFETY: every x86-64 has the instruction, which reads nothing and never faults.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) };
        }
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
                let level = fearless_simd::Level::new();
                attempt!(level.as_avx512().filter(|_| _vectors.bits >= 512));
                attempt!(level.as_avx2().filter(|_| _vectors.bits >= 256));
                attempt!(level.as_sse4_2().filter(|_| _vectors.bits >= 128));
            }
            attempt!(Some($crate::baseline()));
            unreachable!("the baseline is always there")
        }
    };
}
pub(crate) use with_isa;
