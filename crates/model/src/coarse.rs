//! A density on a lattice whose sites are squares of the true ones.

use std::ops::Deref;

use crate::{BLOCK_SHIFT, Density, Error, Rect};

/// The means of a density over aligned squares of 2^`level` sites a side.
#[derive(Clone, Copy, Debug)]
pub struct Coarse<D> {
    /// The density.
    pub fine: D,
    /// At most [`BLOCK_SHIFT`].
    pub level: u32,
}

impl<D: Deref<Target: Density> + Send + Sync> Density for Coarse<D> {
    fn read(&self, class: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error> {
        match self.level {
            0 => self.fine.read(class, rect, tones),
            level => self.fine.read_means(class, level, rect, tones),
        }
    }

    fn read_blocks(
        &self,
        class: usize,
        blocks: Rect,
        within: Rect,
        sums: &mut [u32],
    ) -> Result<(), Error> {
        let (level, within) = (self.level, within.refined(self.level));
        if level == 0 {
            return self.fine.read_blocks(class, blocks, within, sums);
        }
        let fine = blocks.refined(level).intersection(&within.coarsened(BLOCK_SHIFT));
        let (mut parts, mut totals) = (vec![0; fine.area()], vec![0; blocks.area()]);
        self.fine.read_blocks(class, fine, within, &mut parts)?;
        for (row, y) in parts.chunks(fine.width().max(1)).zip(fine.top..) {
            // Most rows of a coarse picture are blank.
            if row.iter().fold(0, |any, part| any | part) > 0 {
                for (&part, x) in row.iter().zip(fine.left..) {
                    totals[blocks.index(x >> level, y >> level)] += u64::from(part);
                }
            }
        }
        for (sum, total) in sums.iter_mut().zip(totals) {
            *sum = total.div_ceil(1 << (2 * level)) as u32;
        }
        Ok(())
    }
}
