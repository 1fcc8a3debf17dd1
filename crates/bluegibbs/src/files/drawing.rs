//! A stipple's raster: as the lattice's density, and as the ink that its dots must land on.

use std::sync::Arc;

use bluegibbs_io::{Canvas, Raster, Tone};
use bluegibbs_model::{Density, Rect};

use super::write::dot;
use crate::{Point, Result};

/// What a stipple's points need on their way out.
pub(crate) struct Drawing {
    pub(super) raster: Arc<Raster>,
    pub(super) tone: Tone,
    pub(super) dot_radius: f64,
    pub(super) has_blank: bool,
}

impl Drawing {
    /// Moves the points that lie on a blank pixel to the nearest ink.
    pub(crate) fn move_onto_ink(&self, points: &mut [Point]) -> Result<()> {
        if self.has_blank {
            let mut dots: Vec<_> = points.iter().map(dot).collect();
            self.raster.move_onto_ink(&mut dots)?;
            points.iter_mut().zip(dots).for_each(|(point, dot)| point.position = [dot.x, dot.y]);
        }
        Ok(())
    }

    pub(super) fn dress(&self, canvas: Canvas) -> Canvas {
        let canvas = canvas.dot_radius(self.dot_radius).light_on_dark(self.tone.is_inverted());
        match self.tone.ink_set() {
            Some(inks) => canvas.inks(inks),
            None => canvas,
        }
    }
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
