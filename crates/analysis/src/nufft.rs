//! Fourier sums over scattered points: spread onto a grid, transform, and undo the spreading.
//!
//! The kernel is the exponential of a semicircle. Amplitudes are right to about 1e-8 of white
//! noise's, so powers are meaningful down to about 1e-14.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use rayon::prelude::*;
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlannerScalar};

/// The kernel's width in cells.
const TAPS: usize = 12;
const OVERSAMPLING: f64 = 1.5;
const SHARPNESS: f64 = 0.97 * PI * TAPS as f64 * (1.0 - 0.5 / OVERSAMPLING);
/// Rows spread at a time, so that the whole grid is never held. At least `TAPS`.
const BAND: usize = 32;

/// A weighted point in the unit square.
pub(crate) type Source = ([f64; 2], f64);

/// Computes Σ weight · exp(−2πi k·position) for kx in `0..=reach[0]` and |ky| ≤ `reach[1]`.
pub(crate) struct Transform {
    x: Axis,
    y: Axis,
}

impl Transform {
    pub(crate) fn new(reach: [usize; 2]) -> Self {
        let mut planner = FftPlannerScalar::new();
        let [x, y] = reach.map(|reach| Axis::new(reach, &mut planner));
        Self { x, y }
    }

    /// Calls `visit(kx, sums, column)` for each kx, with the sums from the least ky to the
    /// greatest, and that kx's equally long part of `output`.
    pub(crate) fn for_each_column(
        &self,
        sources: &[Source],
        output: &mut [f64],
        visit: impl Fn(usize, &mut [Complex64], &mut [f64]) + Sync,
    ) {
        let bands = self.transform_rows(sources);
        let reach = self.y.gain.len() - 1;
        output.par_chunks_mut(2 * reach + 1).enumerate().for_each_init(
            || (Vec::new(), Vec::new(), self.y.scratch()),
            |(line, sums, scratch), (kx, column)| {
                line.clear();
                line.extend(bands.iter().flat_map(|band| &band[kx * BAND..][..BAND]));
                self.y.fft.process_with_scratch(line, scratch);
                sums.clear();
                sums.extend((0..=2 * reach).map(|at| {
                    let gain = self.x.gain[kx] * self.y.gain[at.abs_diff(reach)];
                    line[(at + self.y.cells - reach) % self.y.cells] / gain
                }));
                visit(kx, sums, column);
            },
        );
    }

    /// Each band's rows, transformed along x, stored by kx and then by row.
    fn transform_rows(&self, sources: &[Source]) -> Vec<Vec<Complex64>> {
        let mut members = vec![Vec::new(); self.y.cells / BAND];
        for source in sources {
            let first = self.y.first_cell(source.0[1]);
            let (top, bottom) = (first / BAND, (first + TAPS - 1) % self.y.cells / BAND);
            members[top].push(*source);
            if bottom != top {
                members[bottom].push(*source);
            }
        }
        let bands = members.into_par_iter().enumerate();
        bands.map(|(band, members)| self.transform_band(&self.spread(band, &members))).collect()
    }

    /// The rows of one band, each with `TAPS` extra cells that belong at its start.
    fn spread(&self, band: usize, members: &[Source]) -> Vec<f64> {
        let stride = self.x.cells + TAPS;
        let mut rows = vec![0.0; BAND * stride];
        for &([x, y], weight) in members {
            let (left, top) = (self.x.first_cell(x), self.y.first_cell(y));
            let across = self.x.taps(x);
            for (step, down) in self.y.taps(y).into_iter().enumerate() {
                let row = (top + step) % self.y.cells;
                if row / BAND == band {
                    let cells = &mut rows[row % BAND * stride + left..][..TAPS];
                    cells.iter_mut().zip(across).for_each(|(c, tap)| *c += weight * down * tap);
                }
            }
        }
        rows
    }

    fn transform_band(&self, rows: &[f64]) -> Vec<Complex64> {
        let cells = self.x.cells;
        let mut band = vec![Complex64::ZERO; self.x.gain.len() * BAND];
        let (mut line, mut scratch) = (vec![Complex64::ZERO; cells], self.x.scratch());
        // Two real rows share one complex transform, and symmetry parts them again.
        for (pair, both) in rows.chunks(2 * (cells + TAPS)).enumerate() {
            let (upper, lower) = both.split_at(cells + TAPS);
            let cell = |at: usize| Complex64::new(upper[at], lower[at]);
            (0..cells).for_each(|at| line[at] = cell(at));
            (0..TAPS).for_each(|at| line[at] += cell(cells + at));
            self.x.fft.process_with_scratch(&mut line, &mut scratch);
            for (kx, column) in band.chunks_mut(BAND).enumerate() {
                let mirror = line[(cells - kx) % cells].conj();
                column[2 * pair] = (line[kx] + mirror) * 0.5;
                column[2 * pair + 1] = (line[kx] - mirror) * Complex64::new(0.0, -0.5);
            }
        }
        band
    }
}

struct Axis {
    cells: usize,
    fft: Arc<dyn Fft<f64>>,
    /// The kernel's own transform at each frequency from 0 to the reach.
    gain: Vec<f64>,
}

impl Axis {
    fn new(reach: usize, planner: &mut FftPlannerScalar<f64>) -> Self {
        let mut bands = (OVERSAMPLING * (2 * reach + 1) as f64 / BAND as f64).ceil() as usize;
        while !has_small_factors(bands) {
            bands += 1;
        }
        let cells = bands * BAND;
        // The kernel is smooth and all but vanishes at its ends: the midpoint rule is enough.
        let nodes = (0..2 * TAPS).map(|node| (node as f64 + 0.5) / 4.0);
        let nodes: Vec<_> = nodes.map(|offset| (offset, 0.5 * kernel(offset))).collect();
        let gain = |k: usize| {
            let rate = TAU * k as f64 / cells as f64;
            nodes.iter().map(|(offset, weight)| weight * (rate * offset).cos()).sum()
        };
        Self { cells, fft: planner.plan_fft_forward(cells), gain: (0..=reach).map(gain).collect() }
    }

    fn scratch(&self) -> Vec<Complex64> {
        vec![Complex64::ZERO; self.fft.get_inplace_scratch_len()]
    }

    fn first_cell(&self, position: f64) -> usize {
        ((position * self.cells as f64) as usize + 1 + self.cells - TAPS / 2) % self.cells
    }

    fn taps(&self, position: f64) -> [f64; TAPS] {
        let first = 1.0 - (TAPS / 2) as f64 - (position * self.cells as f64).fract();
        std::array::from_fn(|tap| kernel(first + tap as f64))
    }
}

fn kernel(offset: f64) -> f64 {
    let relative = offset / (TAPS / 2) as f64;
    (SHARPNESS * ((1.0 - relative * relative).max(0.0).sqrt() - 1.0)).exp()
}

fn has_small_factors(mut number: usize) -> bool {
    for factor in [2, 3, 5] {
        while number.is_multiple_of(factor) {
            number /= factor;
        }
    }
    number == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_the_direct_sum() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut sources: Vec<Source> =
            (0..200).map(|_| ([random.f64(), random.f64()], random.f64())).collect();
        sources.extend([([0.0, 1.0], 1.0), ([1.0, 0.0], 1.0)]);
        for reach in [[3, 4], [31, 10], [20, 63]] {
            let mut errors = vec![f64::NAN; (reach[0] + 1) * (2 * reach[1] + 1)];
            Transform::new(reach).for_each_column(&sources, &mut errors, |kx, sums, errors| {
                for (at, error) in errors.iter_mut().enumerate() {
                    let ky = at as f64 - reach[1] as f64;
                    let term = |&([x, y], weight): &Source| {
                        Complex64::from_polar(weight, -TAU * (kx as f64 * x + ky * y))
                    };
                    *error = (sums[at] - sources.iter().map(term).sum::<Complex64>()).norm();
                }
            });
            assert!(errors.iter().all(|&error| error < 1e-6), "{reach:?}");
        }
    }
}
