//! The relaxation's part of a tile's receipt.

use bluegibbs_dag::change_hash;
use bluegibbs_model::{Axis, Point, Rect, Window};
use bluegibbs_relax::{Moved, Relaxer};
use bluegibbs_tile::{Receipt, Seams, TileGrid, TileId};

use crate::Result;

/// The stage of receipts that the relaxation signs; the lattice signs stage 0.
const RELAXED: u8 = 1;

/// Hashes what became of the points of a relaxed window, and finds how far its core read.
pub(super) struct Signer {
    seams: Seams,
    axes: [Axis; 2],
    own: Rect,
    digests: Vec<u64>,
    reads: Rect,
}

impl Signer {
    pub(super) fn new(
        relaxer: &Relaxer,
        (grid, tile): (&TileGrid, TileId),
        window: &Window,
        own: Rect,
    ) -> Result<Self> {
        let [nearest, farthest] = relaxer.reaches();
        let seams = Seams::new(grid, tile, window, nearest, farthest)?;
        let digests = vec![0; seams.bins().count()];
        Ok(Self { seams, axes: [window.columns(), window.rows()], own, digests, reads: own })
    }

    pub(super) fn sign(self, receipt: &mut Receipt) -> Result<()> {
        Ok(self.seams.sign(RELAXED, &self.digests, self.reads, receipt)?)
    }

    /// Returns the point's shift.
    pub(super) fn add(&mut self, point: &Point, moved: Moved) -> [i16; 2] {
        let (column, row) = (usize::from(point.x), usize::from(point.y));
        let (x, y) = (self.axes[0].world(column), self.axes[1].world(row));
        let digest = &mut self.digests[self.seams.bins().of(column, row)];
        *digest =
            digest.wrapping_add(change_hash(x, y ^ moved.history as i64, 0, 0, point.class + 1));
        if self.own.contains(x, y) {
            self.reads = self.reads.hull(&Rect::new(x, y, 1, 1).grown(moved.reach.into()));
        }
        moved.shift
    }
}
