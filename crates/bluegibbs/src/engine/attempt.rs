//! The stages of one tile: the Gibbs sample, the balance of each cell, and the relaxation.

use bluegibbs_model::{BLOCK_SHIFT, Boundary, Density, Point, Rect, Window};
use bluegibbs_relax::{Cell, Relaxer, Workspace};
use bluegibbs_tile::{
    Catchment, Halo, Job, LatticeWorker, Mark, Marks, Receipt, Seams, Solved, TileGrid, TileId,
};

use super::signer::Signer;
use super::{Engine, Tiled, Worker};
use crate::Result;
use crate::tiling::{pieces, relaxation_spread};

/// A relaxed tile's lattice is solved in pieces when its window would have more sites than this.
const LARGEST_WINDOW: usize = 1_200_000;

/// The sites that are cached around a relaxed window, for the blurs that reach past it, and the
/// most around its core.
const CACHE_MARGIN: i64 = 96;
const WIDEST_CACHE: i64 = 320;

/// With more sites than this in a relaxed window of varying density, each stage frees its memory for the next.
const CROWDED: usize = 750_000;

/// One attempt at one tile.
pub(super) struct Attempt<'a> {
    job: &'a Tiled<'a>,
    tile: TileId,
    number: u32,
    exposed: bool,
    /// The sites of the core that may hold output.
    own: Rect,
}

impl<'a> Attempt<'a> {
    pub(super) fn new(job: &'a Tiled<'a>, tile: TileId, number: u32) -> Self {
        let core = job.grid.core(tile);
        let exposed = job.cautious || job.grid.is_exposed(tile, job.reach());
        let own = job.engine.picture.map_or(core, |picture| picture.intersection(&core));
        Self { job, tile, number, exposed, own }
    }

    pub(super) fn solve(&self, worker: &mut Worker) -> Result<Solved> {
        let Tiled { engine, grid, .. } = self.job;
        let (core, mut receipt) = (grid.core(self.tile), Receipt::default());
        let (own_cells, _) = self.whole_cells(self.own)?;
        if self.is_blank(own_cells.hull(&core))? {
            return Ok(Solved::new(self.tile, Marks::default(), receipt));
        }

        let relaxer = engine.relaxer.as_ref().filter(|_| !self.own.is_empty());
        let (window, catchment) = match relaxer {
            Some(relaxer) => {
                self.relaxed_window(relaxer).map(|(window, ground)| (Some(window), ground))?
            }
            None => (None, None),
        };
        let matters = |sites: Rect| catchment.as_ref().is_none_or(|ground| ground.touches(sites));
        let (area, mut cells) =
            self.whole_cells(window.map_or(self.own, |window| window.rect()))?;
        cells.retain(|cell| matters(cell.rect()));
        if let (Some(cache), Some(_)) = (&mut worker.cache, window) {
            cache.load(area.grown(CACHE_MARGIN).intersection(&core.grown(WIDEST_CACHE)))?;
        }
        let crowded =
            engine.density.is_some() && window.is_some_and(|window| window.rect().area() > CROWDED);
        if crowded {
            worker.workspace = Workspace::default();
        }
        let wanted = catchment.as_ref().filter(|_| engine.balance.is_some()).map(|_| &cells[..]);
        self.sample(worker, (area, wanted), own_cells, &mut receipt)?;
        if crowded {
            worker.lattice = LatticeWorker::new(&*engine.backend)?;
        }

        let Worker { cache, workspace, points, .. } = worker;
        let density = cache.as_ref().map(|cache| cache as &dyn Density);
        if let Some(balance) = &engine.balance {
            balance.apply(&cells, area, density, points)?;
        }
        let rect = window.map_or(area, |window| window.rect());
        if rect != area || catchment.is_some() {
            points.retain_mut(|point| {
                let (x, y) = (area.left + i64::from(point.x), area.top + i64::from(point.y));
                let place = grid.locate(&rect, x, y).filter(|_| matters(Rect::new(x, y, 1, 1)));
                place.map(|(x, y)| (point.x, point.y) = (x as u16, y as u16)).is_some()
            });
        }
        let lightness = self.lightness(density)?;
        let mark = |(point, shift): (&Point, [i16; 2])| {
            let (x, y) = (rect.left + i64::from(point.x), rect.top + i64::from(point.y));
            self.own.contains(x, y).then(|| Mark {
                x,
                y,
                shift,
                class: point.class,
                lightness: lightness.get(self.own.index(x, y)).copied().unwrap_or(0),
            })
        };
        let marks = if let Some((relaxer, window)) = relaxer.zip(window) {
            let mut signer = Signer::new(relaxer, (grid, self.tile), &window, self.own)?;
            let moved = points.iter().zip(relaxer.relax(&window, points, density, workspace)?);
            let shifted = moved.map(|(point, moved)| (point, signer.add(point, moved)));
            let marks = Marks::new(core, shifted.filter_map(mark));
            signer.sign(&mut receipt)?;
            marks
        } else {
            Marks::new(core, points.iter().map(|point| (point, [0, 0])).filter_map(mark))
        };
        Ok(Solved::new(self.tile, marks, receipt))
    }

    /// The cells that `area` touches, and a rectangle that holds them.
    fn whole_cells(&self, area: Rect) -> Result<(Rect, Vec<Cell>)> {
        let engine = self.job.engine;
        let Some(balance) = engine.balance.as_ref().filter(|_| !area.is_empty()) else {
            return Ok((area, Vec::new()));
        };
        let cells = balance.cells(area, engine.density.as_deref())?;
        let hull = cells.iter().fold(area, |hull, cell| hull.hull(&cell.rect()));
        match self.job.grid.domain().clip(hull) {
            clipped if clipped == hull => Ok((hull, cells)),
            around => Ok((around, balance.cells(around, engine.density.as_deref())?)),
        }
    }

    /// Whether no site of `sites` can hold a point. Such a core reads nothing, so it claims nothing.
    fn is_blank(&self, sites: Rect) -> Result<bool> {
        let engine = self.job.engine;
        let (Some(density), Some(picture)) = (&engine.density, engine.picture) else {
            return Ok(false);
        };
        let blocks = sites.coarsened(BLOCK_SHIFT);
        let mut sums = vec![0; blocks.area()];
        let mut blank = sites.intersection(&picture) == sites;
        for class in 0..engine.classes() {
            if blank {
                density.read_blocks(class, blocks, picture, &mut sums)?;
                blank = sums.iter().all(|&sum| sum == 0);
            }
        }
        Ok(blank)
    }

    /// The window to relax, and the part of it whose points matter if that is not all.
    fn relaxed_window(&self, relaxer: &Relaxer) -> Result<(Window, Option<Catchment>)> {
        let Tiled { engine, halo, .. } = self.job;
        let (reach, longest) = (relaxer.reaches()[1], relaxer.largest_spacing());
        let hops = halo.hops(relaxation_spread(relaxer), self.exposed, self.number);
        let mut catchment = None;
        let wanted = match (halo, engine.lattice.terrain()) {
            (Halo::Fixed(sites), _) => self.own.grown((*sites).min(1 << 40) as i64),
            (Halo::Certified, _) => self.own.grown((relaxer.cone_radius() + reach) as i64),
            (_, Some(terrain)) if !self.exposed && self.number < 3 => {
                let spacing = |density: &f32| {
                    (density * (longest * longest) as f32 > 0.1)
                        .then(|| (relaxer.widening() as f32 / density.sqrt()).min(longest as f32))
                };
                let reads = relaxer.reach_in_spacings().min(hops);
                let ground = terrain.grow(
                    self.own,
                    [reads, hops - reads],
                    longest.ceil() as usize,
                    |densities| densities.iter().filter_map(spacing).fold(0.0, f32::max),
                )?;
                catchment.insert(ground).rect()
            }
            _ => self.own.grown((hops * longest).ceil() as i64),
        };
        let window = TileGrid::new(*relaxer.domain(), 1, 1)?.window(wanted, reach)?;
        // A window that goes round a torus has other coordinates than the catchment.
        Ok((window, catchment.filter(|_| relaxer.domain().boundary() != Boundary::Periodic)))
    }

    /// Leaves the Gibbs sample of `area`, or at least of its `wanted` cells, in the worker's points,
    /// row by row.
    ///
    /// Only the window around the core and its cells is signed. Pieces beyond it matter to the
    /// core through the relaxation alone, whose own receipt covers them.
    fn sample(
        &self,
        worker: &mut Worker,
        (area, wanted): (Rect, Option<&[Cell]>),
        own_cells: Rect,
        receipt: &mut Receipt,
    ) -> Result<()> {
        let Tiled { engine: Engine { lattice, relaxer, .. }, grid, halo, .. } = self.job;
        let window = |sites: Rect| lattice.window(grid, sites, *halo, self.exposed, self.number);
        let centre = Seams::hashed(grid.core(self.tile), own_cells);
        let all = area.hull(&centre);
        let whole = window(all)?;
        let split =
            relaxer.is_some() && whole.rect().area() * self.job.engine.classes() > LARGEST_WINDOW;
        let cached = worker.cache.as_ref().map(|cache| cache as &dyn Density);

        worker.points.clear();
        for (index, piece) in
            if split { pieces(area, centre) } else { vec![all] }.into_iter().enumerate()
        {
            let piece = wanted.filter(|_| index > 0).map_or(piece, |cells| {
                let parts = cells.iter().map(|cell| cell.rect().intersection(&piece));
                parts.fold(Rect::default(), |hull, part| hull.hull(&part))
            });
            if piece.is_empty() {
                continue;
            }
            let window = if split { window(piece)? } else { whole };
            if index == 0 {
                lattice.solve_signed(
                    &mut worker.lattice,
                    (&window, cached),
                    (grid, self.tile),
                    own_cells,
                    receipt,
                )?;
            } else {
                lattice.solve(&mut worker.lattice, &window, cached)?;
            }
            worker.points.extend(worker.lattice.marks(&window).filter_map(|mark| {
                let (x, y) = grid.locate(&area, mark.x, mark.y)?;
                piece.contains(area.left + x as i64, area.top + y as i64).then_some(Point {
                    x: x as u16,
                    y: y as u16,
                    class: mark.class,
                })
            }));
        }
        worker.points.sort();
        Ok(())
    }

    /// How light each site of the core is, for dots that grow with darkness; empty if even.
    fn lightness(&self, density: Option<&dyn Density>) -> Result<Vec<u8>> {
        let Some(density) =
            density.filter(|_| self.job.engine.picture.is_some() && !self.own.is_empty())
        else {
            return Ok(Vec::new());
        };
        let (mut lightness, mut tones) = (vec![u8::MAX; self.own.area()], vec![0; self.own.area()]);
        for class in 0..self.job.engine.classes() {
            density.read(class, self.own, &mut tones)?;
            lightness
                .iter_mut()
                .zip(&tones)
                .for_each(|(light, tone)| *light = light.saturating_sub((tone >> 8) as u8));
        }
        Ok(lightness)
    }
}
