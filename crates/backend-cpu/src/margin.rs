//! The two integer types that a margin may have.

use crate::isa::{Isa, LANES, bits, lanes};

/// The integer type of margins.
pub(crate) trait Margin: Copy + Default + Ord {
    /// How a margin of zero is stored.
    const ZERO: Self;
    /// The value that an overflow sticks at.
    const FULL: Self;
    /// A weight that no threshold exceeds.
    const BLOCK: i16;

    fn plus(self, weight: i16) -> Self;
    fn minus(self, weight: i16) -> Self;
    /// A bit for each negative margin.
    fn negative(isa: impl Isa, chunk: &[Self; LANES]) -> u16;
}

/// The largest threshold that 16-bit margins allow. Biased by it, they hold fields of 448 nats.
pub(crate) const NARROW_THRESHOLD: i16 = 8192;

impl Margin for i16 {
    const ZERO: Self = Self::MIN + NARROW_THRESHOLD;
    const FULL: Self = Self::MAX;
    const BLOCK: i16 = NARROW_THRESHOLD;

    #[inline(always)]
    fn plus(self, weight: i16) -> Self {
        self.saturating_add(weight)
    }

    #[inline(always)]
    fn minus(self, weight: i16) -> Self {
        self.wrapping_sub(weight)
    }

    #[inline(always)]
    fn negative(isa: impl Isa, chunk: &[Self; LANES]) -> u16 {
        isa.below(chunk, Self::ZERO)
    }
}

/// A rule guarantees that these never overflow.
impl Margin for i32 {
    const ZERO: Self = 0;
    const FULL: Self = Self::MAX;
    const BLOCK: i16 = i16::MAX;

    #[inline(always)]
    fn plus(self, weight: i16) -> Self {
        self.wrapping_add(weight.into())
    }

    #[inline(always)]
    fn minus(self, weight: i16) -> Self {
        self.wrapping_sub(weight.into())
    }

    #[inline(always)]
    fn negative(_: impl Isa, chunk: &[Self; LANES]) -> u16 {
        bits(lanes(|lane| chunk[lane] < 0))
    }
}
