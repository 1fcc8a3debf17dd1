//! Floats that are all far below 1, as those of a probability density are.

use crate::{Image, Result, Tone};

/// Brightness below this keeps fewer than eight of its sixteen bits.
const FAINT: f64 = 1.0 / 256.0;

impl Tone {
    /// If this tone follows the brightness of floats that are all below 1/256, makes the largest
    /// of them white, so that the others keep their precision.
    pub fn stretched_if_faint(self, image: &Image) -> Result<Self> {
        if !self.is_inverted() || self.sample_range().is_some() {
            return Ok(self);
        }
        let greatest = image.greatest_float()?.filter(|&value| value > 0.0 && value < FAINT);
        Ok(greatest.into_iter().fold(self, |tone, white| tone.range(0.0, white)))
    }
}
