//! Which parts feel each other.
//!
//! A point feels neither the points nor the lumps of a much denser part. Their forces would cancel
//! but for small errors, and those would be large for it, and draw it to the border.

/// The grades in a doubling of the spacing.
const STEPS: f64 = 8.0;
/// A part is felt from one whose spacing is at most this many grades wider.
const FELT: u8 = 8;

/// For each part, a number that grows with its spacing.
pub(super) struct Grades(Vec<u8>);

impl Grades {
    /// None if all parts feel each other. One without points has a spacing of 0.
    pub(super) fn new(spacings: &[f64]) -> Option<Self> {
        let widest = spacings.iter().copied().fold(0.0, crate::vector::greater);
        let grade = |&spacing: &f64| match spacing {
            0.0 => u8::MAX,
            spacing => u8::MAX - (STEPS * libm::log2(widest / spacing)) as u8,
        };
        let grades: Vec<u8> = spacings.iter().map(grade).collect();
        grades.iter().any(|&grade| grade < u8::MAX - FELT).then_some(Self(grades))
    }

    pub(super) fn of(&self, part: usize) -> u8 {
        self.0[part]
    }

    pub(super) fn least_felt(&self, part: usize) -> u8 {
        self.0[part].saturating_sub(FELT)
    }
}
