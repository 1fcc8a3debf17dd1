//! One endless pattern, read a rectangle or a chunk at a time.

mod builder;

use std::sync::{Arc, Mutex, PoisonError};

use bluegibbs_engine::Engine;
use bluegibbs_model::{Boundary, Domain, require};
use bluegibbs_tile::{Job, Mark, Receipt, Schedule, Solved, TileGrid, TileId};

use crate::engine::{Tiled, Worker, tiles};
use crate::frame::{Area, Frame};
use crate::{Execution, Point, Result, Settings};

pub use builder::PlaneBuilder;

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

/// The points whose sites lie in one square of a [`Plane`], and a receipt for its seams.
#[derive(Clone, Debug, PartialEq)]
pub struct Chunk {
    tile: TileId,
    points: Vec<Point>,
    receipt: Receipt,
}

impl Plane {
    /// The settings with nothing left to a preset.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The points in `[x, x + width) × [y, y + height)`.
    pub fn points_in(&self, x: f64, y: f64, width: f64, height: f64) -> Result<Vec<Point>> {
        let (frame, sites) =
            Frame::view(Area::new([x, y], [width, height])?, self.pitch, self.engine.motion())?;
        let most = sites.area() as f64 * self.density;
        require(
            most <= MAX_QUERY,
            "the number of points in a query",
            format_args!("{most:.1e}"),
            "at most 2e8",
        )?;
        let grid = tiles(
            &self.engine,
            Domain::new(sites, Boundary::Plane)?,
            self.density,
            &self.execution,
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
        let around = core.grown(self.engine.motion().map_or(0, |motion| motion.roam) as i64 + 1);
        let area = Area {
            origin: [around.left, around.top].map(|edge| edge as f64 * self.pitch),
            size: [around.width() as f64 * self.pitch; 2],
        };
        let (frame, _) = Frame::view(area, self.pitch, self.engine.motion())?;
        let points = self.place(&frame, solved.marks().rows(core, core.top..core.bottom));
        Ok(Chunk { tile, points, receipt: solved.receipt().clone() })
    }

    fn tiled(&self, grid: TileGrid) -> Tiled<'_> {
        let mut tiled = Tiled::new(&self.engine, grid);
        (tiled.halo, tiled.cautious) = (self.execution.halo, true);
        tiled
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
