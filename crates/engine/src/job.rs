//! An engine on a grid of tiles, as a job for the scheduler.

use std::marker::PhantomData;

use bluegibbs_model::{BLOCK_SHIFT, Density, Rect};
use bluegibbs_tile::{Error, Halo, Job, Mark, Marks, Receipt, Solved, TileGrid, TileId};

use crate::extents::{Attempt, extents};
use crate::sizing::{cached_sites, is_crowded};
use crate::stages::Task;
use crate::{Engine, Result, Worker};

/// An engine on a grid of tiles. It fails with an `E`, which lets a sink have errors of its own.
pub struct Tiled<'a, E> {
    engine: &'a Engine,
    grid: TileGrid,
    /// How halos are chosen.
    pub halo: Halo,
    /// Whether every tile needs a safe halo, because its neighbours come late or never.
    pub cautious: bool,
    error: PhantomData<fn() -> E>,
}

impl<E> Clone for Tiled<'_, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<E> Copy for Tiled<'_, E> {}

impl<'a, E> Tiled<'a, E> {
    /// A job with automatic halos, whose tiles are checked against each other.
    pub fn new(engine: &'a Engine, grid: TileGrid) -> Self {
        Self { engine, grid, halo: Halo::Auto, cautious: false, error: PhantomData }
    }

    /// Refuses a halo that cannot work, without sampling anything.
    pub fn check(&self) -> Result<()> {
        extents(&self.engine.stages, &self.attempt(self.grid.tile(0), 0)).map(drop)
    }

    pub(crate) fn attempt(&self, tile: TileId, number: u32) -> Attempt {
        let (core, picture) = (self.grid.core(tile), self.engine.recipe.picture());
        Attempt {
            grid: self.grid,
            tile,
            own: picture.map_or(core, |picture| picture.intersection(&core)),
            halo: self.halo,
            exposed: self.cautious || self.grid.is_exposed(tile, self.engine.reach()),
            number,
        }
    }

    fn run(&self, worker: &mut Worker, attempt: &Attempt) -> Result<Solved> {
        let (Engine { stages, recipe, .. }, mut receipt) = (self.engine, Receipt::default());
        let extents = extents(stages, attempt)?;
        if self.is_blank(extents[0].unsigned.hull(&attempt.core()))? {
            return Ok(Solved::new(attempt.tile, Marks::default(), receipt));
        }
        if let Some((tones, sites)) = worker.tones.0.as_mut().zip(cached_sites(recipe, &extents)) {
            tones.load(sites)?;
        }
        let crowded = is_crowded(recipe, &extents);
        for (stage, pair) in stages.iter().zip(extents.windows(2)) {
            if crowded {
                worker.release_stages()?;
            }
            stage.run(
                Task { attempt, extent: &pair[0], wanted: &pair[1] },
                worker,
                &mut receipt,
            )?;
        }
        Ok(Solved::new(attempt.tile, self.marks(worker, attempt)?, receipt))
    }

    /// Whether no site of `sites` can hold a point. Such a core reads nothing, so it claims nothing.
    fn is_blank(&self, sites: Rect) -> Result<bool> {
        let recipe = &self.engine.recipe;
        let Some((tones, picture)) = recipe.tones().zip(recipe.picture()) else { return Ok(false) };
        let blocks = sites.coarsened(BLOCK_SHIFT);
        let mut sums = vec![0; blocks.area()];
        let mut blank = sites.intersection(&picture) == sites;
        for class in 0..recipe.classes() {
            if blank {
                tones.read_blocks(class, blocks, picture, &mut sums)?;
                blank = sums.iter().all(|&sum| sum == 0);
            }
        }
        Ok(blank)
    }

    /// The points whose sites are the tile's own.
    fn marks(&self, worker: &Worker, attempt: &Attempt) -> Result<Marks> {
        let Worker { points, tones, .. } = worker;
        let (own, recipe) = (attempt.own, &self.engine.recipe);
        // Dots may grow with darkness. On sparse ground it is cheaper to read that site by site.
        let tones = tones.get().filter(|_| recipe.picture().is_some());
        let is_dense = recipe.coarseness() == 0;
        let all = tones.filter(|_| is_dense).map(|tones| self.lightness(tones, own)).transpose()?;
        let mut failure = Ok(());
        let marks = points.sites.iter().enumerate().filter_map(|(index, point)| {
            let x = points.rect.left + i64::from(point.x);
            let y = points.rect.top + i64::from(point.y);
            own.contains(x, y).then_some(())?;
            let lightness = match (&all, tones) {
                (Some(all), _) => all[own.index(x, y)],
                (None, Some(tones)) => {
                    let site = self.lightness(tones, Rect::new(x, y, 1, 1));
                    site.map_err(|error| failure = Err(error)).ok()?[0]
                }
                (None, None) => 0,
            };
            let shift = points.shifts.get(index).copied().unwrap_or_default();
            Some(Mark { x, y, shift, class: point.class, lightness })
        });
        let marks = Marks::new(attempt.core(), marks);
        failure.map(|()| marks)
    }

    /// How light each of `sites` is.
    fn lightness(&self, density: &dyn Density, sites: Rect) -> Result<Vec<u8>> {
        let (mut lightness, mut tones) = (vec![u8::MAX; sites.area()], vec![0; sites.area()]);
        for class in (0..self.engine.classes()).filter(|_| !sites.is_empty()) {
            density.read(class, sites, &mut tones)?;
            for (light, tone) in lightness.iter_mut().zip(&tones) {
                *light = light.saturating_sub((tone >> 8) as u8);
            }
        }
        Ok(lightness)
    }
}

impl<E: From<Error> + Send> Job for Tiled<'_, E> {
    type Worker = Worker;
    type Error = E;

    fn grid(&self) -> &TileGrid {
        &self.grid
    }

    fn reach(&self) -> usize {
        self.engine.reach()
    }

    fn retries(&self) -> bool {
        self.halo.retries()
    }

    fn worker(&self) -> Result<Worker, E> {
        Ok(Worker::new(self.engine)?)
    }

    fn solve(&self, worker: &mut Worker, tile: TileId, number: u32) -> Result<Solved, E> {
        let solved = self.run(worker, &self.attempt(tile, number))?;
        // A retry leaves buffers that are larger than the next tiles need.
        if number > 0 {
            worker.release()?;
        }
        Ok(solved)
    }
}
