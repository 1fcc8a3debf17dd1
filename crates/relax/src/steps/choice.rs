//! One point's place on the ladder of grades.

use super::ladder::GRADES_PER_OCTAVE;

/// A point's grade, and where its own spacing lies beside that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub(super) grade: u8,
    /// In quarters of a grade, with [`Self::EVEN`] for the grade's own spacing.
    pub(super) narrowing: u8,
}

impl Choice {
    pub(super) const EVEN: u8 = 4;
    pub(super) const NARROWEST: u8 = 20;

    pub(super) fn exactly(grade: u8) -> Self {
        Self { grade, narrowing: Self::EVEN }
    }

    /// The spacing of a point with this narrowing, over its grade's.
    pub(super) fn stretch(narrowing: u8) -> f64 {
        libm::exp2((f64::from(narrowing) - f64::from(Self::EVEN)) / 4.0 / GRADES_PER_OCTAVE)
    }
}
