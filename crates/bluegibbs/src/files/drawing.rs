//! A stipple's raster: as the lattice's density, and as the ink that its dots must land on.

use std::sync::Arc;

use bluegibbs_io::{Canvas, Overlap, Raster, Tone};
use bluegibbs_model::{Density, Rect};

use super::write::dot;
use crate::{Point, Quality, Result};

/// What a stipple's points need on their way out.
pub(crate) struct Drawing {
    pub(super) raster: Arc<Raster>,
    pub(super) tone: Tone,
    pub(super) dot_radius: f64,
    /// Whether dots stay at that radius in dark tones, as the paper's do.
    pub(super) keeps_radius: bool,
    pub(super) has_blank: bool,
    /// Under a least distance, a dot that is farther than this from ink is given up.
    pub(super) leeway: Option<f64>,
    /// `None` leaves a moved dot on the nearest spot, where another may be too.
    pub(super) signature: Option<Signature>,
}

/// Keeps moved dots from coinciding: the last digits of their coordinates spell out their sites.
#[derive(Clone, Copy)]
pub(super) struct Signature {
    /// The steps of a coordinate in one pixel.
    pub(super) steps: i64,
    /// Dots whose sites are fewer than this apart along each axis never coincide.
    pub(super) period: i64,
}

impl Signature {
    /// The nearest coordinate, well inside the same pixel, that belongs to `site`.
    fn coordinate(self, wanted: f64, site: i64) -> f64 {
        let Self { steps, period } = self;
        let first = wanted as i64 * steps + 2;
        let lowest =
            ((wanted * steps as f64) as i64 - period / 2).clamp(first, first + steps - 3 - period);
        (lowest + (site - lowest).rem_euclid(period)) as f64 / steps as f64
    }
}

impl Drawing {
    /// Moves the points that lie on a blank pixel to the nearest ink.
    pub(crate) fn move_onto_ink(&self, points: &mut Vec<Point>) -> Result<()> {
        if !self.has_blank {
            return Ok(());
        }
        let mut dots: Vec<_> = points.iter().map(dot).collect();
        let steps = self.signature.map_or(100, |signature| signature.steps);
        self.raster.move_onto_ink_within(&mut dots, 1.0 / steps as f64)?;
        if let Some(leeway) = self.leeway {
            let mut dots = dots.into_iter();
            points.retain_mut(|point| {
                let to = dots.next().map_or(point.position, |dot| [dot.x, dot.y]);
                let [x, y] = std::mem::replace(&mut point.position, to);
                (to[0] - x) * (to[0] - x) + (to[1] - y) * (to[1] - y) <= leeway * leeway
            });
            return Ok(());
        }
        for (point, dot) in points.iter_mut().zip(dots) {
            point.position = match self.signature.filter(|_| point.position != [dot.x, dot.y]) {
                Some(signature) => [
                    signature.coordinate(dot.x, point.mark.x),
                    signature.coordinate(dot.y, point.mark.y),
                ],
                None => [dot.x, dot.y],
            };
        }
        Ok(())
    }

    pub(super) fn dress(&self, canvas: Canvas, quality: Quality) -> Canvas {
        // A tone with a full area above 1 has made up for overlap with more dots.
        let is_made_up = self.tone.full_area() > 1.0 && self.raster.peak() > 0.0;
        let grows = !self.keeps_radius && !is_made_up;
        let canvas =
            if grows { canvas.true_tone(self.raster.peak(), overlap(quality)) } else { canvas };
        let canvas = canvas.dot_radius(self.dot_radius).light_on_dark(self.tone.is_inverted());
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

/// A raster as a density. It is only asked for its own sites.
pub(super) struct Sites(pub(super) Arc<Raster>);

impl Density for Sites {
    fn read(
        &self,
        class: usize,
        rect: Rect,
        tones: &mut [u16],
    ) -> Result<(), bluegibbs_model::Error> {
        let [x, y, width, height] = corner_and_size(rect);
        self.0.read(class, x, y, width, height, &mut tones[..rect.area()]).map_err(source)
    }

    fn read_means(
        &self,
        class: usize,
        level: u32,
        squares: Rect,
        tones: &mut [u16],
    ) -> Result<(), bluegibbs_model::Error> {
        let tones = &mut tones[..squares.area()];
        self.0.read_means(class, level, corner_and_size(squares), tones).map_err(source)
    }

    fn read_blocks(
        &self,
        class: usize,
        blocks: Rect,
        _: Rect,
        sums: &mut [u32],
    ) -> Result<(), bluegibbs_model::Error> {
        let [x, y, width, height] = corner_and_size(blocks);
        self.0.read_block_sums(class, x, y, width, height, sums).map_err(source)
    }
}

fn corner_and_size(rect: Rect) -> [u32; 4] {
    [rect.left as u32, rect.top as u32, rect.width() as u32, rect.height() as u32]
}

fn source(error: bluegibbs_io::Error) -> bluegibbs_model::Error {
    bluegibbs_model::Error::Source(error.into())
}
