//! How well a stipple keeps the tone of its image: kernel density estimates and their PSNR.

use crate::{Domain, PointSet, Raster};

/// The blurs at which PSNR is taken, in mean spacings.
const BLURS: [f64; 3] = [0.5, 1.0, 2.0];
/// Pixels are merged while a mean spacing keeps this many cells, which bounds the blur's cost.
const CELLS_PER_SPACING: f64 = 8.0;
/// The same for the edge gain, whose blurs are finer.
const DETAIL_CELLS_PER_SPACING: f64 = 24.0;
const PICTURE_SIDE: usize = 1024;
const PICTURE_CELLS_PER_SPACING: f64 = 32.0;

/// An image beside what the points of the first set make of it, at most 1,024 pixels a side.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reconstruction {
    /// The image's darkness.
    pub target: Raster,
    /// The points' density, blurred by half a mean spacing and given the target's histogram.
    pub matched: Raster,
    /// Ink less darkness, blurred by one mean spacing, without histogram matching.
    pub error: Raster,
}

impl Reconstruction {
    pub(crate) fn new(image: &Raster, set: &PointSet, domain: &Domain) -> Self {
        let to_fit = image.width().max(image.height()).div_ceil(PICTURE_SIDE);
        let grid = Grid::new(image, set, |spacing| {
            to_fit.max((spacing / PICTURE_CELLS_PER_SPACING) as usize)
        });
        let (target, ink) = (grid.target(), grid.ink(set, domain));
        let matched = match_histogram(grid.blur(&ink, BLURS[0]), &target);
        Self { error: grid.blur(&subtract(ink, &target), BLURS[1]), matched, target }
    }
}

/// The PSNR at each blur, from the mean squared error over the sets. Absent where it is infinite.
pub(crate) fn psnr(image: &Raster, sets: &[PointSet], domain: &Domain) -> [Option<f64>; 3] {
    let mut squared = [0.0; 3];
    for set in sets {
        let grid = Grid::new(image, set, |spacing| (spacing / CELLS_PER_SPACING) as usize);
        let error = subtract(grid.ink(set, domain), &grid.target());
        for (total, blur) in squared.iter_mut().zip(BLURS) {
            let blurred = grid.blur(&error, blur);
            let sum: f64 = blurred.values().iter().map(|&e| f64::from(e).powi(2)).sum();
            *total += sum / (blurred.values().len() * sets.len()) as f64;
        }
    }
    squared.map(|mean| Some(-10.0 * mean.log10()).filter(|decibels| decibels.is_finite()))
}

/// The ink's contrast over the image's, in the detail between blurs of a quarter and half a mean
/// spacing. Absent where the image has no such detail.
pub(crate) fn edge_gain(image: &Raster, set: &PointSet, domain: &Domain) -> Option<f64> {
    let grid = Grid::new(image, set, |spacing| (spacing / DETAIL_CELLS_PER_SPACING) as usize);
    let detail = |raster: Raster| subtract(grid.blur(&raster, 0.25), &grid.blur(&raster, 0.5));
    let (ink, target) = (detail(grid.ink(set, domain)), detail(grid.target()));
    let with_target = |other: &Raster| -> f64 {
        other.values().iter().zip(target.values()).map(|(&a, &b)| f64::from(a) * f64::from(b)).sum()
    };
    // A flat image still has the detail of rounding.
    let is_flat = image.values().iter().all(|&value| value == image.values()[0]);
    Some(with_target(&ink) / with_target(&target)).filter(|gain| gain.is_finite() && !is_flat)
}

/// The image's pixels, or coarser cells that they are shared among.
struct Grid<'a> {
    image: &'a Raster,
    cells: [usize; 2],
    /// Pixels per cell.
    pitch: [f64; 2],
    /// The mean spacing in pixels.
    spacing: f64,
    /// The two cells, and the share of each, that every column and every row of pixels goes to.
    shares: [Vec<[(usize, f32); 2]>; 2],
}

impl<'a> Grid<'a> {
    fn new(image: &'a Raster, set: &PointSet, merge: impl Fn(f64) -> usize) -> Self {
        let pixels = [image.width(), image.height()];
        let spacing = (image.values().len() as f64 / set.points().len() as f64).sqrt();
        let cells = pixels.map(|side| side.div_ceil(merge(spacing).max(1)));
        let pitch = [0, 1].map(|a| pixels[a] as f64 / cells[a] as f64);
        let shares = [0, 1].map(|a| {
            (0..pixels[a])
                .map(|pixel| straddle((pixel as f64 + 0.5) / pitch[a], cells[a]))
                .collect()
        });
        Self { image, cells, pitch, spacing, shares }
    }

    /// Gathers amounts, each at a pixel, into the mean per pixel of each cell.
    fn gather(&self, amounts: impl Iterator<Item = (usize, usize, f32)>) -> Raster {
        let mut raster = Raster::from_fn(self.cells[0], self.cells[1], |_, _| 0.0);
        let (values, per_pixel) =
            (raster.values_mut(), (self.pitch[0] * self.pitch[1]).recip() as f32);
        amounts.for_each(|(x, y, amount)| {
            for (column, row, share) in corners(self.shares[0][x], self.shares[1][y]) {
                values[row * self.cells[0] + column] += amount * share * per_pixel;
            }
        });
        raster
    }

    fn target(&self) -> Raster {
        let rows = self.image.values().chunks(self.image.width()).enumerate();
        self.gather(rows.flat_map(|(y, row)| row.iter().enumerate().map(move |(x, &v)| (x, y, v))))
    }

    /// The points, sharing the image's total darkness equally, each over its four nearest pixels.
    fn ink(&self, set: &PointSet, domain: &Domain) -> Raster {
        let each = (self.image.total() / set.points().len() as f64) as f32;
        let (width, height) = (self.image.width(), self.image.height());
        self.gather(set.points().iter().flat_map(|&point| {
            let [x, y] = domain.unit(point);
            corners(straddle(x * width as f64, width), straddle(y * height as f64, height))
                .map(|(x, y, share)| (x, y, share * each))
        }))
    }

    fn blur(&self, raster: &Raster, spacings: f64) -> Raster {
        raster.blurred(self.pitch.map(|pitch| {
            // Sharing pixels among cells has already blurred them by this variance.
            let spent = if pitch > 1.0 { 1.0 / 6.0 } else { 0.0 };
            ((spacings * self.spacing / pitch).powi(2) - spent).max(0.0).sqrt()
        }))
    }
}

/// The two cells whose centres lie around `position`, and the share of each.
pub(crate) fn straddle(position: f64, cells: usize) -> [(usize, f32); 2] {
    let before = (position - 0.5).floor();
    let past = (position - 0.5 - before) as f32;
    [(before, 1.0 - past), (before + 1.0, past)]
        .map(|(at, share)| ((at as usize).min(cells - 1), share))
}

fn corners(across: [(usize, f32); 2], down: [(usize, f32); 2]) -> [(usize, usize, f32); 4] {
    [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(x, y)| (across[x].0, down[y].0, across[x].1 * down[y].1))
}

fn subtract(mut from: Raster, other: &Raster) -> Raster {
    from.values_mut().iter_mut().zip(other.values()).for_each(|(value, other)| *value -= other);
    from
}

/// Gives each pixel the target's value of the same rank; equal pixels share their middle rank.
fn match_histogram(mut estimate: Raster, target: &Raster) -> Raster {
    let mut tones = target.values().to_vec();
    tones.sort_unstable_by(f32::total_cmp);
    let mut ranked: Vec<(f32, usize)> = estimate.values().iter().copied().zip(0..).collect();
    ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut rank = 0;
    for equal in ranked.chunk_by(|a, b| a.0 == b.0) {
        equal.iter().for_each(|&(_, at)| estimate.values_mut()[at] = tones[rank + equal.len() / 2]);
        rank += equal.len();
    }
    estimate
}
