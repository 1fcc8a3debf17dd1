//! Whether the dots of a stipple crowd: the gaps between them, in local spacings.

use std::f64::consts::TAU;

use rayon::prelude::*;

use crate::raster::{gaussian, mirror};
use crate::tone::straddle;
use crate::tree::Tree;
use crate::{Domain, PointSet, Raster};

/// The Gaussians that are tried, four to the octave from half a pixel to 38 pixels.
const RUNGS: u8 = 26;
/// A dot is crowded if its gap is less than this.
const CROWDED: f64 = 0.5;

pub(crate) struct Gaps {
    pub(crate) least: f64,
    pub(crate) median: f64,
    pub(crate) crowded: f64,
}

/// Absent for a lone dot and for a blank image.
pub(crate) fn measure(image: &Raster, set: &PointSet, domain: &Domain) -> Option<Gaps> {
    let count = set.points().len();
    let one_dot = image.total() / count as f64;
    if count < 2 || one_dot <= 0.0 {
        return None;
    }
    let in_pixels = |&point: &[f64; 2]| {
        let [x, y] = domain.unit(point);
        [x * image.width() as f64, y * image.height() as f64]
    };
    let tree = Tree::new(set.points().iter().map(in_pixels).collect());
    let widths = (0..RUNGS).map(|rung| 0.5 * (f64::from(rung) / 4.0).exp2());
    let ladder: Vec<_> = widths.map(|width| (width, gaussian(width))).collect();
    let gap = |(index, &dot): (usize, &[f64; 2])| {
        let nearest = tree.nearest(dot, index, f64::INFINITY).sqrt();
        nearest / (TAU.sqrt() * width_holding(one_dot, image, dot, &ladder))
    };
    let mut gaps: Vec<f64> = tree.points().par_iter().enumerate().map(gap).collect();
    gaps.sort_unstable_by(f64::total_cmp);
    Some(Gaps {
        least: gaps[0],
        median: gaps[(count - 1) / 2].midpoint(gaps[count / 2]),
        crowded: gaps.partition_point(|&gap| gap < CROWDED) as f64 / count as f64,
    })
}

/// The width of the Gaussian, 1 at the dot, under which the image has this much darkness.
fn width_holding(darkness: f64, image: &Raster, dot: [f64; 2], ladder: &[(f64, Vec<f32>)]) -> f64 {
    let (mut last_width, mut last_held) = (ladder[0].0, 0.0);
    for (width, taps) in ladder {
        let held = TAU * width * width * blurred_at(image, dot, taps);
        if held >= darkness {
            return last_width + (width - last_width) * (darkness - last_held) / (held - last_held);
        }
        (last_width, last_held) = (*width, held.max(last_held));
    }
    last_width
}

/// The blurred image at one position. Blurring all of it at every width would cost far more.
fn blurred_at(image: &Raster, [x, y]: [f64; 2], taps: &[f32]) -> f64 {
    let ((left, across), (top, down)) =
        (weights(x, image.width(), taps), weights(y, image.height(), taps));
    let rows = image.values().chunks(image.width()).skip(top);
    let along = |row: &[f32]| row[left..].iter().zip(&across).map(|(v, w)| v * w).sum::<f32>();
    rows.zip(down).map(|(row, weight)| f64::from(weight * along(row))).sum()
}

/// The first pixel along an axis that the taps reach from a position, and the weights from there.
fn weights(position: f64, pixels: usize, taps: &[f32]) -> (usize, Vec<f32>) {
    let (centres, radius) = (straddle(position, pixels), taps.len() / 2);
    let first = centres[0].0.saturating_sub(radius);
    let mut weights = vec![0.0; pixels.min(centres[1].0 + radius + 1) - first];
    for (centre, share) in centres {
        for (tap, weight) in taps.iter().enumerate() {
            weights[mirror(centre + tap, radius, pixels) - first] += share * weight;
        }
    }
    (first, weights)
}
