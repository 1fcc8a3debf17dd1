//! A density at successively halved resolutions.
//!
//! Cells are aligned to the world, and each value is the same chain of IEEE operations whichever
//! rectangle it is computed in, so overlapping windows agree bit for bit.

use std::ops::Range;

use crate::{Density, Domain, Error, Rect, require};

/// A torus whose sides are multiples of this has a pyramid that repeats with it.
pub const PYRAMID_PERIOD: usize = 1 << Pyramid::DEPTH;

/// Rows of sites that are read at a time.
const BAND: i64 = 64;

/// Values on a rectangle of cells, row by row.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    rect: Rect,
    values: Vec<f32>,
}

impl Grid {
    /// Its cells.
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// The values of the cells `columns` in row `y`.
    #[inline]
    pub fn row(&self, y: i64, columns: Range<i64>) -> &[f32] {
        &self.values[self.rect.index(columns.start, y)..][..(columns.end - columns.start) as usize]
    }

    fn row_mut(&mut self, y: i64, columns: Range<i64>) -> &mut [f32] {
        let start = self.rect.index(columns.start, y);
        &mut self.values[start..][..(columns.end - columns.start) as usize]
    }

    fn reset(&mut self, rect: Rect) {
        self.rect = rect;
        crate::refill(&mut self.values, rect.area(), 0.0);
    }

    /// Fills `rows` from the next finer grid with the filter (1, 3, 3, 1)/8 along both axes.
    fn shrink(&mut self, finer: &Self, rows: Range<i64>, line: &mut Vec<f32>) {
        let (left, right) = (self.rect.left, self.rect.right);
        for y in rows {
            let [a, b, c, d] =
                [-1, 0, 1, 2].map(|dy| finer.row(2 * y + dy, 2 * left - 1..2 * right + 1));
            line.clear();
            line.extend(
                (a.iter().zip(b))
                    .zip(c.iter().zip(d))
                    .map(|((a, b), (c, d))| (a + d) + 3.0 * (b + c)),
            );
            let (pairs, _) = line.as_chunks::<2>();
            for ((out, p), q) in self.row_mut(y, left..right).iter_mut().zip(pairs).zip(&pairs[1..])
            {
                *out = ((p[0] + q[1]) + 3.0 * (p[1] + q[0])) * (1.0 / 64.0);
            }
        }
    }

    /// The value at `(x, y)` of a grid of twice this resolution, by bilinear interpolation.
    #[inline]
    pub fn enlarged(&self, x: i64, y: i64) -> f32 {
        let beside = |c: i64| (c >> 1) + if c & 1 == 0 { -1 } else { 1 };
        let at = |x, y| self.values[self.rect.index(x, y)];
        let column = |x| 0.75 * at(x, y >> 1) + 0.25 * at(x, beside(y));
        0.75 * column(x >> 1) + 0.25 * column(beside(x))
    }

    /// Row `y` at twice this grid's resolution, by bilinear interpolation.
    pub(crate) fn enlarged_row<'a>(
        &self,
        y: i64,
        columns: Range<i64>,
        [line, out]: &'a mut [Vec<f32>; 2],
    ) -> &'a [f32] {
        let first = (columns.start - 1) >> 1;
        let cells = first..(columns.end >> 1) + 1;
        let near = self.row(y >> 1, cells.clone());
        let far = self.row((y >> 1) + if y & 1 == 0 { -1 } else { 1 }, cells);
        line.clear();
        line.extend(near.iter().zip(far).map(|(near, far)| 0.75 * near + 0.25 * far));
        out.resize(2 * line.len(), 0.0);
        for ((pair, a), b) in out.as_chunks_mut::<2>().0.iter_mut().zip(&*line).zip(&line[1..]) {
            *pair = [0.75 * a + 0.25 * b, 0.25 * a + 0.75 * b];
        }
        &out[(columns.start - 2 * first - 1) as usize..][..(columns.end - columns.start) as usize]
    }
}

/// The summed tone of some classes, on grids whose cells are 2, 4, 8… sites wide.
#[derive(Clone, Debug, Default)]
pub struct Pyramid {
    grids: [Grid; Self::DEPTH as usize + 1],
    tones: Vec<u16>,
    line: Vec<f32>,
}

impl Pyramid {
    /// The most halvings.
    pub const DEPTH: u32 = 5;

    /// The variance along one axis, in sites², that the filters up to `level` add.
    pub fn variance(level: u32) -> f64 {
        f64::from((1u32 << (2 * level)) - 1) / 4.0
    }

    /// Computes at least the cells `wanted[k]` of each level `k`. Level 0 is the sites themselves.
    pub fn build(
        &mut self,
        density: &dyn Density,
        classes: Range<usize>,
        wanted: &[Rect; Self::DEPTH as usize + 1],
    ) -> Result<(), Error> {
        let mut rect = Rect::default();
        for level in (1..wanted.len()).rev() {
            rect = sources(rect).hull(&wanted[level]);
            self.grids[level].reset(rect);
        }
        let [sites, halved, ..] = &mut self.grids;
        for top in (rect.top..rect.bottom).step_by(BAND as usize / 2) {
            let band = Rect { top, bottom: rect.bottom.min(top + BAND / 2), ..rect };
            read_sum(density, classes.clone(), sources(band), sites, &mut self.tones)?;
            halved.shrink(sites, band.top..band.bottom, &mut self.line);
        }
        read_sum(density, classes, wanted[0], sites, &mut self.tones)?;
        for level in 2..wanted.len() {
            let (finer, coarser) = self.grids.split_at_mut(level);
            let rows = coarser[0].rect.top..coarser[0].rect.bottom;
            coarser[0].shrink(&finer[level - 1], rows, &mut self.line);
        }
        Ok(())
    }

    /// The grid whose cells are 2^`level` sites wide.
    pub fn level(&self, level: u32) -> &Grid {
        &self.grids[level as usize]
    }

    /// Refuses a torus whose pyramid would not repeat with it.
    pub fn check_period(domain: &Domain) -> Result<(), Error> {
        let (width, height) = (domain.rect().width(), domain.rect().height());
        let [across, down] = domain.boundary().wraps().map(usize::from);
        require(
            ((across * width) | (down * height)).is_multiple_of(PYRAMID_PERIOD),
            "each side of a torus with a smoothed density",
            format_args!("{width}x{height}"),
            format_args!("a multiple of {PYRAMID_PERIOD} sites"),
        )
    }

    /// Replaces level 1 by the surrounding tone, for the sites of `rect`; the pyramid must hold
    /// [`Smoothing::cells`] of it. From the coarsest level down, a cell's own value takes over
    /// from the coarser estimate as far as that estimate gives the cell enough points. Asking the
    /// cell itself would favour dark specks and over-ink texture.
    pub fn smooth(&mut self, smoothing: &Smoothing, rect: Rect) {
        let (cells, mut lines) = (smoothing.cells(rect), Default::default());
        for level in (1..smoothing.top as usize).rev() {
            let Rect { left, top, right, bottom } = cells[level];
            let fullness = (smoothing.fullness * f64::from(1u32 << (2 * level))) as f32;
            let (finer, coarser) = self.grids.split_at_mut(level + 1);
            for y in top..bottom {
                let wider = coarser[0].enlarged_row(y, left..right, &mut lines);
                for (own, &wider) in finer[level].row_mut(y, left..right).iter_mut().zip(wider) {
                    let trust = ((wider * fullness - 0.5) * (1.0 / 1.5)).clamp(0.0, 1.0);
                    *own = wider + trust * (*own - wider);
                }
            }
        }
    }
}

/// A blur that follows the local spacing: it spans about a fixed number of points everywhere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Smoothing {
    /// The share of those points that one site of tone 1 holds.
    fullness: f64,
    top: u32,
}

impl Smoothing {
    /// A blur over squares of about `points` points, no wider than the density `sparsest` needs.
    pub fn new(points: f64, density_per_tone: f64, sparsest: f64) -> Self {
        let top =
            (1..Pyramid::DEPTH).find(|level| sparsest * f64::from(1u32 << (2 * level)) >= points);
        Self { fullness: density_per_tone / points, top: top.unwrap_or(Pyramid::DEPTH) }
    }

    /// The cells of each level that smoothing `rect` reads.
    pub fn cells(&self, mut rect: Rect) -> [Rect; Pyramid::DEPTH as usize + 1] {
        let mut cells = [Rect::default(); Pyramid::DEPTH as usize + 1];
        for level in &mut cells[1..=self.top as usize] {
            rect = rect.grown(1).coarsened(1);
            *level = rect;
        }
        cells
    }
}

/// The finer cells that `cells` are filtered from.
fn sources(cells: Rect) -> Rect {
    if cells.is_empty() { Rect::default() } else { cells.refined(1).grown(1) }
}

fn read_sum(
    density: &dyn Density,
    classes: Range<usize>,
    rect: Rect,
    sum: &mut Grid,
    tones: &mut Vec<u16>,
) -> Result<(), Error> {
    sum.reset(rect);
    tones.resize(rect.area(), 0);
    for class in classes.filter(|_| !rect.is_empty()) {
        density.read(class, rect, tones)?;
        for (sum, &tone) in sum.values.iter_mut().zip(&*tones) {
            *sum += f32::from(tone);
        }
    }
    Ok(())
}
