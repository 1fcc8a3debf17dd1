//! Target densities, read a rectangle at a time.

use crate::{Coarse, Error, Rect};

/// The largest tone.
pub const FULL_TONE: u16 = u16::MAX;

/// The blocks of [`Density::read_blocks`] are 2 to this power sites wide.
pub const BLOCK_SHIFT: u32 = 4;

/// A target density for each class at every site, as a tone from 0 (no points) to [`FULL_TONE`].
///
/// A site's tone must not depend on the rectangle that it is read in.
pub trait Density: Send + Sync {
    /// Writes the tones of `class` over `rect` to `tones`, row by row.
    fn read(&self, class: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error>;

    /// Writes the mean tone of each of the aligned `squares`, which are 2^`level` sites wide, to
    /// `tones`, row by row. Override it where that is known without reading every site. The result
    /// may then be rounded otherwise, but must not depend on the rectangle.
    fn read_means(
        &self,
        class: usize,
        level: u32,
        squares: Rect,
        tones: &mut [u16],
    ) -> Result<(), Error> {
        let (mut sites, mut sums) = (Vec::new(), vec![0; squares.width()]);
        for (y, tones) in (squares.top..squares.bottom).zip(tones.chunks_mut(sums.len().max(1))) {
            let band = Rect { top: y, bottom: y + 1, ..squares }.refined(level);
            sites.resize(band.area(), 0);
            self.read(class, band, &mut sites)?;
            for row in sites.chunks(band.width()) {
                for (sum, part) in sums.iter_mut().zip(row.chunks(1 << level)) {
                    *sum += part.iter().copied().map(u64::from).sum::<u64>();
                }
            }
            for (tone, sum) in tones.iter_mut().zip(&mut sums) {
                *tone = ((std::mem::take(sum) + (1 << (2 * level) >> 1)) >> (2 * level)) as u16;
            }
        }
        Ok(())
    }

    /// Writes the summed tone of each of the aligned `blocks` to `sums`, row by row, counting only
    /// the sites `within`. Override it where the sums are known without reading every site.
    fn read_blocks(
        &self,
        class: usize,
        blocks: Rect,
        within: Rect,
        sums: &mut [u32],
    ) -> Result<(), Error> {
        let mut tones = Vec::new();
        for (sum, (x, y)) in sums.iter_mut().zip(blocks.sites()) {
            let sites = Rect::new(x, y, 1, 1).refined(BLOCK_SHIFT).intersection(&within);
            tones.resize(sites.area(), 0);
            if !sites.is_empty() {
                self.read(class, sites, &mut tones)?;
            }
            *sum = tones.iter().copied().map(u32::from).sum();
        }
        Ok(())
    }
}

impl<F: Fn(usize, i64, i64) -> u16 + Send + Sync> Density for F {
    fn read(&self, class: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error> {
        for (tone, (x, y)) in tones.iter_mut().zip(rect.sites()) {
            *tone = self(class, x, y);
        }
        Ok(())
    }
}

/// A density with the provided methods, for one that overrides them to fall back on.
pub struct BySites<'a>(pub &'a dyn Density);

impl Density for BySites<'_> {
    fn read(&self, class: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error> {
        self.0.read(class, rect, tones)
    }
}

/// A density known on one rectangle, continued over the plane.
#[derive(Clone, Debug)]
pub struct Extended<D> {
    inner: D,
    rect: Rect,
    /// Along each axis.
    mirrored: [bool; 2],
}

impl<D: Density> Extended<D> {
    /// Continues `inner` by reflecting it in the edges of `rect`.
    pub fn mirrored(inner: D, rect: Rect) -> Self {
        Self { inner, rect, mirrored: [true; 2] }
    }

    /// Continues `inner` by repeating `rect`.
    pub fn repeated(inner: D, rect: Rect) -> Self {
        Self { inner, rect, mirrored: [false; 2] }
    }

    /// Continues `inner` by repeating `rect` along each axis that `wraps`, and reflecting it along
    /// the others.
    pub fn along(inner: D, rect: Rect, wraps: [bool; 2]) -> Self {
        Self { inner, rect, mirrored: wraps.map(|wraps| !wraps) }
    }

    /// The coordinate inside `start..start + len` that `coordinate` shows.
    fn fold(&self, axis: usize, coordinate: i64, start: i64, len: usize) -> i64 {
        let len = len as i64;
        let phase =
            (coordinate - start).rem_euclid(if self.mirrored[axis] { 2 * len } else { len });
        start + if phase < len { phase } else { 2 * len - 1 - phase }
    }

    /// The coordinates inside that `from..to` shows, in runs that do not jump.
    fn runs(&self, axis: usize, from: i64, to: i64, start: i64, len: usize) -> Vec<Vec<i64>> {
        let folded: Vec<i64> = (from..to).map(|c| self.fold(axis, c, start, len)).collect();
        folded.chunk_by(|a, b| (a - b).abs() <= 1).map(<[i64]>::to_vec).collect()
    }
}

impl<D: Density> Density for Extended<D> {
    fn read_means(
        &self,
        class: usize,
        level: u32,
        squares: Rect,
        tones: &mut [u16],
    ) -> Result<(), Error> {
        let (rect, mirrored) = (self.rect.coarsened(level), self.mirrored);
        if rect.refined(level) != self.rect {
            return BySites(self).read_means(class, level, squares, tones);
        }
        let inner = Coarse { fine: &self.inner as &dyn Density, level };
        Extended { inner, rect, mirrored }.read(class, squares, tones)
    }

    fn read_blocks(
        &self,
        class: usize,
        blocks: Rect,
        within: Rect,
        sums: &mut [u32],
    ) -> Result<(), Error> {
        if within == self.rect {
            return self.inner.read_blocks(class, blocks, within, sums);
        }
        BySites(self).read_blocks(class, blocks, within, sums)
    }

    fn read(&self, class: usize, rect: Rect, tones: &mut [u16]) -> Result<(), Error> {
        if rect.intersection(&self.rect) == rect {
            return self.inner.read(class, rect, tones);
        }
        let span = |run: &[i64]| {
            run.iter().fold((i64::MAX, i64::MIN), |(a, b), &c| (a.min(c), b.max(c + 1)))
        };
        let column_runs = self.runs(0, rect.left, rect.right, self.rect.left, self.rect.width());
        let row_runs = self.runs(1, rect.top, rect.bottom, self.rect.top, self.rect.height());
        let mut piece = Vec::new();
        let mut first_row = 0;
        for rows in row_runs.iter().flat_map(|run| run.chunks(64)) {
            let mut first_column = 0;
            for columns in &column_runs {
                let ((left, right), (top, bottom)) = (span(columns), span(rows));
                let source = Rect { left, top, right, bottom };
                piece.resize(source.area(), 0);
                self.inner.read(class, source, &mut piece)?;
                for rising in columns.chunk_by(|a, b| a < b) {
                    for (row, &y) in (first_row..).zip(rows) {
                        let from = &piece[source.index(rising[0], y)..];
                        let to = &mut tones[row * rect.width() + first_column..][..rising.len()];
                        match to {
                            [only] => *only = from[0],
                            _ => to.copy_from_slice(&from[..rising.len()]),
                        }
                    }
                    first_column += rising.len();
                }
            }
            first_row += rows.len();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extensions_mirror_and_repeat() {
        let rect = Rect::new(1, 0, 3, 2);
        let inner = |_, x: i64, y: i64| (10 * y + x) as u16;
        let mut tones = [0; 9];
        Extended::mirrored(inner, rect).read(0, Rect::new(-1, 2, 9, 1), &mut tones).unwrap();
        assert_eq!(tones, [12, 11, 11, 12, 13, 13, 12, 11, 11]);
        Extended::repeated(inner, rect).read(0, Rect::new(-1, 2, 9, 1), &mut tones).unwrap();
        assert_eq!(tones, [2, 3, 1, 2, 3, 1, 2, 3, 1]);
    }
}
