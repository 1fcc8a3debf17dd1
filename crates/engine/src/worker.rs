//! One thread's working memory, and the points that pass from stage to stage in it.

use bluegibbs_model::{Cached, Density, Point, Rect};
use bluegibbs_relax::{Crowd, Workspace};
use bluegibbs_tile::{LatticeWorker, TileGrid};

use crate::extents::Extent;
use crate::{Engine, Result};

/// One thread's working memory.
pub struct Worker {
    pub(crate) lattice: LatticeWorker,
    pub(crate) workspace: Workspace,
    pub(crate) crowd: Crowd,
    pub(crate) tones: Tones,
    pub(crate) points: Points,
    /// The last solve's [working window](crate::extents::Extents::working).
    pub(crate) window: Rect,
}

/// The tones around the tile, where the density varies.
pub(crate) struct Tones(pub(crate) Option<Cached>);

/// The points of one rectangle, row by row.
#[derive(Default)]
pub(crate) struct Points {
    pub(crate) rect: Rect,
    pub(crate) sites: Vec<Point>,
    /// One for each point, or none while they have not moved.
    pub(crate) shifts: Vec<[i16; 2]>,
}

impl Worker {
    pub(crate) fn new(engine: &Engine) -> Result<Self> {
        Ok(Self {
            lattice: LatticeWorker::new(&*engine.machine.backend)?,
            workspace: Workspace::default(),
            crowd: Crowd::default(),
            tones: Tones(None),
            points: Points::default(),
            window: Rect::default(),
        })
    }

    /// Frees the buffers of the stages, but keeps the points and the tones.
    pub(crate) fn release_stages(&mut self) -> Result<()> {
        (self.workspace, self.crowd) = Default::default();
        self.lattice.release()
    }

    /// Frees every buffer.
    pub(crate) fn release(&mut self) -> Result<()> {
        self.points = Points::default();
        self.tones = Tones(None);
        self.release_stages()
    }
}

impl Tones {
    pub(crate) fn get(&self) -> Option<&dyn Density> {
        self.0.as_ref().map(|cached| cached as &dyn Density)
    }
}

impl Points {
    /// Starts again, with no points in `rect`.
    pub(crate) fn clear(&mut self, rect: Rect) {
        self.rect = rect;
        self.sites.clear();
        self.shifts.clear();
    }

    /// Keeps the points that matter to `extent`, in its coordinates.
    pub(crate) fn crop(&mut self, grid: &TileGrid, extent: &Extent) {
        let from = std::mem::replace(&mut self.rect, extent.sites);
        if from == extent.sites && extent.catchment.is_none() {
            return;
        }
        let along = |axis, first, end| grid.places(&extent.sites, axis, first..end);
        let (columns, rows) = (along(0, from.left, from.right), along(1, from.top, from.bottom));
        self.retain(
            #[inline(always)]
            |point| {
                let (x, y) = (columns[usize::from(point.x)]?, rows[usize::from(point.y)]?);
                let site = || {
                    Rect::new(from.left + i64::from(point.x), from.top + i64::from(point.y), 1, 1)
                };
                (extent.catchment.is_none() || extent.matters(site())).then_some(Point {
                    x,
                    y,
                    ..point
                })
            },
        );
    }

    /// Keeps what `keep` makes of each point, in order, and the shifts of those.
    pub(crate) fn retain(&mut self, mut keep: impl FnMut(Point) -> Option<Point>) {
        let mut kept = 0;
        for index in 0..self.sites.len() {
            if let Some(point) = keep(self.sites[index]) {
                self.sites[kept] = point;
                if let Some(&shift) = self.shifts.get(index) {
                    self.shifts[kept] = shift;
                }
                kept += 1;
            }
        }
        self.sites.truncate(kept);
        self.shifts.truncate(kept);
    }
}
