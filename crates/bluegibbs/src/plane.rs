//! One endless pattern, read a rectangle or a chunk at a time.

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, PoisonError};

use bluegibbs_calib::Table;
use bluegibbs_model::{Boundary, Density, Domain, FULL_TONE, Rect, SCALE_PER_SPACING, require};
use bluegibbs_relax::Relaxer;
use bluegibbs_tile::{Job, Mark, Receipt, Schedule, Solved, TileGrid, TileId};

use crate::activity::{Calibrating, Varying};
use crate::engine::{Engine, Tiled, Worker};
use crate::error::positive;
use crate::frame::{Area, Frame};
use crate::sample::{equal_shares, gibbs_density};
use crate::settings::DEFAULT_COUPLING;
use crate::{Execution, Point, Quality, Result, Settings, tiling};

/// The most points of one query.
const MAX_QUERY: f64 = 2e8;

/// Chunks lie within this many sites of the origin.
const CHUNK_RANGE: i64 = 1 << 47;

type Field = dyn Fn(f64, f64) -> f64 + Send + Sync;

/// Blue noise over the endless plane. Share it between threads, and ask for any part in any order.
///
/// ```
/// use bluegibbs::Plane;
///
/// let forest = Plane::with_spacing(4.0).seed(42).build()?;
/// let wide = forest.points_in(1e9, -50.0, 200.0, 100.0)?;
/// let half = forest.points_in(1e9, -50.0, 100.0, 100.0)?;
/// assert!(half.iter().eq(wide.iter().filter(|tree| tree.x() < 1e9 + 100.0)));
/// # Ok::<(), bluegibbs::Error>(())
/// ```
///
/// A query has no neighbour to check its halo against, so it uses one that fails less than once
/// in 10⁹ at the preset parameters. [`Chunk`]s carry receipts that prove their seams.
pub struct Plane {
    engine: Engine,
    execution: Execution,
    settings: Settings,
    pitch: f64,
    density: f64,
    field: Option<Arc<Field>>,
    chunks: TileGrid,
    idle: Mutex<Vec<Worker>>,
}

/// Builds a [`Plane`].
#[derive(Clone)]
#[must_use]
pub struct PlaneBuilder {
    spacing: f64,
    field: Option<(Arc<Field>, RangeInclusive<f64>)>,
    shares: Vec<f64>,
    chunk_size: Option<f64>,
    settings: Settings,
    execution: Execution,
}

/// The points whose sites lie in one square of a [`Plane`], and a receipt for its seams.
#[derive(Clone, Debug, PartialEq)]
pub struct Chunk {
    tile: TileId,
    points: Vec<Point>,
    receipt: Receipt,
}

impl Plane {
    /// An even pattern with one point for each square of side `spacing`.
    pub fn with_spacing(spacing: f64) -> PlaneBuilder {
        PlaneBuilder {
            spacing,
            field: None,
            shares: vec![1.0],
            chunk_size: None,
            settings: Settings::new(),
            execution: Execution::new().threads(1),
        }
    }

    /// A pattern with `density(x, y)` points per square unit, and none where that is 0.
    ///
    /// Values above `range` count as its end. Below it points keep the least distance of its
    /// start, and so look more random. A query costs more the wider the range is. The function
    /// must always give the same value at a place.
    pub fn with_density(
        range: RangeInclusive<f64>,
        density: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> PlaneBuilder {
        let spacing = 1.0 / range.end().sqrt();
        PlaneBuilder { field: Some((Arc::new(density), range)), ..Self::with_spacing(spacing) }
    }

    /// The settings with nothing left to a preset.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The points in `[x, x + width) × [y, y + height)`.
    pub fn points_in(&self, x: f64, y: f64, width: f64, height: f64) -> Result<Vec<Point>> {
        let (frame, sites) = Frame::view(
            Area::new([x, y], [width, height])?,
            self.pitch,
            self.engine.relaxer.as_ref(),
        )?;
        let most = sites.area() as f64 * self.density;
        require(
            most <= MAX_QUERY,
            "the number of points in a query",
            format_args!("{most:.1e}"),
            "at most 2e8",
        )?;
        let grid = tiling::grid(
            &self.engine,
            Domain::new(sites, Boundary::Plane)?,
            self.density,
            self.execution.tile,
        )?;
        if grid.count() == 1 {
            let solved = self.solve(grid, grid.tile(0))?;
            return Ok(self.place(&frame, solved.marks().rows(sites, sites.top..sites.bottom)));
        }
        let mut marks = Vec::new();
        Schedule::default()
            .with_threads(self.execution.thread_count())
            .run(&self.tiled(grid), &mut marks)?;
        Ok(self.place(&frame, marks.into_iter()))
    }

    /// The side of a chunk, which is a whole number of lattice sites.
    pub fn chunk_size(&self) -> f64 {
        self.chunks.tile_size().0 as f64 * self.pitch
    }

    /// The chunk whose corner is `(column, row)` times the [chunk size](Self::chunk_size). Every
    /// point is in one chunk, and may lie a few spacings outside that square.
    pub fn chunk(&self, column: i64, row: i64) -> Result<Chunk> {
        let half = CHUNK_RANGE / self.chunks.tile_size().0 as i64;
        for index in [column, row] {
            require(
                (-half..half).contains(&index),
                "a chunk's index",
                index,
                format_args!("within ±{half}"),
            )?;
        }
        let tile = TileId { column: column + half, row: row + half };
        let (solved, core) = (self.solve(self.chunks, tile)?, self.chunks.core(tile));
        let around = core.grown(self.engine.relaxer.as_ref().map_or(0, Relaxer::roam) as i64 + 1);
        let area = Area {
            origin: [around.left, around.top].map(|edge| edge as f64 * self.pitch),
            size: [around.width() as f64 * self.pitch; 2],
        };
        let (frame, _) = Frame::view(area, self.pitch, self.engine.relaxer.as_ref())?;
        let points = self.place(&frame, solved.marks().rows(core, core.top..core.bottom));
        Ok(Chunk { tile, points, receipt: solved.receipt().clone() })
    }

    fn tiled(&self, grid: TileGrid) -> Tiled<'_> {
        Tiled { engine: &self.engine, grid, halo: self.execution.halo, cautious: true }
    }

    fn solve(&self, grid: TileGrid, tile: TileId) -> Result<Solved> {
        let (job, idle) =
            (self.tiled(grid), || self.idle.lock().unwrap_or_else(PoisonError::into_inner));
        let spare = idle().pop();
        let mut worker = spare.map_or_else(|| job.worker(), Ok)?;
        let solved = job.solve(&mut worker, tile, 0)?;
        idle().push(worker);
        Ok(solved)
    }

    /// The lattice sees the density at its sites only, so the exact place gets the last word.
    fn place(&self, frame: &Frame, marks: impl Iterator<Item = Mark>) -> Vec<Point> {
        let allowed = |point: &Point| {
            self.field.as_ref().is_none_or(|field| field(point.x(), point.y()) > 0.0)
        };
        marks.filter_map(|mark| frame.place(mark)).filter(allowed).collect()
    }
}

impl PlaneBuilder {
    /// Replaces all settings, the seed and the quality among them.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { settings: self.settings.seed(seed), ..self }
    }

    /// Sets the quality.
    pub fn quality(self, quality: Quality) -> Self {
        Self { settings: self.settings.quality(quality), ..self }
    }

    /// Splits the points into equal classes, each of them blue noise.
    pub fn classes(self, classes: usize) -> Self {
        self.shares(equal_shares(classes))
    }

    /// Splits the points into classes in these proportions.
    pub fn shares(self, proportions: impl Into<Vec<f64>>) -> Self {
        Self { shares: proportions.into(), ..self }
    }

    /// Sets about how large a [`Chunk`] is. The default is 64 of the smallest spacings.
    pub fn chunk_size(self, side: f64) -> Self {
        Self { chunk_size: Some(side), ..self }
    }

    /// Sets how queries are computed. The default is the CPU, on the calling thread.
    pub fn execution(self, execution: Execution) -> Self {
        Self { execution, ..self }
    }

    /// Checks the parameters, and calibrates if no table holds for them.
    pub fn build(self) -> Result<Plane> {
        let Self { spacing, field, shares, chunk_size, mut settings, execution } = self;
        let backend = execution.open()?;
        if let Some((_, range)) = &field {
            let sparsest = positive("the least density", *range.start())?;
            require(
                sparsest <= positive("the greatest density", *range.end())?,
                "the least density",
                sparsest,
                "at most the greatest",
            )?;
        }
        let setting = settings
            .resolve_chain(&shares, if field.is_some() { 1.0 } else { DEFAULT_COUPLING })?;
        let shares = setting.shares().to_vec();
        let relaxation = settings.relax.resolve(settings.quality, field.is_some(), shares.len())?;
        let density = settings.resolve_lattice_density(if field.is_some() {
            0.06
        } else {
            gibbs_density(shares.len())
        })?;
        let pitch = positive("the spacing", spacing)? * density.sqrt();

        let side = (positive("the chunk size", chunk_size.unwrap_or(64.0 * spacing))? / pitch)
            .round()
            .clamp(1.0, 1e9) as i64;
        let domain =
            Domain::new(Rect::new(0, 0, 0, 0).grown(CHUNK_RANGE / side * side), Boundary::Plane)?;
        let chunks = TileGrid::new(domain, side as usize, side as usize)?;

        let (lattice, tones, relaxer) = if let Some((field, range)) = &field {
            let sparsest = density * range.start() / range.end();
            let cap =
                (SCALE_PER_SPACING / sparsest.min(0.99 * density).sqrt()).min(Table::BUILT_IN_CAP);
            settings.largest_scale.get_or_insert(cap.max(settings.scale.unwrap_or(0.0)));
            let tones = tones(field.clone(), *range.end(), pitch, shares.clone());
            let varying =
                Varying { density: tones.clone(), extent: None, full: density, densest: density };
            let (lattice, table) = Calibrating {
                settings: &mut settings,
                setting,
                execution: &execution,
                backend: &*backend,
            }
            .adaptive(varying)?;
            let range = [(table.law().capped_below() / shares.len() as f64).min(density), density];
            let per_tone = density / f64::from(FULL_TONE);
            (
                lattice,
                Some(tones),
                relaxation.map(|relaxation| {
                    Relaxer::adaptive(relaxation, domain, shares.len(), per_tone, range)
                }),
            )
        } else {
            let densities: Vec<f64> = shares.iter().map(|share| share * density).collect();
            let lattice = Calibrating {
                settings: &mut settings,
                setting,
                execution: &execution,
                backend: &*backend,
            }
            .uniform(density)?;
            (
                lattice,
                None,
                relaxation.map(|relaxation| Relaxer::uniform(relaxation, domain, &densities)),
            )
        };
        let relaxer =
            relaxer.map(|relaxer| relaxer?.with_simd(execution.instruction_set())).transpose()?;
        let engine =
            Engine { backend, lattice, density: tones, picture: None, balance: None, relaxer };
        let field = field.map(|(field, _)| field);
        Ok(Plane {
            engine,
            execution,
            settings,
            pitch,
            density,
            field,
            chunks,
            idle: Mutex::default(),
        })
    }
}

/// A field as the tones of classes at the centres of sites. NaN counts as 0.
fn tones(field: Arc<Field>, greatest: f64, pitch: f64, shares: Vec<f64>) -> Arc<dyn Density> {
    Arc::new(move |class: usize, x: i64, y: i64| {
        let share =
            (field((x as f64 + 0.5) * pitch, (y as f64 + 0.5) * pitch) / greatest).clamp(0.0, 1.0);
        (share * shares[class] * f64::from(FULL_TONE) + 0.5) as u16
    })
}

impl Chunk {
    /// Its points.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// Whether each of two chunks of one plane read, across their seam, what the other computed.
    /// Chunks that are too far apart to read each other agree.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let confirms = |a: &Self, b: &Self| a.receipt.is_confirmed_by(a.tile, b.tile, &b.receipt);
        confirms(self, other) && confirms(other, self)
    }
}
