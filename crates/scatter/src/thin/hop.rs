//! Relaxed points take places of the cloud, and hop between them to get away from each other.

use rayon::prelude::*;

use super::cloud::Cloud;
use super::measure::median;
use crate::method::{Job, Point};
use crate::neighbours::{Crowd, Near, Probe};
use crate::vector::{greater, length, lesser, minus, power, square};

/// The nearest places that a point chooses from.
const OPTIONS: usize = 8;
const SWEEPS: usize = 3;
/// Points crowd each other within this many spacings, and are listed within that many.
const CROWDING: f64 = 1.3;
const LISTED: f64 = 1.7;
/// What it costs to be a spacing from the relaxed place, where a twin costs 1.
const TETHER: f64 = 0.25;

/// A point is squeezed if another is within this share of the usual gap. It then leaves its relaxed
/// place, for the one of these many that overlaps others least, within that share of the gap.
const SQUEEZED: f64 = 0.84;
const ESCAPES: usize = 24;
const OVERLAP: f64 = 0.93;
const ESCAPE_SWEEPS: usize = 12;

/// A different pick for each point. The cloud has more places than there are points.
pub(super) fn hop<const D: usize>(
    job: &Job<'_, D>,
    cloud: &Cloud<D>,
    points: &[Point<D>],
    spacing: f64,
) -> Vec<u32> {
    let options: Vec<[u32; OPTIONS]> =
        points.par_iter().map(|point| cloud.nearest(point.place.at, |_| true)).collect();
    let mut is_taken = vec![false; cloud.places.len()];
    let take = |(point, options): (&Point<D>, &[u32; OPTIONS])| {
        let near =
            options.iter().copied().find(|&pick| is_taken.get(pick as usize) == Some(&false));
        let pick =
            near.unwrap_or_else(|| cloud.nearest::<1>(point.place.at, |pick| !is_taken[pick])[0]);
        is_taken[pick as usize] = true;
        pick
    };
    let mut picks: Vec<u32> = points.iter().zip(&options).map(take).collect();

    let near = neighbours(job, cloud, &picks, spacing);
    let mut places: Vec<_> = picks.iter().map(|&pick| cloud.places[pick as usize]).collect();
    let (per_square, mut others) = (square([spacing]).recip(), Vec::new());
    for index in (0..SWEEPS).flat_map(|_| 0..points.len()) {
        others.clear();
        others.extend(
            near.of(index)
                .iter()
                .filter(|&&other| other as usize != index)
                .map(|&other| places[other as usize]),
        );
        let cost = |at: [f64; D]| {
            let crowding = others.iter().map(|&other| {
                let rest = greater(
                    0.0,
                    1.0 - square(minus(at, other)) * per_square / (CROWDING * CROWDING),
                );
                square([square([rest * rest])])
            });
            crowding.sum::<f64>() + TETHER * square(minus(at, points[index].place.at)) * per_square
        };
        let mut least = cost(places[index]);
        for pick in options[index].map(|pick| pick as usize) {
            if is_taken.get(pick) == Some(&false) && cost(cloud.places[pick]) < least {
                (is_taken[picks[index] as usize], is_taken[pick]) = (false, true);
                (least, picks[index], places[index]) =
                    (cost(cloud.places[pick]), pick as u32, cloud.places[pick]);
            }
        }
    }
    escape(cloud, &neighbours(job, cloud, &picks, spacing), &mut picks, &mut is_taken, spacing);
    picks
}

/// By the picks, and not the relaxed points, of which a few have strayed from the cloud.
fn neighbours<const D: usize>(
    job: &Job<'_, D>,
    cloud: &Cloud<D>,
    picks: &[u32],
    spacing: f64,
) -> Near {
    let probe = |&pick: &u32| Probe::new(&job.frame, cloud.places[pick as usize], LISTED * spacing);
    let probes: Vec<_> = picks.iter().map(probe).collect();
    Crowd::new(&job.frame, probes.iter().map(|probe| probe.at).collect()).near(&probes)
}

/// Parts the few pairs that are left far closer than the rest, as where a surface is tightly curved.
fn escape<const D: usize>(
    cloud: &Cloud<D>,
    near: &Near,
    picks: &mut [u32],
    is_taken: &mut [bool],
    spacing: f64,
) {
    let mut places: Vec<_> = picks.iter().map(|&pick| cloud.places[pick as usize]).collect();
    let others = |index: usize| {
        near.of(index).iter().map(|&other| other as usize).filter(move |&other| other != index)
    };
    let gap = |index: usize, places: &[[f64; D]]| {
        let squares = others(index).map(|other| square(minus(places[other], places[index])));
        squares.fold(spacing * spacing, lesser).sqrt()
    };
    let sample = (0..picks.len()).step_by(1 + picks.len() / 1024);
    let usual = median(sample.map(|index| gap(index, &places)).collect());
    let mut is_restless = vec![true; picks.len()];
    let count = picks.len();
    for index in (0..ESCAPE_SWEEPS).flat_map(|_| 0..count) {
        if !std::mem::take(&mut is_restless[index]) || gap(index, &places) >= SQUEEZED * usual {
            continue;
        }
        let cost = |at: [f64; D]| -> f64 {
            let overlap =
                |other: usize| greater(0.0, OVERLAP - length(minus(places[other], at)) / usual);
            others(index).map(|other| power(overlap(other), 3)).sum()
        };
        let options = cloud.nearest::<ESCAPES>(places[index], |pick| !is_taken[pick]);
        let options = options
            .into_iter()
            .filter_map(|pick| Some((cost(*cloud.places.get(pick as usize)?), pick)));
        let now = (cost(places[index]), picks[index]);
        let (_, best) = options.fold(now, |best, next| if next.0 < best.0 { next } else { best });
        if best != now.1 {
            (is_taken[now.1 as usize], is_taken[best as usize]) = (false, true);
            (picks[index], places[index]) = (best, cloud.places[best as usize]);
            near.of(index).iter().for_each(|&other| is_restless[other as usize] = true);
        }
    }
}
