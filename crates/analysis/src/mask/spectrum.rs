//! The averaged periodogram of tiles of pixels, scaled so that white noise has power 1.

use rayon::prelude::*;
use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex32;

use crate::Raster;

const PICTURE_SIDE: usize = 240;
const MOST_RINGS: usize = 64;

pub(super) struct Spectrum {
    size: [usize; 2],
    /// By column and then by row, in the transform's order.
    power: Vec<f32>,
}

impl Spectrum {
    /// Of `tone(index, value)` over masks of one size. Absent if that is constant on one of them.
    pub(super) fn new(masks: &[Raster], tone: impl Fn(usize, f32) -> f32) -> Option<Self> {
        let size @ [width, height] = [masks[0].width(), masks[0].height()];
        let mut planner = FftPlannerScalar::new();
        let [across, down] = size.map(|side| planner.plan_fft_forward(side));
        let mut power = vec![0.0; width * height];
        for (index, mask) in masks.iter().enumerate() {
            let tones = || mask.values().iter().map(|&value| f64::from(tone(index, value)));
            let mean = tones().sum::<f64>() / power.len() as f64;
            let white = tones().map(|tone| (tone - mean).powi(2)).sum::<f64>();
            if white == 0.0 {
                return None;
            }
            let scale = (white * masks.len() as f64).sqrt().recip();
            let mut rows: Vec<_> =
                tones().map(|tone| Complex32::from(((tone - mean) * scale) as f32)).collect();
            rows.par_chunks_mut(width).for_each(|row| across.process(row));
            power.par_chunks_mut(height).enumerate().for_each(|(x, power)| {
                let mut column: Vec<_> = rows.iter().copied().skip(x).step_by(width).collect();
                down.process(&mut column);
                power.iter_mut().zip(column).for_each(|(power, sum)| *power += sum.norm_sqr());
            });
        }
        Some(Self { size, power })
    }

    /// The frequency in cycles a pixel and the power, of all but the constant term.
    fn terms(&self) -> impl Iterator<Item = (f64, f64)> {
        let frequency = |at: usize, side: usize| at.min(side - at) as f64 / side as f64;
        let columns = self.power.chunks(self.size[1]).enumerate();
        let terms = columns.flat_map(move |(x, column)| {
            column.iter().enumerate().map(move |(y, &power)| {
                let (u, v) = (frequency(x, self.size[0]), frequency(y, self.size[1]));
                ((u * u + v * v).sqrt(), f64::from(power))
            })
        });
        terms.skip(1)
    }

    pub(super) fn mean_below(&self, limit: f64) -> Option<f64> {
        crate::measures::mean(self.terms().filter(|term| term.0 < limit).map(|term| term.1))
    }

    pub(super) fn peak(&self) -> f64 {
        self.power.iter().copied().fold(0.0, f32::max).into()
    }

    /// The mean power of each ring, against its mean frequency.
    pub(super) fn radial(&self) -> Vec<[f64; 2]> {
        let count = MOST_RINGS.min(self.size[0].max(self.size[1]));
        let mut rings = vec![[0.0; 3]; count];
        for (frequency, power) in self.terms() {
            let ring = &mut rings[(frequency * 1.4 * count as f64) as usize];
            *ring = [ring[0] + frequency, ring[1] + power, ring[2] + 1.0];
        }
        rings.iter().filter(|ring| ring[2] > 0.0).map(|[f, power, n]| [f / n, power / n]).collect()
    }

    /// The whole plane with zero in the middle, averaged down or stretched to a square.
    pub(super) fn picture(&self) -> Raster {
        let covered = |pixel: usize, side: usize| {
            let first = pixel * side / PICTURE_SIDE;
            let end = ((pixel + 1) * side / PICTURE_SIDE).max(first + 1);
            (first..end).map(move |at| (at + side.div_ceil(2)) % side)
        };
        let [width, height] = self.size;
        Raster::from_fn(PICTURE_SIDE, PICTURE_SIDE, |x, y| {
            let block =
                covered(x, width).flat_map(|x| covered(y, height).map(move |y| x * height + y));
            crate::measures::mean(block.map(|at| self.power[at].into())).unwrap_or(0.0) as f32
        })
    }
}
