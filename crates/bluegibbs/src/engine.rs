//! The stages of one tile: the Gibbs sample, the balance of each cell, and the relaxation.

use std::sync::Arc;

use bluegibbs_dag::{Backend, change_hash};
use bluegibbs_model::{BLOCK_SHIFT, Cached, Density, Point, Rect, Window};
use bluegibbs_relax::{Balance, Cell, Moved, Relaxer, Workspace};
use bluegibbs_tile::{
    Halo, Job, Lattice, LatticeWorker, Mark, Marks, Receipt, Seams, Solved, TileGrid, TileId,
};

use crate::tiling::{pieces, relaxation_spread};
use crate::{Error, Result};

/// The stage of receipts that the relaxation signs; the lattice signs stage 0.
const RELAXED: u8 = 1;

/// A relaxed tile's lattice is solved in pieces when its window would have more sites than this.
const LARGEST_WINDOW: usize = 1_200_000;

/// The sites that are cached around a relaxed window, for the blurs that reach past it.
const CACHE_MARGIN: i64 = 96;

/// Everything that defines the points, whatever the tiles.
pub(crate) struct Engine {
    pub(crate) backend: Arc<dyn Backend>,
    pub(crate) lattice: Lattice,
    pub(crate) density: Option<Arc<dyn Density>>,
    /// The sites that may hold output, where the lattice goes on beyond them.
    pub(crate) picture: Option<Rect>,
    pub(crate) balance: Option<Balance>,
    pub(crate) relaxer: Option<Relaxer>,
}

/// One thread's working memory.
pub(crate) struct Worker {
    lattice: LatticeWorker,
    cache: Option<Cached>,
    workspace: Workspace,
    points: Vec<Point>,
}

/// An engine on a grid of tiles.
#[derive(Clone, Copy)]
pub(crate) struct Tiled<'a> {
    pub(crate) engine: &'a Engine,
    pub(crate) grid: TileGrid,
    pub(crate) halo: Halo,
    /// Whether every tile needs a safe halo, because its neighbours come late or never.
    pub(crate) cautious: bool,
}

/// One attempt at one tile.
struct Attempt<'a> {
    job: &'a Tiled<'a>,
    tile: TileId,
    number: u32,
    exposed: bool,
    /// The sites of the core that may hold output.
    own: Rect,
}

impl Engine {
    pub(crate) fn classes(&self) -> usize {
        self.lattice.chain().rule().classes()
    }
}

impl Job for Tiled<'_> {
    type Worker = Worker;
    type Error = Error;

    fn grid(&self) -> &TileGrid {
        &self.grid
    }

    fn reach(&self) -> usize {
        self.engine
            .lattice
            .reach()
            .max(self.engine.relaxer.as_ref().map_or(0, |relaxer| relaxer.reaches()[1]))
    }

    fn retries(&self) -> bool {
        self.halo.retries()
    }

    fn worker(&self) -> Result<Worker> {
        let engine = self.engine;
        Ok(Worker {
            lattice: LatticeWorker::new(&*engine.backend)?,
            cache: engine.density.clone().map(|density| Cached::new(density, engine.classes())),
            workspace: Workspace::default(),
            points: Vec::new(),
        })
    }

    fn solve(&self, worker: &mut Worker, tile: TileId, number: u32) -> Result<Solved> {
        let core = self.grid.core(tile);
        let exposed = self.cautious || self.grid.is_exposed(tile, self.reach());
        let own = self.engine.picture.map_or(core, |picture| picture.intersection(&core));
        Attempt { job: self, tile, number, exposed, own }.solve(worker)
    }
}

impl Attempt<'_> {
    fn solve(&self, worker: &mut Worker) -> Result<Solved> {
        let Tiled { engine, grid, .. } = self.job;
        let (core, mut receipt) = (grid.core(self.tile), Receipt::default());
        let (own_cells, _) = self.whole_cells(self.own)?;
        if self.is_blank(own_cells.hull(&core))? {
            return Ok(Solved::new(self.tile, Marks::default(), receipt));
        }

        let relaxed = engine.relaxer.as_ref().filter(|_| !self.own.is_empty());
        let relaxed = relaxed
            .map(|relaxer| self.relaxed_window(relaxer).map(|window| (relaxer, window)))
            .transpose()?;
        let (area, cells) =
            self.whole_cells(relaxed.map_or(self.own, |(_, window)| window.rect()))?;
        if let (Some(cache), Some(_)) = (&mut worker.cache, relaxed) {
            cache.load(area.grown(CACHE_MARGIN))?;
        }
        self.sample(worker, area, own_cells, &mut receipt)?;

        let Worker { cache, workspace, points, .. } = worker;
        let density = cache.as_ref().map(|cache| cache as &dyn Density);
        if let Some(balance) = &engine.balance {
            balance.apply(&cells, area, density, points)?;
        }
        let (mut corner, mut moved) = ((area.left, area.top), &[][..]);
        if let Some((relaxer, window)) = relaxed {
            let rect = window.rect();
            if rect != area {
                points.retain_mut(|point| {
                    let place = grid.locate(
                        &rect,
                        area.left + i64::from(point.x),
                        area.top + i64::from(point.y),
                    );
                    place.map(|(x, y)| (point.x, point.y) = (x as u16, y as u16)).is_some()
                });
            }
            (corner, moved) =
                ((rect.left, rect.top), relaxer.relax(&window, points, density, workspace)?);
            self.sign_relaxation(relaxer, &window, points, moved, &mut receipt)?;
        }

        let lightness = self.lightness(density)?;
        let marks = points.iter().enumerate().filter_map(|(index, point)| {
            let (x, y) = (corner.0 + i64::from(point.x), corner.1 + i64::from(point.y));
            self.own.contains(x, y).then(|| Mark {
                x,
                y,
                shift: moved.get(index).map_or([0, 0], |moved| moved.shift),
                class: point.class,
                lightness: lightness.get(self.own.index(x, y)).copied().unwrap_or(0),
            })
        });
        Ok(Solved::new(self.tile, Marks::new(core, marks), receipt))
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

    fn relaxed_window(&self, relaxer: &Relaxer) -> Result<Window> {
        let Tiled { engine, halo, .. } = self.job;
        let (reach, longest) = (relaxer.reaches()[1], relaxer.largest_spacing());
        let hops = halo.hops(relaxation_spread(relaxer), self.exposed, self.number);
        let wanted = match (halo, engine.lattice.terrain()) {
            (Halo::Fixed(sites), _) => self.own.grown((*sites).min(1 << 40) as i64),
            (Halo::Certified, _) => self.own.grown((relaxer.cone_radius() + reach) as i64),
            (_, Some(terrain)) if !self.exposed && self.number < 3 => {
                let spacing = |density: &f32| {
                    (density * (longest * longest) as f32 > 0.1)
                        .then(|| (relaxer.widening() as f32 / density.sqrt()).min(longest as f32))
                };
                let reads = relaxer.reach_in_spacings().min(hops);
                terrain.grow(
                    self.own,
                    [reads, hops - reads],
                    longest.ceil() as usize,
                    |densities| densities.iter().filter_map(spacing).fold(0.0, f32::max),
                )?
            }
            _ => self.own.grown((hops * longest).ceil() as i64),
        };
        Ok(TileGrid::new(*relaxer.domain(), 1, 1)?.window(wanted, reach)?)
    }

    /// Leaves the Gibbs sample of `area` in the worker's points, row by row.
    ///
    /// Only the window around the core and its cells is signed. Pieces beyond it matter to the
    /// core through the relaxation alone, whose own receipt covers them.
    fn sample(
        &self,
        worker: &mut Worker,
        area: Rect,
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

    fn sign_relaxation(
        &self,
        relaxer: &Relaxer,
        window: &Window,
        points: &[Point],
        moved: &[Moved],
        receipt: &mut Receipt,
    ) -> Result<()> {
        let [nearest, farthest] = relaxer.reaches();
        let seams = Seams::new(&self.job.grid, self.tile, window, nearest, farthest)?;
        let (columns, rows) = (window.columns(), window.rows());
        let (mut digests, mut reads) = (vec![0u64; seams.bins().count()], self.own);
        for (point, moved) in points.iter().zip(moved) {
            let (column, row) = (usize::from(point.x), usize::from(point.y));
            let (x, y) = (columns.world(column), rows.world(row));
            let digest = &mut digests[seams.bins().of(column, row)];
            *digest = digest.wrapping_add(change_hash(
                x,
                y ^ moved.history as i64,
                0,
                0,
                point.class + 1,
            ));
            if self.own.contains(x, y) {
                reads = reads.hull(&Rect::new(x, y, 1, 1).grown(moved.reach.into()));
            }
        }
        Ok(seams.sign(RELAXED, &digests, reads, receipt)?)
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
