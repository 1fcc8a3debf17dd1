//! Tile sizes for a relaxed picture, whose halos and memory depend on its ground.

use bluegibbs_model::{BLOCK_SHIFT, Rect};
use bluegibbs_tile::{Error, TileGrid};

use crate::extents::{Extent, Extents};
use crate::{Budget, Engine, Result, Tiled};

/// Tiles grow until halos add no more than this to the work.
const OVERHEAD: f64 = 1.45;

/// By default they grow past this many bytes only while halos more than double the work.
const USUAL_BYTES: f64 = 44e6;
const WASTEFUL: f64 = 2.2;

/// The most tiles of a grid that are looked at.
const SAMPLE: u64 = 12;

/// The most ink is looked for in squares of 2 to this power sites.
const SQUARE_SHIFT: u32 = 9;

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
    /// take no more than `bytes`. The default budget puts up with more halo to save memory.
    pub(crate) fn first_cheap(
        &self,
        mut grids: impl Iterator<Item = Result<TileGrid>>,
        budget: Budget,
        bytes: f64,
    ) -> Result<TileGrid> {
        let frugal = budget.bytes.is_none();
        let mut chosen = grids.next().expect("there is always a grid")?;
        let first =
            (chosen.count() > 1).then(|| self.forecast(chosen, budget, None)).transpose()?;
        let Some(first) = first.filter(|first| first.overhead > OVERHEAD) else {
            return Ok(chosen);
        };
        // Where halos take most of the memory, a larger tile takes little more.
        let (least, mut overhead) = (1.2 * first.bytes, first.overhead);
        // The tiles that are looked at may miss the ink.
        let ink = if frugal { None } else { Some(self.most_ink()?) };
        for grid in grids {
            let grid = grid?;
            if grid != chosen {
                let forecast = self.forecast(grid, budget, ink)?;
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

    /// How many of the budget's threads can each hold a tile of `grid`. On sparse ground even the
    /// smallest tile has a wide halo.
    pub fn threads_within(&self, grid: TileGrid, budget: Budget) -> Result<usize> {
        let is_forecast = self.motion().is_some() && self.recipe.picture().is_some();
        let Some(bytes) = budget.bytes.filter(|_| is_forecast && budget.threads > 1) else {
            return Ok(budget.threads);
        };
        let each = self.forecast(grid, budget, Some(self.most_ink()?))?.bytes;
        Ok(((bytes as f64 / each) as usize).clamp(1, budget.threads))
    }

    /// A site in the middle of the picture's darkest square of [`SQUARE_SHIFT`].
    fn most_ink(&self) -> Result<(i64, i64)> {
        let Some((tones, picture)) = self.recipe.tones().zip(self.recipe.picture()) else {
            return Ok((0, 0));
        };
        let (mut sums, mut most) = (Vec::new(), (0, (picture.left, picture.top)));
        for (x, y) in picture.coarsened(SQUARE_SHIFT).sites() {
            let square = Rect::new(x, y, 1, 1).refined(SQUARE_SHIFT).intersection(&picture);
            let (blocks, mut ink) = (square.coarsened(BLOCK_SHIFT), 0);
            sums.resize(blocks.area(), 0);
            for class in 0..self.classes() {
                tones.read_blocks(class, blocks, picture, &mut sums)?;
                ink += sums.iter().copied().map(u64::from).sum::<u64>();
            }
            let middle = (square.left.midpoint(square.right), square.top.midpoint(square.bottom));
            most = most.max((ink, middle));
        }
        Ok(most.1)
    }

    /// Works out the extents of some tiles, spread over the grid, and counts the points in them.
    /// The tile of a site `also` is among them.
    fn forecast(
        &self,
        grid: TileGrid,
        budget: Budget,
        also: Option<(i64, i64)>,
    ) -> Result<Forecast> {
        let (mut job, tiles) = (Tiled::<Error>::new(self, grid), grid.count());
        (job.halo, job.cautious) = (budget.halo, budget.cautious);
        let (mut work, mut needed, mut bytes) = (0.0, 0.0, 0.0f64);
        // Multiples of the golden ratio do not line up with the grid's columns.
        let spread =
            |number: u64| ((number as f64 * 0.618_033_988_75).fract() * tiles as f64) as u64;
        let sample = (0..tiles.min(SAMPLE)).map(|it| if tiles > SAMPLE { spread(it) } else { it });
        let owner = |(x, y)| (0..tiles).find(|&it| grid.core(grid.tile(it)).contains(x, y));
        let numbers = sample.chain(also.and_then(owner));
        for (number, plate) in
            numbers.flat_map(|it| self.plates.iter().map(move |plate| (it, plate)))
        {
            let attempt = job.attempt(grid.tile(number), 0);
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
