//! The range of a relaxer's grades.

/// Grades per doubling of the spacing.
pub(super) const GRADES_PER_OCTAVE: f64 = 3.0;

/// The densities that grades are made for, in points per site.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ladder {
    pub(super) density_per_tone: f64,
    pub(super) sparsest: f64,
    pub(super) densest: f64,
    /// That of the target's [`Levels`](super::levels::Levels).
    pub(super) coarseness: u32,
}

impl Ladder {
    pub(super) fn density(&self, grade: f64) -> f64 {
        self.densest * libm::exp2(-2.0 * grade / GRADES_PER_OCTAVE)
    }

    pub(super) fn coarsest(&self) -> u8 {
        let octaves = libm::log2(self.densest / self.sparsest);
        (libm::round(octaves * GRADES_PER_OCTAVE / 2.0) as u8).min(64)
    }
}
