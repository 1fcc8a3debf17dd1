//! One endless pattern, read a rectangle or a chunk at a time.

mod builder;
mod field;

use std::sync::Arc;

use bluegibbs_engine::{Atlas, Motion, Tiled};
use bluegibbs_model::{Boundary, Domain, Rect, require};
use bluegibbs_tile::{Job, Mark, Receipt, Schedule, Solved, TileGrid, TileId};

use crate::engine::tiles;
use crate::frame::{Area, Frame};
use crate::{Execution, Halo, Point, Result, Settings, distance};

pub use builder::PlaneBuilder;
use field::Field;

/// The most points of one query.
const MAX_QUERY: f64 = 2e8;

/// Chunks lie within this many sites of the origin.
const CHUNK_RANGE: i64 = 1 << 47;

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
/// Solved ground is kept in a [cache](PlaneBuilder::cache_bytes). A query that touches it is taken
/// for a step of a walk, and solves some way ahead, so most steps cost only a copy.
///
/// New ground may have no neighbour yet, so it gets a halo that is too narrow less than once in 10⁹
/// at the preset parameters. That chance is extrapolated from measurements. What is proven is that
/// pieces agree wherever they meet in the cache: their receipts are compared, and a piece that
/// differs is solved again. [`Chunk`]s carry receipts for you to compare.
pub struct Plane {
    atlas: Atlas,
    execution: Execution,
    settings: Settings,
    pitch: f64,
    density: f64,
    field: Option<Arc<Field>>,
    chunks: TileGrid,
}

/// What a [`Plane`] keeps, and what it has checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheReport {
    /// The bytes of points, receipts and tones.
    pub bytes: u64,
    /// How often the receipts of two pieces were compared.
    pub seams: u64,
    /// How often a piece was solved again because they differed.
    pub retries: u64,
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

    /// The state of the cache.
    pub fn cache_report(&self) -> CacheReport {
        let tones = self.field.as_ref().map_or(0, |field| field.blocks.bytes());
        let (seams, retries) = (self.atlas.seams(), self.atlas.retries());
        CacheReport { bytes: (self.atlas.bytes() + tones) as u64, seams, retries }
    }

    /// The points in `[x, x + width) × [y, y + height)`.
    ///
    /// If a receipt shows that an earlier answer was wrong, this query fails with
    /// [`Error::Tiling`](crate::Error::Tiling), and later ones get the mended ground.
    pub fn points_in(&self, x: f64, y: f64, width: f64, height: f64) -> Result<Vec<Point>> {
        let (frame, sites) = self.view(Area::new([x, y], [width, height])?)?;
        let most = sites.area() as f64 * self.density;
        require(
            most <= MAX_QUERY,
            "the number of points in a query",
            format_args!("{most:.1e}"),
            "at most 2e8",
        )?;
        let marks = self.marks(sites);
        self.place(&frame, marks.map(Vec::into_iter))
    }

    /// The marks of `sites`, and perhaps of some around them, row by row.
    fn marks(&self, sites: Rect) -> Result<Vec<Mark>> {
        let (engine, is_fixed) =
            (self.atlas.engine(), matches!(self.execution.halo, Halo::Fixed(_)));
        let is_coarse = engine.recipe().coarseness() > 0;
        let solved = if is_fixed && !is_coarse { sites } else { Atlas::aligned(sites) };
        let domain = Domain::new(solved, Boundary::Plane)?;
        let (grid, _) = tiles(engine, domain, self.density, &self.execution)?;
        // Under a fixed halo, points depend on the rectangle that they were solved in.
        if grid.count() == 1 && !is_fixed {
            return Ok(self.atlas.marks(sites)?);
        }
        let mut marks = Vec::new();
        Schedule::default()
            .with_threads(self.execution.thread_count())
            .run(&self.tiled(grid), &mut marks)?;
        Ok(marks)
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
        let core = self.chunks.core(tile);
        let around = core.grown(self.motion().map_or(0, |motion| motion.roam) as i64 + 1);
        let (frame, _) = self.view(Area {
            origin: [around.left, around.top].map(|edge| edge as f64 * self.pitch),
            size: [around.width() as f64 * self.pitch; 2],
        })?;
        let solved: Solved =
            self.atlas.with_worker(|worker| self.tiled(self.chunks).solve(worker, tile, 0))?;
        let points = self.place(&frame, Ok(solved.marks().rows(core, core.top..core.bottom)))?;
        Ok(Chunk { tile, points, receipt: solved.receipt().clone() })
    }

    fn motion(&self) -> Option<Motion> {
        self.atlas.engine().motion()
    }

    fn view(&self, area: Area) -> Result<(Frame, Rect)> {
        let (frame, sites) = Frame::view(area, self.pitch, self.motion())?;
        if self.settings.min_distance.is_some() {
            distance::check_sites(sites)?;
        }
        Ok((frame, sites))
    }

    fn tiled(&self, grid: TileGrid) -> Tiled<'_, bluegibbs_tile::Error> {
        let mut tiled = Tiled::new(self.atlas.engine(), grid);
        (tiled.halo, tiled.cautious) = (self.execution.halo, true);
        tiled
    }

    /// Ends a query. The lattice sees the density at its sites only, so the exact place gets the
    /// last word.
    fn place(
        &self,
        frame: &Frame,
        marks: Result<impl Iterator<Item = Mark>>,
    ) -> Result<Vec<Point>> {
        let Some(field) = &self.field else {
            return Ok(marks?.filter_map(|mark| frame.place(mark)).collect());
        };
        field.trim();
        let mut points = Vec::new();
        for point in marks?.filter_map(|mark| frame.place(mark)) {
            points.extend((field.density.at(point.x(), point.y())? > 0.0).then_some(point));
        }
        Ok(points)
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
