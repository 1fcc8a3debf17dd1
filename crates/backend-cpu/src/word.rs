//! The two integer types that a margin may have.

use crate::isa::{Isa, LANES, bits, lanes};
use crate::layout::Line;

/// The integer type of margins.
pub(crate) trait Word: Copy + Default + Ord {
    /// How a margin of zero is stored.
    const ZERO: Self;
    /// The value that an overflow sticks at.
    const FULL: Self;

    fn plus(self, change: i16) -> Self;
    /// A bit for each negative margin.
    fn negative(isa: impl Isa, chunk: &[Self; LANES]) -> u32;
}

/// The largest threshold that 16-bit margins allow. Biased by it, they hold fields of 448 nats.
pub(crate) const NARROW_THRESHOLD: i16 = 8192;

impl Word for i16 {
    const ZERO: Self = Self::MIN + NARROW_THRESHOLD;
    const FULL: Self = Self::MAX;

    #[inline(always)]
    fn plus(self, change: i16) -> Self {
        self.saturating_add(change)
    }

    #[inline(always)]
    fn negative(isa: impl Isa, chunk: &[Self; LANES]) -> u32 {
        isa.below(chunk, Self::ZERO)
    }
}

/// A rule guarantees that these never overflow.
impl Word for i32 {
    const ZERO: Self = 0;
    const FULL: Self = Self::MAX;

    #[inline(always)]
    fn plus(self, change: i16) -> Self {
        self.wrapping_add(change.into())
    }

    #[inline(always)]
    fn negative(_: impl Isa, chunk: &[Self; LANES]) -> u32 {
        bits(lanes(|lane| chunk[lane] < 0))
    }
}

/// Adds `change` to a line, raises `peak` to the result, and returns that.
#[inline(always)]
pub(crate) fn add<M: Word>(
    line: &mut Line<M>,
    change: &[i16; LANES],
    peak: &mut [M; LANES],
) -> [M; LANES] {
    let before = line.0;
    let after = lanes(|lane| before[lane].plus(change[lane]));
    *peak = lanes(|lane| peak[lane].max(after[lane]));
    line.0 = after;
    after
}

/// The state that each site of a chunk wants, among the classes offered so far.
pub(crate) struct Choice<M> {
    /// 0 for empty, else 1 + the class.
    pub(crate) states: [i16; LANES],
    lowest: [M; LANES],
    offered: [i16; LANES],
}

impl<M: Word> Choice<M> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self { states: [0; LANES], lowest: [M::ZERO; LANES], offered: [0; LANES] }
    }

    /// Offers the next class.
    #[inline(always)]
    pub(crate) fn offer(&mut self, margins: &[M; LANES]) {
        let Self { states, lowest, offered } = *self;
        self.offered = lanes(|lane| offered[lane].wrapping_add(1));
        self.states =
            lanes(
                |lane| if margins[lane] < lowest[lane] { self.offered[lane] } else { states[lane] },
            );
        self.lowest = lanes(|lane| lowest[lane].min(margins[lane]));
    }
}

/// The states that the sites of a chunk want, given a line of margins for each class.
#[inline(always)]
pub(crate) fn wanted<M: Word>(margins: &[Line<M>]) -> [i16; LANES] {
    let mut choice = Choice::new();
    for Line(margins) in margins {
        choice.offer(margins);
    }
    choice.states
}
