//! Tile sizes for a relaxed picture, whose halos and memory depend on its ground.

use bluegibbs_tile::{Error, Halo, TileGrid};

use crate::extents::{Extent, Extents};
use crate::{Engine, Result, Tiled};

/// Tiles grow until halos add no more than this to the work.
const OVERHEAD: f64 = 1.45;

/// By default they grow past this many bytes only while halos more than double the work.
const USUAL_BYTES: f64 = 44e6;
const WASTEFUL: f64 = 2.2;

/// The most tiles of a grid that are looked at.
const SAMPLE: u64 = 12;

/// What a grid would cost.
#[derive(Clone, Copy, Debug)]
struct Forecast {
    /// The work of its tiles, over that of their cores alone.
    overhead: f64,
    /// The memory of its largest tile.
    bytes: f64,
}

impl Engine {
    /// Of `grids`, whose tiles grow, the first whose halos are cheap, or else the last whose tiles
    /// take no more than `bytes`. A `frugal` choice puts up with more halo to save memory.
    pub(crate) fn first_cheap(
        &self,
        mut grids: impl Iterator<Item = Result<TileGrid>>,
        halo: Halo,
        (bytes, frugal): (f64, bool),
    ) -> Result<TileGrid> {
        let mut chosen = grids.next().expect("there is always a grid")?;
        let first = (chosen.count() > 1).then(|| self.forecast(chosen, halo)).transpose()?;
        let Some(first) = first.filter(|first| first.overhead > OVERHEAD) else {
            return Ok(chosen);
        };
        // Where halos take most of the memory, a larger tile takes little more.
        let (least, mut overhead) = (1.2 * first.bytes, first.overhead);
        for grid in grids {
            let grid = grid?;
            if grid != chosen {
                let forecast = self.forecast(grid, halo)?;
                let bytes = if frugal && overhead <= WASTEFUL { USUAL_BYTES } else { bytes };
                if forecast.bytes > bytes.max(least) {
                    break;
                }
                (chosen, overhead) = (grid, forecast.overhead);
                if forecast.overhead <= OVERHEAD || grid.count() == 1 {
                    break;
                }
            }
        }
        Ok(chosen)
    }

    /// Works out the extents of some tiles, spread over the grid, and counts the points in them.
    fn forecast(&self, grid: TileGrid, halo: Halo) -> Result<Forecast> {
        let (mut job, tiles) = (Tiled::<Error>::new(self, grid), grid.count());
        job.halo = halo;
        let (mut work, mut needed, mut bytes) = (0.0, 0.0, 0.0f64);
        for (number, plate) in (0..tiles.min(SAMPLE))
            .flat_map(|number| self.plates.iter().map(move |plate| (number, plate)))
        {
            // Multiples of the golden ratio do not line up with the grid's columns.
            let spread = (number as f64 * 0.618_033_988_75).fract() * tiles as f64;
            let attempt =
                job.attempt(grid.tile(if tiles > SAMPLE { spread as u64 } else { number }), 0);
            let extents = Extents::new(&plate.stages, &attempt)?;
            let [_, Extent { sites, cells, unsigned, .. }] = extents.first();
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
