//! How even some points are on a shape.

use std::f64::consts::TAU;

use rayon::prelude::*;

use crate::dice::Dice;
use crate::error::require;
use crate::lumps::Lump;
use crate::method::Job;
use crate::neighbours::{Crowd, Probe};
use crate::tree::sorted;
use crate::vector::{dot, length, lesser, root, square};
use crate::{Amount, Error, Lumps, Scatter, Shape};

/// The distance between neighbours in the densest packing, in spacings, in one to three dimensions.
const DENSEST: [f64; 3] = [1.0, 1.074_569_931_823_542, 1.122_462_048_309_373];
/// The σ of the blur in spacings, and how many of those it reaches.
const BLUR: f64 = 0.7;
const REACH: f64 = 4.5;
/// The places or waves that a score is a mean over.
const TRIALS: usize = 1500;

/// The scores of points that should be even on a shape.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// The least distance between points, where that of the densest packing of as many is 1.
    pub min_distance: f64,
    /// The mean distance to the nearest point, in the same unit.
    pub mean_distance: f64,
    /// The variance of the count under a Gaussian of 0.7 spacings, over that of independent points.
    pub blur_error: f64,
    /// In a space that wraps along every axis, the mean power below half the mean frequency.
    pub low_power: Option<f64>,
}

impl Scores {
    /// Scores points in space.
    ///
    /// # Errors
    /// There are fewer than two points, one is not finite, or the shape is empty.
    pub fn new(points: &[[f64; 3]], shape: &dyn Shape<3>) -> Result<Self, Error> {
        require!(points.len() > 1, Invalid, "it takes two points or more to have scores");
        require!(
            points.as_flattened().iter().all(|x| x.is_finite()),
            Shape,
            "a point is not finite"
        );
        let job = Scatter::new(Amount::Points(points.len() as u64)).job(shape)?;
        let (frame, spacing) = (&job.frame, root(job.mass() / points.len() as f64, job.dimension));
        let order = sorted(points.par_iter().map(|&at| frame.wrap(at)), shape.bounds(0));
        let points: Vec<_> =
            order.into_iter().map(|(_, index)| frame.wrap(points[index as usize])).collect();
        let crowd = Crowd::new(frame, points.iter().map(|&at| frame.fix(at)).collect());
        let (gaps, unit) =
            (gaps(&job, &crowd, &points, spacing), DENSEST[job.dimension - 1] * spacing);
        Ok(Self {
            min_distance: gaps.iter().copied().fold(f64::INFINITY, lesser) / unit,
            mean_distance: gaps.iter().sum::<f64>() / (unit * gaps.len() as f64),
            blur_error: blur_error(&job, &crowd, &points, spacing),
            low_power: low_power(frame.period, &points, spacing),
        })
    }
}

/// The distance from each point to the nearest other.
fn gaps(job: &Job<'_, 3>, crowd: &Crowd<3>, points: &[[f64; 3]], spacing: f64) -> Vec<f64> {
    let (mut gaps, mut open) = (vec![f64::INFINITY; points.len()], Vec::from_iter(0..points.len()));
    // A short search comes first, in case the points are in one heap.
    for radius in (0..40).map(|round| spacing * libm::scalbn(0.16, round)) {
        let near = crowd.near(&Vec::from_iter(
            open.iter().map(|&at| Probe::new(&job.frame, points[at], radius)),
        ));
        for (&own, near) in open.iter().zip(near.iter()) {
            let others = near.iter().filter(|&&other| other as usize != own);
            let ways = others.map(|&other| job.frame.way(points[own], points[other as usize]));
            gaps[own] = ways.map(length).fold(f64::INFINITY, lesser);
        }
        open.retain(|&own| gaps[own] > radius);
    }
    gaps
}

fn blur_error(job: &Job<'_, 3>, crowd: &Crowd<3>, points: &[[f64; 3]], spacing: f64) -> f64 {
    let (frame, room) = (&job.frame, (16 * points.len()).max(1 << 20));
    let cut = |side: f64| {
        let part = |part: usize| {
            let mut lumps =
                Lumps::new(*frame, job.shape.bounds(part)[0], side, job.dimension, room);
            job.shape.cut(part, &mut lumps);
            lumps.finish()
        };
        (0..job.masses.len())
            .filter(|&at| job.masses[at] > 0.0)
            .map(part)
            .collect::<Option<Vec<_>>>()
    };
    let finest = root(job.mass() / (0.4 * room as f64), job.dimension).max(0.2 * spacing);
    let lumps: Vec<Lump<3>> =
        (0..40).find_map(|round| cut(libm::scalbn(finest, round))).unwrap_or_default().concat();
    let total: f64 = lumps.iter().map(|lump| f64::from(lump.mass)).sum();

    // One place from each equal share of the mass.
    let (mut places, mut passed) = (Vec::new(), 0.0);
    for lump in &lumps {
        passed += f64::from(lump.mass) / total * TRIALS as f64;
        while places.len() as f64 + Dice(0).of(places.len()).share() < passed {
            places.push(frame.place(lump.at));
        }
    }
    let probes: Vec<_> =
        places.iter().map(|&at| Probe::new(frame, at, REACH * BLUR * spacing)).collect();
    let near_lumps = Crowd::new(frame, lumps.iter().map(|lump| lump.at).collect()).near(&probes);
    let (mut error, mut noise) = (0.0, 0.0);
    for ((at, near_points), near_lumps) in
        places.into_iter().zip(crowd.near(&probes).iter()).zip(near_lumps.iter())
    {
        let blur =
            |other| libm::exp(-0.5 * square(frame.way(at, other)) / square([BLUR * spacing]));
        let mut excess: f64 = near_points.iter().map(|&point| blur(points[point as usize])).sum();
        for lump in near_lumps.iter().map(|&lump| &lumps[lump as usize]) {
            let (weight, wanted) =
                (blur(frame.place(lump.at)), f64::from(lump.mass) / total * points.len() as f64);
            (excess, noise) = (excess - weight * wanted, noise + weight * weight * wanted);
        }
        error += excess * excess;
    }
    error / noise
}

fn low_power(period: [f64; 3], points: &[[f64; 3]], spacing: f64) -> Option<f64> {
    period.iter().all(|&period| period > 0.0).then_some(())?;
    let wave = |trial: usize| {
        let offset: [f64; 3] = Dice(1).of(trial).offset();
        let wave = [0, 1, 2]
            .map(|axis| libm::round(offset[axis] * (period[axis] / spacing + 1.0)) / period[axis]);
        (length(wave) > 0.0 && length(wave) < 0.5 / spacing).then_some(wave)
    };
    let power = |wave: [f64; 3]| {
        let turns = points.iter().map(|&at| libm::sincosf((TAU * dot(wave, at).fract()) as f32));
        let sum =
            turns.fold([0.0; 2], |[x, y], (sin, cos)| [x + f64::from(sin), y + f64::from(cos)]);
        square(sum) / points.len() as f64
    };
    let powers: Vec<f64> = (0..TRIALS).into_par_iter().filter_map(wave).map(power).collect();
    (!powers.is_empty()).then(|| powers.iter().sum::<f64>() / powers.len() as f64)
}
