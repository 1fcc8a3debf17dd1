//! Relaxed points take places of the cloud, and hop between them to get away from each other.

use rayon::prelude::*;

use super::cloud::Cloud;
use crate::method::{Job, Point};
use crate::neighbours::Probe;
use crate::vector::{greater, minus, square};

/// The nearest places that a point chooses from.
const OPTIONS: usize = 8;
const SWEEPS: usize = 3;
/// Points crowd each other within this many spacings, and are listed within that many.
const CROWDING: f64 = 1.3;
const LISTED: f64 = 1.6;
/// What it costs to be a spacing from the relaxed place, where a twin costs 1.
const TETHER: f64 = 0.25;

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

    let probes =
        points.iter().map(|point| Probe::new(&job.frame, point.place.at, LISTED * spacing));
    let near = job.crowd(points).near(&Vec::from_iter(probes));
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
    picks
}
