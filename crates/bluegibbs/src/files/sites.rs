//! A stipple's raster: as the lattice's density, and as the ink that its dots must land on.

use std::sync::Arc;

use bluegibbs_engine::Ink;
use bluegibbs_io::{Dot, Raster};
use bluegibbs_model::{Density, Rect};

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

impl Ink for Sites {
    fn settle(
        &self,
        places: &mut [([f64; 2], u8)],
        clearance: f64,
    ) -> Result<(), bluegibbs_model::Error> {
        let dot = |&([x, y], class): &([f64; 2], u8)| Dot { x, y, class, tone: 1.0 };
        let mut dots = Vec::from_iter(places.iter().map(dot));
        self.0.move_onto_ink_within(&mut dots, clearance).map_err(source)?;
        places.iter_mut().zip(dots).for_each(|((place, _), dot)| *place = [dot.x, dot.y]);
        Ok(())
    }
}

fn corner_and_size(rect: Rect) -> [u32; 4] {
    [rect.left as u32, rect.top as u32, rect.width() as u32, rect.height() as u32]
}

fn source(error: bluegibbs_io::Error) -> bluegibbs_model::Error {
    bluegibbs_model::Error::Source(error.into())
}
