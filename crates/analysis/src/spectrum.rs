//! The averaged periodogram of some sets, scaled so that white noise has power 1.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use rustfft::num_complex::Complex64;

use crate::nufft::{Source, Transform};
use crate::{Domain, PointSet, Raster};

/// A larger set is cut into equal tapered windows, which bounds the memory of the transform.
const MAX_POINTS_AT_ONCE: f64 = 1_100_000.0;
/// A domain fewer mean spacings across than this has no low frequencies to measure.
const MIN_SPACINGS: f64 = 3.0;
const MAX_PICTURE_SIDE: usize = 255;

/// The half of the frequency plane with kx ≥ 0; the other half mirrors it.
pub(crate) struct Spectrum {
    /// By kx, then by ky from its least value.
    power: Vec<f64>,
    reach: [usize; 2],
    /// The length of a unit step in kx and in ky, in rings.
    step: [f64; 2],
    /// Rings per cycle per mean spacing: the root of the points in a window.
    pub(crate) rings_per_unit: f64,
    pub(crate) periodograms: usize,
    /// The windows across and down that each set was cut into.
    pub(crate) cuts: [usize; 2],
}

impl Spectrum {
    pub(crate) fn measure(sets: &[PointSet], domain: &Domain, count: f64) -> Option<Self> {
        Self::in_windows(sets, domain, count, MAX_POINTS_AT_ONCE)
    }

    fn in_windows(sets: &[PointSet], domain: &Domain, count: f64, limit: f64) -> Option<Self> {
        let sides = domain.spacings(count);
        if sides[0].min(sides[1]) < MIN_SPACINGS {
            return None;
        }
        let mut cuts = [1, 1];
        let window = |cuts: [usize; 2]| [0, 1].map(|axis| sides[axis] / cuts[axis] as f64);
        while count / (cuts[0] * cuts[1]) as f64 > limit {
            cuts[usize::from(window(cuts)[1] > window(cuts)[0])] += 1;
        }
        let rings_per_unit = (count / (cuts[0] * cuts[1]) as f64).sqrt();
        let step = window(cuts).map(|side| rings_per_unit / side);
        let reach = step.map(|step| ((2.0 * rings_per_unit).floor() / step) as usize);
        let power = vec![0.0; (reach[0] + 1) * (2 * reach[1] + 1)];
        let mut spectrum = Self { power, reach, step, rings_per_unit, periodograms: 0, cuts };

        let transform = Transform::new(reach);
        let tapered = !domain.is_periodic() || cuts != [1, 1];
        for set in sets {
            for cell in (0..cuts[0]).flat_map(|x| (0..cuts[1]).map(move |y| [x, y])) {
                spectrum.add(&transform, &sources(set, domain, cuts, cell, tapered), tapered);
            }
        }
        let periodograms = spectrum.periodograms as f64;
        spectrum.power.iter_mut().for_each(|power| *power /= periodograms);
        (spectrum.periodograms > 0).then_some(spectrum)
    }

    fn add(&mut self, transform: &Transform, sources: &[Source], tapered: bool) {
        let total: f64 = sources.iter().map(|(_, weight)| weight).sum();
        let white: f64 = sources.iter().map(|(_, weight)| weight * weight).sum();
        if white < 1e-12 {
            return;
        }
        self.periodograms += 1;
        transform.for_each_column(sources, &mut self.power, |kx, sums, power| {
            if tapered && kx <= 1 {
                remove_taper(kx, sums, total);
            }
            power.iter_mut().zip(sums).for_each(|(power, sum)| *power += sum.norm_sqr() / white);
        });
    }

    /// The number of whole rings, counting the one at the origin.
    pub(crate) fn rings(&self) -> usize {
        (2.0 * self.rings_per_unit) as usize
    }

    /// Visits all frequencies but zero: the squared radius in rings, the power, and the number
    /// of frequencies, 1 or 2, that it stands for.
    pub(crate) fn for_each(&self, mut visit: impl FnMut(f64, f64, f64)) {
        for (kx, column) in self.power.chunks(2 * self.reach[1] + 1).enumerate() {
            for (at, &power) in column.iter().enumerate() {
                let x = kx as f64 * self.step[0];
                let y = at.abs_diff(self.reach[1]) as f64 * self.step[1];
                if x > 0.0 || y > 0.0 {
                    visit(x * x + y * y, power, if kx == 0 { 1.0 } else { 2.0 });
                }
            }
        }
    }

    /// The whole plane, with zero in the middle and blanked, averaged down to a small square.
    pub(crate) fn picture(&self) -> Raster {
        let side = (2 * self.rings() + 1).min(MAX_PICTURE_SIDE);
        let covered = |pixel: usize, axis: usize| -> RangeInclusive<isize> {
            let per_pixel = (2 * self.reach[axis] + 1) as f64 / side as f64;
            let edge = |at: f64| (at * per_pixel) as isize - self.reach[axis] as isize;
            if per_pixel <= 1.0 {
                return edge(pixel as f64 + 0.5)..=edge(pixel as f64 + 0.5);
            }
            edge(pixel as f64)..=edge(pixel as f64 + 1.0) - 1
        };
        Raster::from_fn(side, side, |x, y| {
            let block = covered(x, 0).flat_map(|kx| covered(y, 1).map(move |ky| (kx, ky)));
            let (sum, count) = block.fold((0.0, 0.0), |(s, n), k| (s + self.at(k), n + 1.0));
            (sum / f64::max(count, 1.0)) as f32
        })
    }

    fn at(&self, (kx, ky): (isize, isize)) -> f64 {
        if (kx, ky) == (0, 0) {
            return 0.0;
        }
        let row = self.reach[1].wrapping_add_signed(if kx < 0 { -ky } else { ky });
        self.power[kx.unsigned_abs() * (2 * self.reach[1] + 1) + row]
    }
}

/// The points in one window, in its own unit square, with a Hann taper or equal weights.
fn sources(
    set: &PointSet,
    domain: &Domain,
    cuts: [usize; 2],
    cell: [usize; 2],
    tapered: bool,
) -> Vec<Source> {
    let local = |&point: &[f64; 2]| {
        let unit = domain.unit(point);
        [0, 1].map(|axis| unit[axis] * cuts[axis] as f64 - cell[axis] as f64)
    };
    let weight = |[x, y]: [f64; 2]| match tapered {
        true => ((PI * x).sin() * (PI * y).sin()).powi(2),
        false => 1.0,
    };
    let inside =
        set.points().iter().map(local).filter(|p| p.iter().all(|c| (0.0..=1.0).contains(c)));
    inside.map(|point| (point, weight(point))).collect()
}

/// Takes out the taper's own transform, which reaches one step from zero. The mean that scales
/// it comes from the same points and absorbs some of their noise, which is then restored.
fn remove_taper(kx: usize, sums: &mut [Complex64], total: f64) {
    let middle = sums.len() / 2;
    for (at, sum) in sums[middle - 1..=middle + 1].iter_mut().enumerate() {
        let steps = (kx + at.abs_diff(1)) as i32;
        if steps > 0 {
            let (taper, correlation) = ((-0.5f64).powi(steps), (-2.0f64 / 3.0).powi(steps));
            let noise_left = 1.0 + taper * taper - 2.0 * taper * correlation;
            *sum = (*sum - total * taper) / noise_left.sqrt();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Edges;
    use crate::radial::Radial;

    #[test]
    fn a_set_cut_into_windows_scores_like_the_whole() {
        let mut random = fastrand::Rng::with_seed(2);
        let cells = (0..40_000).map(|cell| [cell % 250, cell / 250].map(f64::from));
        let sets = [PointSet::new(cells.map(|cell| cell.map(|c| c + random.f64()))).unwrap()];
        let domain = Domain::resolve(None, Some([250.0, 160.0]), Edges::Periodic, &sets).unwrap();
        let whole = Spectrum::measure(&sets, &domain, 40_000.0).unwrap();
        let cut = Spectrum::in_windows(&sets, &domain, 40_000.0, 7000.0).unwrap();
        assert_eq!((whole.cuts, cut.cuts, cut.periodograms), ([1, 1], [3, 2], 6));
        let low_power = |spectrum| Radial::new(spectrum).low_power.unwrap();
        approx::assert_relative_eq!(low_power(&cut), low_power(&whole), max_relative = 0.04);
    }
}
