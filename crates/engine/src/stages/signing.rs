//! The receipt of a stage that moves points.

use bluegibbs_dag::change_hash;
use bluegibbs_model::{Rect, Window};
use bluegibbs_relax::Moved;
use bluegibbs_tile::{Receipt, Seams};

use crate::Result;
use crate::extents::Attempt;
use crate::worker::Points;

/// One stage's part of one tile's receipt.
pub(super) struct Signing<'a> {
    pub(super) stage: u8,
    /// The least and the greatest reach of any point in any tile.
    pub(super) reaches: [usize; 2],
    pub(super) attempt: &'a Attempt,
    pub(super) window: Window,
}

impl Signing<'_> {
    /// Keeps the shifts, hashes what became of every point, and finds how far the core read.
    pub(super) fn sign(
        &self,
        moves: impl Iterator<Item = Moved>,
        points: &mut Points,
        receipt: &mut Receipt,
    ) -> Result<()> {
        let Self { stage, reaches: [nearest, farthest], attempt, ref window } = *self;
        let seams = Seams::new(&attempt.grid, attempt.tile, window, nearest, farthest)?;
        let (mut digests, mut reads) = (vec![0u64; seams.bins().count()], attempt.own);
        let (columns, rows) = (window.columns(), window.rows());
        points.shifts.clear();
        points.shifts.extend(points.sites.iter().zip(moves).map(|(point, moved)| {
            let (column, row) = (usize::from(point.x), usize::from(point.y));
            let (x, y) = (columns.world(column), rows.world(row));
            let hash = change_hash(x, y ^ moved.history as i64, 0, 0, point.class + 1);
            let digest = &mut digests[seams.bins().of(column, row)];
            *digest = digest.wrapping_add(hash);
            if attempt.own.contains(x, y) {
                reads = reads.hull(&Rect::new(x, y, 1, 1).grown(moved.reach.into()));
            }
            moved.shift
        }));
        Ok(seams.sign(stage, &digests, reads, receipt)?)
    }
}
