//! The endless plane as regions that are solved on demand, kept, and checked where they meet.

mod ahead;
mod shelf;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use bluegibbs_model::{Boundary, Domain, Rect};
use bluegibbs_tile::{Error, Halo, Mark, Marks, TileGrid};

pub use shelf::Shelf;

use crate::extents::Attempt;
use crate::signature::{SQUARE_SHIFT, Signature, Squares};
use crate::{Engine, Result, Worker};
use ahead::{overlap, read_ahead, span, with_span, without};

/// Where two regions disagree, each is solved up to this attempt.
const LAST_ATTEMPT: u32 = 3;

/// A walk's regions double in size until they are this many halos wide.
const HALOS_PER_REGION: usize = 8;

/// Reading ahead keeps a window to this many points, were it all as dense as can be.
const MOST_POINTS: f64 = 600_000.0;

/// Every region counts for this many bytes at least, so that there are few enough to search.
const LEAST_BYTES: usize = 8192;

/// An engine on the plane, with the regions that it has solved.
pub struct Atlas {
    engine: Engine,
    halo: Halo,
    capacity: usize,
    regions: Shelf<Rect, Region>,
    idle: Mutex<Vec<Worker>>,
    seams: AtomicU64,
    retries: AtomicU64,
}

/// The points of a rectangle of whole squares.
struct Region {
    core: Rect,
    marks: Marks,
    signed: Vec<Squares>,
    /// The sites that its core read.
    read: Rect,
    /// The mean width of its halo.
    halo: usize,
}

impl Region {
    fn meets(&self, other: &Self) -> bool {
        overlap(self.read, other.core) || overlap(self.core, other.read)
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let mut stages = self.signed.iter().zip(&other.signed);
        stages.all(|(ours, theirs)| ours.is_confirmed_by(theirs) && theirs.is_confirmed_by(ours))
    }

    fn bytes(&self) -> usize {
        (self.marks.bytes() + self.signed.iter().map(Squares::bytes).sum::<usize>())
            .max(LEAST_BYTES)
    }
}

impl Atlas {
    /// Keeps up to `capacity` bytes of regions. A fixed halo makes points depend on their region.
    pub fn new(engine: Engine, halo: Halo, capacity: usize) -> Self {
        let (regions, idle, seams, retries) = Default::default();
        Self { engine, halo, capacity, regions, idle, seams, retries }
    }

    /// The engine.
    pub fn engine(&self) -> &Engine {
        &self.engine
    }

    /// The bytes of the regions that are kept.
    pub fn bytes(&self) -> usize {
        self.regions.bytes()
    }

    /// How many pairs of regions have been held against each other.
    pub fn seams(&self) -> u64 {
        self.seams.load(Relaxed)
    }

    /// How many regions have been solved again.
    pub fn retries(&self) -> u64 {
        self.retries.load(Relaxed)
    }

    /// The least rectangle around `sites` that can be a region.
    pub fn aligned(sites: Rect) -> Rect {
        sites.coarsened(SQUARE_SHIFT).refined(SQUARE_SHIFT)
    }

    /// Lends `work` an idle worker, or else a new one. One that fails or panics is not used again.
    pub fn with_worker<T>(&self, work: impl FnOnce(&mut Worker) -> Result<T>) -> Result<T> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut worker = spare.map_or_else(|| Worker::new(&self.engine), Ok)?;
        let outcome = work(&mut worker)?;
        idle().push(worker);
        Ok(outcome)
    }

    /// The marks of `sites`, row by row. [`Error::Contradicted`] says that earlier answers were
    /// wrong; later ones come from the mended regions.
    pub fn marks(&self, sites: Rect) -> Result<Vec<Mark>> {
        let (mut marks, mut missing) = (Vec::new(), vec![sites]);
        let mut take = |region: &Region, missing: &mut Vec<Rect>| {
            for &part in &*missing {
                marks.extend(region.marks.within(region.core, part));
            }
            *missing = missing.iter().flat_map(|&part| without(part, region.core)).collect();
        };
        let held = self.regions.all(|region| overlap(region.core, sites));
        held.iter().for_each(|region| take(region, &mut missing));
        if let Some(hull) = missing.iter().copied().reduce(|hull, part| hull.hull(&part)) {
            let region = self.explore(Self::aligned(hull));
            self.regions.trim(self.capacity);
            take(&*region?, &mut missing);
        }
        if !held.is_empty() {
            marks.sort_by_key(|mark| (mark.y, mark.x));
        }
        Ok(marks)
    }

    /// A checked region that holds `missing`.
    fn explore(&self, missing: Rect) -> Result<Arc<Region>> {
        let touching = self.regions.all(|region| overlap(region.core, missing.grown(1)));
        // Along each axis, speculation grows with the regions that the walk has come through.
        let sides = [0, 1].map(|axis| {
            let [first, end] = span(missing, axis);
            let is_behind = |it: &&Arc<Region>| {
                overlap(it.core, with_span(missing, axis, [first - 1, end + 1]))
            };
            let side = |region: &Arc<Region>| self.side_after(region, axis) as i64;
            let behind = touching.iter().filter(is_behind).map(side).max();
            behind.or(touching.iter().map(side).max()).unwrap_or(0)
        });
        let near = self.regions.all(|it| overlap(it.core, missing.grown(sides[0].max(sides[1]))));
        let known: Vec<Rect> =
            near.iter().map(|region| region.core.coarsened(SQUARE_SHIFT)).collect();
        let ahead =
            read_ahead(missing.coarsened(SQUARE_SHIFT), &known, sides.map(|it| it >> SQUARE_SHIFT));
        // A density that fails on ground which nobody asked for must not fail the query.
        let attempt = |core| catch_unwind(AssertUnwindSafe(|| self.solve(core, 0))).ok()?.ok();
        let ahead = Some(ahead.refined(SQUARE_SHIFT)).filter(|&core| core != missing);
        self.settle(ahead.and_then(attempt).map_or_else(|| self.solve(missing, 0), Ok)?)
    }

    /// The side of the region that a walk takes after this one.
    fn side_after(&self, region: &Region, axis: usize) -> usize {
        let densest = self.engine.recipe.densest();
        let least_halo = self.engine.demand(densest).halo;
        let affordable = (MOST_POINTS / densest).sqrt() - 2.0 * least_halo;
        // The cache should hold six regions or more.
        let bytes_per_site = region.bytes() as f64 / region.core.area() as f64;
        let storable = (self.capacity as f64 / 6.0 / bytes_per_site).sqrt();
        let worthwhile = HALOS_PER_REGION * region.halo.max(least_halo as usize);
        let doubled = 2 * ([region.core.width(), region.core.height()][axis] + region.halo);
        doubled.min(worthwhile).min(affordable.min(storable) as usize)
    }

    /// Keeps `region`, and widens its halo until it agrees with those that it meets. If it never
    /// does, the fault is theirs.
    fn settle(&self, mut region: Arc<Region>) -> Result<Arc<Region>> {
        let mut disputed = self.keep(&region);
        for attempt in 1..=LAST_ATTEMPT {
            if !disputed.is_empty() {
                self.regions.remove(region.core);
                region = self.solve(region.core, attempt)?;
                disputed = self.keep(&region);
            }
        }
        let mut were_right = true;
        for earlier in disputed {
            self.regions.remove(earlier.core);
            let mended = self.solve(earlier.core, LAST_ATTEMPT)?;
            were_right &= mended.marks == earlier.marks && mended.agrees_with(&region);
            self.regions.insert(mended.core, mended.clone(), mended.bytes());
        }
        if were_right { Ok(region) } else { Err(Error::Contradicted) }
    }

    /// Keeps `region`, and returns those that disagree with it. Of two regions that are kept at the
    /// same time, at least one finds the other.
    fn keep(&self, region: &Arc<Region>) -> Vec<Arc<Region>> {
        self.regions.insert(region.core, region.clone(), region.bytes());
        let mut met = self.regions.all(|other| other.core != region.core && other.meets(region));
        self.seams.fetch_add(met.len() as u64, Relaxed);
        met.retain(|other| !other.agrees_with(region));
        met
    }

    fn solve(&self, core: Rect, number: u32) -> Result<Arc<Region>> {
        let grid = TileGrid::new(Domain::new(core, Boundary::Plane)?, core.width(), core.height())?;
        let (halo, exposed, has_apron) = (self.halo, true, false);
        let attempt =
            Attempt { grid, tile: grid.tile(0), own: core, halo, exposed, has_apron, number };
        self.retries.fetch_add((number > 0).into(), Relaxed);
        self.with_worker(|worker| {
            let mut signature = Signature::Region(Vec::new());
            let marks = self.engine.plates[0].solve(worker, &attempt, &mut signature)?;
            let Signature::Region(signed) = signature else { unreachable!("stages keep the kind") };
            let window = worker.window.hull(&core);
            let halo = (window.width() - core.width() + window.height() - core.height()) / 4;
            let read = signed.iter().fold(core, |hull, squares| hull.hull(&squares.read()));
            Ok(Arc::new(Region { core, marks, signed, read, halo }))
        })
    }
}
