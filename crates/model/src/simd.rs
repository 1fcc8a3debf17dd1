//! The instruction sets that tuned code is compiled for.

use std::fmt;

/// An instruction set. All of them give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Simd {
    /// Plain Rust, which the compiler vectorises for the target's baseline.
    Portable,
    /// x86-64 with AVX2 and BMI.
    Avx2,
    /// x86-64 with AVX-512 F, BW, DQ and VL.
    Avx512,
    /// Vectors of 128 bits: NEON, SSE4.2, or WebAssembly built with `simd128`.
    Vector128,
}

impl Simd {
    /// The sets that this processor runs, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Portable, Self::Vector128, Self::Avx2, Self::Avx512]
            .into_iter()
            .filter(|simd| simd.is_available())
    }

    /// The fastest set that this processor runs.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::Portable)
    }

    /// Whether this processor runs it.
    pub fn is_available(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        use std::arch::is_x86_feature_detected as has;
        match self {
            Self::Portable => true,
            Self::Vector128 => crate::vector::detect().is_some(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => {
                let avx512 =
                    has!("avx512f") && has!("avx512bw") && has!("avx512dq") && has!("avx512vl");
                avx512 && Self::Avx2.is_available()
            }
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
        }
    }

    /// The width of its vectors, or 0.
    pub fn bits(self) -> u32 {
        match self {
            Self::Portable => 0,
            Self::Vector128 => 128,
            Self::Avx2 => 256,
            Self::Avx512 => 512,
        }
    }

    /// Returns this set, or an error if the processor lacks it.
    pub fn checked(self) -> Result<Self, crate::Error> {
        let expected = "one that this processor has";
        crate::require(self.is_available(), "the instruction set", self, expected).map(|()| self)
    }
}

impl fmt::Display for Simd {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Portable => "portable",
            Self::Vector128 => "vector128",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        })
    }
}

/// For each byte, the positions of its set bits: how AVX2 packs chosen lanes together.
#[doc(hidden)]
pub static SET_BITS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0;
    while byte < 256 {
        let (mut rest, mut slot) = (byte as u8, 0);
        while rest != 0 {
            table[byte][slot] = rest.trailing_zeros() as u8;
            (rest, slot) = (rest & (rest - 1), slot + 1);
        }
        byte += 1;
    }
    table
};
