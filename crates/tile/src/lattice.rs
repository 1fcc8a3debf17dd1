//! The Gibbs sampler on one tile: its halo, its fields, its solve and its receipt.

use std::sync::Arc;

use bluegibbs_dag::{Backend, Bins, Chain, Problem, Solution, Solver};
use bluegibbs_model::{
    Boundary, Density, Domain, FieldMap, FieldScratch, Fields, Point, Rect, Window, require,
};

use crate::{
    Error, Halo, Job, Mark, Marks, Receipt, Seams, Solved, Spread, Terrain, TileGrid, TileId,
};

/// A chain with its fields over the whole plane.
#[derive(Clone)]
pub struct Lattice {
    chain: Chain,
    source: Source,
    /// How far a later stage reads the output layer beyond a core.
    overhang: usize,
}

#[derive(Clone)]
enum Source {
    Uniform(Fields),
    Adaptive { map: Arc<FieldMap>, density: Arc<dyn Density>, extent: Option<Domain> },
}

/// One thread's solver and buffers.
pub struct LatticeWorker {
    solver: Box<dyn Solver>,
    solution: Solution,
    scratch: FieldScratch,
    fields: Fields,
}

impl LatticeWorker {
    /// A worker on `backend`.
    pub fn new(backend: &dyn Backend) -> Result<Self, Error> {
        Ok(Self {
            solver: backend.solver()?,
            solution: Solution::default(),
            scratch: FieldScratch::default(),
            fields: Fields::default(),
        })
    }

    /// Frees the buffers that grow with a window, and with them the last solve's points.
    pub fn release(&mut self) -> Result<(), Error> {
        (self.solution, self.scratch, self.fields) = Default::default();
        Ok(self.solver.release()?)
    }

    /// The points of the last solve, in the coordinates of its window.
    #[doc(hidden)]
    pub fn points(&self) -> &[Point] {
        self.solution.points()
    }

    /// The points of the last solve, which covered `window`, row by row of that window.
    pub fn marks(&self, window: &Window) -> impl Iterator<Item = Mark> {
        let (columns, rows) = (window.columns(), window.rows());
        self.solution.points().iter().map(move |point| Mark {
            x: columns.world(point.x.into()),
            y: rows.world(point.y.into()),
            class: point.class,
            ..Mark::default()
        })
    }
}

impl Lattice {
    /// The same `fields` everywhere.
    pub fn uniform(chain: Chain, fields: Fields) -> Self {
        Self { chain, source: Source::Uniform(fields), overhang: 0 }
    }

    /// Fields that `map` makes from `density`. Given the `extent` on which the density's blocks
    /// are known, halos follow the local spacing; otherwise they suit the largest.
    pub fn adaptive(
        chain: Chain,
        map: FieldMap,
        density: Arc<dyn Density>,
        extent: Option<Domain>,
    ) -> Self {
        Self {
            chain,
            source: Source::Adaptive { map: Arc::new(map), density, extent },
            overhang: 0,
        }
    }

    /// Lets receipts cover what a later stage reads up to this many sites beyond a core.
    #[must_use]
    pub fn with_overhang(self, overhang: usize) -> Self {
        Self { overhang, ..self }
    }

    /// The chain.
    pub fn chain(&self) -> &Chain {
        &self.chain
    }

    /// The farthest that a core reads beyond its edge.
    pub fn reach(&self) -> usize {
        self.chain.rule().reach().max(self.overhang)
    }

    /// The terrain that halos follow, if they do.
    #[doc(hidden)]
    pub fn terrain(&self) -> Option<Terrain<'_>> {
        let Source::Adaptive { map, density, extent: Some(extent) } = &self.source else {
            return None;
        };
        Some(Terrain::new(&**density, *extent, self.chain.rule().classes(), map.density_per_tone()))
    }

    /// The window in which to solve `area`; see [`Halo::hops`].
    pub fn window(
        &self,
        grid: &TileGrid,
        area: Rect,
        halo: Halo,
        exposed: bool,
        attempt: u32,
    ) -> Result<Window, Error> {
        let reach = self.chain.rule().reach();
        let hops = halo.hops(Spread::of(&self.chain), exposed, attempt);
        let mut wanted = match (halo, &self.source, self.terrain()) {
            (Halo::Fixed(sites), ..) => area.grown((sites as u64).min(1 << 40) as i64),
            (Halo::Certified, ..) => {
                let cone = self.chain.cone_radius();
                require(
                    cone.is_some(),
                    "the number of iterations",
                    "exact",
                    "finite for a certified halo",
                )?;
                // One more hop makes the band that receipts cover certain too.
                area.grown((cone.unwrap_or(0) + reach as u64) as i64)
            }
            (_, Source::Adaptive { map, .. }, Some(terrain)) if !exposed && attempt < 2 => {
                let hop = |densities: &[f32]| {
                    let density = f64::from(densities.iter().sum::<f32>());
                    let hop = self.chain.rule().reach_at(map.level(density)) as f64 + 0.5;
                    if density * hop * hop > 0.05 { hop as f32 } else { 0.0 }
                };
                terrain.grow(area, [hops.min(1.0), (hops - 1.0).max(0.0)], reach + 1, hop)?.rect()
            }
            _ => area.grown((hops * reach as f64).ceil() as i64),
        };
        // A bath site takes after the nearest site of the window, which must be the domain's.
        if grid.domain().boundary() == Boundary::Bath {
            wanted = wanted.hull(&area.grown(reach as i64));
        }
        Ok(grid.window(wanted, reach)?)
    }

    /// Solves `window`, for [`LatticeWorker::marks`] to read. `cached` stands in for the density.
    pub fn solve(
        &self,
        worker: &mut LatticeWorker,
        window: &Window,
        cached: Option<&dyn Density>,
    ) -> Result<(), Error> {
        self.solve_with(worker, window, cached, None)
    }

    /// Like [`solve`](Self::solve), and signs `receipt` for the core of `tile`, of which a later
    /// stage reads the output layer on `also_read`.
    pub fn solve_signed(
        &self,
        worker: &mut LatticeWorker,
        (window, cached): (&Window, Option<&dyn Density>),
        (grid, tile): (&TileGrid, TileId),
        also_read: Rect,
        receipt: &mut Receipt,
    ) -> Result<(), Error> {
        let seams = Seams::new(grid, tile, window, self.chain.rule().reach_at(0), self.reach())?;
        let (digests, reads) =
            self.solve_hashed(worker, (window, cached), seams.bins(), grid.core(tile))?;
        Ok(seams.sign(0, digests, reads.hull(&also_read), receipt)?)
    }

    /// Like [`solve`](Self::solve). Returns the digest of each bin, and the sites that `core` read.
    #[doc(hidden)]
    pub fn solve_hashed<'w>(
        &self,
        worker: &'w mut LatticeWorker,
        (window, cached): (&Window, Option<&dyn Density>),
        bins: &Bins,
        core: Rect,
    ) -> Result<(&'w [u64], Rect), Error> {
        self.solve_with(worker, window, cached, Some(bins))?;
        Ok((worker.solution.digests(), self.reads(&worker.fields, window.rect(), core)))
    }

    fn solve_with(
        &self,
        worker: &mut LatticeWorker,
        window: &Window,
        cached: Option<&dyn Density>,
        bins: Option<&Bins>,
    ) -> Result<(), Error> {
        match &self.source {
            Source::Uniform(fields) => worker.fields.clone_from(fields),
            Source::Adaptive { map, density, .. } => {
                map.fill(
                    cached.unwrap_or(&**density),
                    window,
                    &mut worker.scratch,
                    &mut worker.fields,
                )?;
            }
        }
        let mut problem = Problem::new(&self.chain, *window, &worker.fields)?;
        if let Some(bins) = bins {
            problem = problem.with_bins(bins)?;
        }
        Ok(worker.solver.solve(&problem, &mut worker.solution)?)
    }

    /// The sites that the sites of `core` read. One that can hold no point reads nothing.
    fn reads(&self, fields: &Fields, window: Rect, core: Rect) -> Rect {
        let rule = self.chain.rule();
        if fields.is_uniform() {
            return core.grown(rule.reach_at(0) as i64);
        }
        let (mut reads, inner) = (core, core.grown(-(rule.reach() as i64)));
        for y in core.top..core.bottom {
            let skipped = if inner.contains(inner.left, y) {
                inner.left..inner.right
            } else {
                core.right..core.right
            };
            for x in (core.left..skipped.start).chain(skipped.end..core.right) {
                let site = window.index(x, y);
                let near = Rect::new(x, y, 1, 1).grown(rule.reach_at(fields.level(site)) as i64);
                if near.intersection(&reads) != near && fields.allows(site) {
                    reads = reads.hull(&near);
                }
            }
        }
        reads
    }
}

/// The pure Gibbs sample of a domain, as a [`Job`].
#[derive(Clone, Copy)]
pub struct LatticeJob<'a> {
    lattice: &'a Lattice,
    backend: &'a dyn Backend,
    grid: TileGrid,
    halo: Halo,
}

impl<'a> LatticeJob<'a> {
    /// A job with automatic halos.
    pub fn new(lattice: &'a Lattice, backend: &'a dyn Backend, grid: TileGrid) -> Self {
        Self { lattice, backend, grid, halo: Halo::Auto }
    }

    /// Sets how halos are chosen.
    #[must_use]
    pub fn with_halo(self, halo: Halo) -> Self {
        Self { halo, ..self }
    }
}

impl Job for LatticeJob<'_> {
    type Worker = LatticeWorker;
    type Error = Error;

    fn grid(&self) -> &TileGrid {
        &self.grid
    }

    fn reach(&self) -> usize {
        self.lattice.reach()
    }

    fn retries(&self) -> bool {
        self.halo.retries()
    }

    fn worker(&self) -> Result<LatticeWorker, Error> {
        LatticeWorker::new(self.backend)
    }

    fn solve(
        &self,
        worker: &mut LatticeWorker,
        tile: TileId,
        attempt: u32,
    ) -> Result<Solved, Error> {
        let (core, mut receipt) = (self.grid.core(tile), Receipt::default());
        let exposed = self.grid.is_exposed(tile, self.reach());
        let window = self.lattice.window(&self.grid, core, self.halo, exposed, attempt)?;
        self.lattice.solve_signed(
            worker,
            (&window, None),
            (&self.grid, tile),
            core,
            &mut receipt,
        )?;
        Ok(Solved::new(tile, Marks::new(core, worker.marks(&window)), receipt))
    }
}
