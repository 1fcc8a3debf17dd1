//! Nearest-neighbour distances and the pair correlation, in hexagonal spacings.

use std::f64::consts::PI;

use rayon::prelude::*;

use crate::patch::{HEXAGONAL_SPACING, Patch};

const NEAREST_BIN: f64 = 0.02;
const NEAREST_BINS: usize = 100;
const PAIR_BIN: f64 = 0.04;
const PAIR_BINS: usize = 100;
/// Centres are sampled until this many pairs are counted, which leaves noise well under 1%.
const PAIR_BUDGET: usize = 10_000_000;
/// A prime above any count, so that stepping by it visits every point once, well scattered.
const SCATTER: u64 = 2_654_435_761;

pub(crate) struct Nearest {
    pub(crate) min: f64,
    pub(crate) mean: f64,
    /// The probability density at the middle of each bin.
    pub(crate) density: Vec<[f64; 2]>,
}

/// Absent for a lone point, and for a window whose points all lie at its edges.
pub(crate) fn nearest(patch: &Patch) -> Option<Nearest> {
    let points = patch.points();
    let distances: Vec<f64> =
        (0..points.len()).into_par_iter().map(|at| patch.nearest(at) / HEXAGONAL_SPACING).collect();
    let min = distances.iter().copied().reduce(f64::min).filter(|min| min.is_finite())?;
    let (mut sum, mut count, mut bins) = (0.0, 0.0, [0.0; NEAREST_BINS]);
    for (distance, _) in distances.iter().zip(points).filter(|(_, p)| patch.is_interior(**p)) {
        sum += distance;
        count += 1.0;
        if let Some(bin) = bins.get_mut((distance / NEAREST_BIN) as usize) {
            *bin += 1.0;
        }
    }
    let density = centred(&bins, NEAREST_BIN).map(|[at, n]| [at, n / count / NEAREST_BIN]);
    (count > 0.0).then(|| Nearest { min, mean: sum / count, density: density.collect() })
}

/// The density of neighbours at each distance, relative to white noise, up to half the domain.
pub(crate) fn pair_correlation(patch: &Patch) -> Vec<[f64; 2]> {
    let (points, [width, height]) = (patch.points(), patch.size);
    if points.len() < 2 {
        return Vec::new();
    }
    let bin_width = PAIR_BIN * HEXAGONAL_SPACING;
    let mut bins = vec![0.0; PAIR_BINS.min((patch.short_side() / 2.0 / bin_width) as usize)];
    let reach = bins.len() as f64 * bin_width;
    let (mut centres, mut pairs) = (0, 0);
    while centres < points.len() && pairs < PAIR_BUDGET {
        let centre = (centres as u64 * SCATTER % points.len() as u64) as usize;
        let [x, y] = points[centre];
        centres += 1;
        patch.within([[x - reach, y - reach], [x + reach, y + reach]], |index, other| {
            let (dx, dy) = ((other[0] - x).abs(), (other[1] - y).abs());
            let bin = bins.get_mut(((dx * dx + dy * dy).sqrt() / bin_width) as usize);
            pairs += 1;
            if let Some(bin) = bin.filter(|_| index != Some(centre)) {
                // A window holds a pair at this offset in only this share of its positions.
                let seen =
                    if patch.periodic { 1.0 } else { (1.0 - dx / width) * (1.0 - dy / height) };
                *bin += 1.0 / seen;
            }
        });
    }
    let others = 1.0 - 1.0 / points.len() as f64;
    let expected =
        |at: f64| centres as f64 * others * 2.0 * PI * at * HEXAGONAL_SPACING * bin_width;
    centred(&bins, PAIR_BIN).map(|[at, found]| [at, found / expected(at)]).collect()
}

fn centred(bins: &[f64], width: f64) -> impl Iterator<Item = [f64; 2]> {
    bins.iter().enumerate().map(move |(bin, &value)| [(bin as f64 + 0.5) * width, value])
}
