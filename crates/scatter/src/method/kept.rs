//! What the points that were there before leave to the new ones.

use rayon::prelude::*;

use super::ground::Ground;
use super::{Job, Kept, Wish};
use crate::neighbours::{Crowd, Probe};
use crate::vector::{greater, length, power, root};

/// A ball of this radius in spacings is as large as a point's share, in one to three dimensions.
const OWN_BALL: [f64; 3] = [0.5, 0.564, 0.62];

/// About how many kept points lie on each part.
pub(super) fn census<const D: usize>(job: &Job<'_, D>, wish: &Wish<'_>) -> Vec<f64> {
    let mut kept = job.kept.clone();
    kept.par_sort_by(|a, b| a.at[0].total_cmp(&b.at[0]));
    let count = |(part, &mass): (usize, &f64)| {
        let spacing = match *wish {
            _ if mass == 0.0 || kept.is_empty() => return 0.0,
            Wish::Counts(counts) if counts[part] == 0 => return 0.0,
            Wish::Counts(counts) => root(mass / counts[part] as f64, job.dimension),
            Wish::Spacing(spacing) => spacing,
        };
        let ([low, high], slack) = (job.shape.bounds(part), 0.25 * spacing);
        let first = kept.partition_point(|kept| kept.at[0] < low[0] - slack);
        let within = kept[first..].iter().take_while(|kept| kept.at[0] <= high[0] + slack);
        let Some(piece) = job.any_piece(part) else { return 0.0 };
        let is_on = |kept: &&Kept<D>| {
            (0..D).all(|axis| (low[axis] - slack..=high[axis] + slack).contains(&kept.at[axis]))
                && job
                    .shape
                    .nearest(part, kept.at, piece)
                    .is_some_and(|place| length(job.frame.way(place.at, kept.at)) <= slack)
        };
        within.filter(is_on).map(|kept| weight(job, kept, spacing)).sum()
    };
    job.masses.par_iter().enumerate().map(count).collect()
}

/// A kept point counts as one, less the share that its radius has taken from the ground already.
pub(super) fn weight<const D: usize>(job: &Job<'_, D>, kept: &Kept<D>, spacing: f64) -> f64 {
    greater(0.0, 1.0 - power(kept.radius / (OWN_BALL[job.dimension - 1] * spacing), job.dimension))
}

/// Takes the mass from the lumps within a kept point's radius. Gives what is left of each part's.
pub(super) fn clear<const D: usize>(job: &Job<'_, D>, ground: &mut Ground<D>) -> Vec<f64> {
    let sums = |ground: &Ground<D>| -> Vec<f64> {
        let mut sums = vec![0.0; ground.parts.len()];
        ground.each().for_each(|(part, lump)| sums[part] += f64::from(lump.mass));
        sums
    };
    let before = sums(ground);
    let crowd = Crowd::new(&job.frame, ground.lumps.iter().map(|lump| lump.at).collect());
    let probes: Vec<_> =
        job.kept.iter().map(|kept| Probe::new(&job.frame, kept.at, kept.radius)).collect();
    for (kept, near) in job.kept.iter().zip(crowd.near(&probes).iter()) {
        for &index in near {
            let lump = &mut ground.lumps[index as usize];
            if length(job.frame.way(kept.at, job.frame.place(lump.at))) < kept.radius {
                lump.mass = 0.0;
            }
        }
    }
    let left = sums(ground).into_iter().zip(before).zip(&job.masses);
    left.map(|((after, before), mass)| if after > 0.0 { mass * after / before } else { 0.0 })
        .collect()
}

/// The weight of each kept point, by the spacing of the ground around it.
pub(super) fn weights<const D: usize>(job: &Job<'_, D>, ground: &Ground<D>) -> Vec<f32> {
    if !job.has_radii {
        return vec![1.0; job.kept.len()];
    }
    let crowd = Crowd::new(&job.frame, ground.lumps.iter().map(|lump| lump.at).collect());
    let spacings: Vec<f64> = ground.each().map(|(part, lump)| ground.spacing(part, lump)).collect();
    let finest = spacings.iter().copied().fold(f64::INFINITY, crate::vector::lesser);
    let probe = |kept: &Kept<D>| Probe::new(&job.frame, kept.at, kept.radius + finest);
    let near = crowd.near(&Vec::from_iter(job.kept.iter().map(probe)));
    let weight = |(kept, near): (&Kept<D>, &[u32])| {
        let spacing = near.iter().map(|&lump| spacings[lump as usize]).fold(finest, greater);
        weight(job, kept, spacing) as f32
    };
    job.kept.iter().zip(near.iter()).map(weight).collect()
}

/// The kept points for each unit of a lump's mass, blurred over `reach` spacings.
pub(super) fn cover<const D: usize>(
    job: &Job<'_, D>,
    ground: &Ground<D>,
    weights: &[f32],
    reach: f64,
) -> Vec<f64> {
    let places = job.kept.iter().map(|kept| job.frame.fix(kept.at));
    let kept = Crowd::weighted(&job.frame, places.zip(weights.iter().copied()), None);
    let lumps =
        Crowd::weighted(&job.frame, ground.lumps.iter().map(|lump| (lump.at, lump.mass)), None);
    let probe = |(part, lump): (usize, &crate::lumps::Lump<D>)| {
        Probe::fixed(&job.frame, lump.at, reach * ground.spacing(part, lump))
    };
    let probes: Vec<_> = ground.each().map(probe).collect();
    let sums = kept.held(&probes).into_iter().zip(lumps.held(&probes));
    sums.map(|(kept, mass)| f64::from(kept) / greater(f64::from(mass), 1e-3)).collect()
}

/// The points for each unit of mass at which the ground that is covered less takes `count` more.
pub(super) fn level(lumps: impl Iterator<Item = (f64, f64)> + Clone, count: f64) -> f64 {
    let mut level = f64::INFINITY;
    // Each round leaves out what is above the last level, so the level only falls.
    loop {
        let below = lumps.clone().filter(|&(_, cover)| cover < level);
        let (mass, kept) =
            below.fold((0.0, 0.0), |sum, (mass, cover)| (sum.0 + mass, sum.1 + mass * cover));
        let next = (count + kept) / mass;
        if next >= 0.9999 * level || next.is_nan() {
            return level;
        }
        level = next;
    }
}
