//! How a stipple's dots are drawn.

use std::sync::Arc;

use bluegibbs_io::{Canvas, Georeference, Overlap, Raster, Tone};

use crate::Quality;

/// What a stipple's points need on their way out.
pub(crate) struct Drawing {
    pub(super) raster: Arc<Raster>,
    pub(super) tone: Tone,
    pub(super) dot_radius: f64,
    /// Whether dots stay at that radius in dark tones, as the paper's do.
    pub(super) keeps_radius: bool,
    pub(super) georeference: Option<Georeference>,
}

impl Drawing {
    pub(super) fn dress(&self, canvas: Canvas, quality: Quality) -> Canvas {
        // A tone with a full area above 1 has made up for overlap with more dots.
        let is_made_up = self.tone.full_area() > 1.0 && self.raster.peak() > 0.0;
        let grows = !self.keeps_radius && !is_made_up;
        let canvas =
            if grows { canvas.true_tone(self.raster.peak(), overlap(quality)) } else { canvas };
        let canvas = canvas.dot_radius(self.dot_radius).light_on_dark(self.tone.is_inverted());
        let canvas = canvas.georeference(self.georeference);
        match self.tone.ink_set() {
            Some(inks) => canvas.inks(inks),
            None => canvas,
        }
    }
}

/// How much the dots of a quality overlap.
pub(super) fn overlap(quality: Quality) -> Overlap {
    if quality == Quality::Gibbs { Overlap::Gibbs } else { Overlap::Relaxed }
}
