//! The receipt of a stage that moves points.

use bluegibbs_dag::{Bins, change_hash};
use bluegibbs_model::{Rect, Window, make_room};
use bluegibbs_relax::Moved;
use bluegibbs_tile::{Receipt, Seams};

use crate::Result;
use crate::extents::Attempt;
use crate::signature::{SQUARE_SHIFT, Signature, Squares};
use crate::worker::Points;

/// One stage's part of one tile's receipt.
pub(super) struct Signing<'a> {
    /// The least and the greatest reach of any point in any tile.
    pub(super) reaches: [usize; 2],
    pub(super) attempt: &'a Attempt,
    pub(super) window: Window,
}

impl Signing<'_> {
    /// Keeps the shifts, and signs what became of the points.
    pub(super) fn sign(
        &self,
        moves: impl Iterator<Item = Moved>,
        points: &mut Points,
        signature: &mut Signature,
    ) -> Result<()> {
        let Self { reaches: [nearest, farthest], attempt, ref window } = *self;
        match signature {
            Signature::Tile(signed) if attempt.grid.count() == 1 => {
                make_room(&mut points.shifts, points.sites.len());
                points.shifts.extend(moves.map(|moved| moved.shift));
                signed.push(Receipt::default());
            }
            Signature::Tile(signed) => {
                let seams = Seams::new(&attempt.grid, attempt.tile, window, nearest, farthest)?;
                let (digests, reads) = self.hash(seams.bins(), moves, points);
                seams.sign(0, &digests, reads, signed.push_mut(Receipt::default()))?;
            }
            Signature::Region(signed) => {
                let (digests, reads) =
                    self.hash(&Squares::bins(window, SQUARE_SHIFT)?, moves, points);
                signed.push(Squares::new(window, SQUARE_SHIFT, &digests, [attempt.own, reads]));
            }
        }
        Ok(())
    }

    /// The digest of each bin, and the sites that the core read, as far as other cores own them.
    fn hash(
        &self,
        bins: &Bins,
        moves: impl Iterator<Item = Moved>,
        points: &mut Points,
    ) -> (Vec<u64>, Rect) {
        let (own, columns, rows) = (self.attempt.own, self.window.columns(), self.window.rows());
        let (mut digests, mut reads) = (vec![0u64; bins.count()], own);
        points.shifts.clear();
        points.shifts.extend(points.sites.iter().zip(moves).map(|(point, moved)| {
            let (column, row) = (usize::from(point.x), usize::from(point.y));
            let Some(bin) = bins.wanted_at(column, row) else { return moved.shift };
            let (x, y) = (columns.world(column), rows.world(row));
            let hash = change_hash(x, y ^ moved.history as i64, 0, 0, point.class + 1);
            digests[bin] = digests[bin].wrapping_add(hash);
            if own.contains(x, y) {
                reads = reads.hull(&Rect::new(x, y, 1, 1).grown(moved.reach.into()));
            }
            moved.shift
        }));
        (digests, reads)
    }
}
