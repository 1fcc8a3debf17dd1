//! Tile sizes for a relaxed picture, whose halos and memory depend on its ground.

use bluegibbs_tile::{Error, TileGrid};

use crate::extents::{Extent, extents};
use crate::{Engine, Result, Tiled};

/// Tiles grow until halos add no more than this to the work.
const OVERHEAD: f64 = 1.45;

/// The most tiles of a grid that are looked at.
const SAMPLE: u64 = 12;

/// What a grid would cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forecast {
    /// The work of its tiles, over that of their cores alone.
    overhead: f64,
    /// The memory of its largest tile.
    pub(crate) bytes: f64,
}

impl Forecast {
    pub(crate) fn is_cheap(&self) -> bool {
        self.overhead <= OVERHEAD
    }
}

impl Engine {
    /// Works out the extents of some tiles, spread over the grid, and counts the points in them.
    pub(crate) fn forecast(&self, grid: TileGrid) -> Result<Forecast> {
        let (job, tiles) = (Tiled::<Error>::new(self, grid), grid.count());
        let (mut work, mut needed, mut bytes) = (0.0, 0.0, 0.0f64);
        for (number, plate) in (0..tiles.min(SAMPLE))
            .flat_map(|number| self.plates.iter().map(move |plate| (number, plate)))
        {
            // Multiples of the golden ratio do not line up with the grid's columns.
            let spread = (number as f64 * 0.618_033_988_75).fract() * tiles as f64;
            let attempt =
                job.attempt(grid.tile(if tiles > SAMPLE { spread as u64 } else { number }), 0);
            let extents = extents(&plate.stages, &attempt)?;
            let Extent { sites, cells, unsigned, .. } = &extents[1];
            let (mut all, mut own) = (0.0, 0.0);
            for cell in cells {
                let inside = cell.rect().intersection(&attempt.own).area() as f64;
                all += cell.quota() as f64;
                own += cell.quota() as f64 * inside / cell.rect().area() as f64;
            }
            let (sites, core) = (sites.hull(unsigned).area() as f64, attempt.own.area() as f64);
            if own > 0.0 {
                work += self.demand(all / sites).work_per_site * sites;
                needed += self.demand(own / core).work_per_site * core;
                bytes = bytes.max(self.demand(all / sites).bytes_per_site * sites);
            }
        }
        Ok(Forecast { overhead: if needed > 0.0 { work / needed } else { 1.0 }, bytes })
    }
}
