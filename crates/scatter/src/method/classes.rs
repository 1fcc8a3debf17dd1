//! Gives each point a class, so that the counts are exact and the classes evenly mixed.

use super::{Job, Point};
use crate::neighbours::Probe;
use crate::vector::{lesser, square};

/// Points of one class shun each other over this many spacings.
const REACH: [f64; 3] = [4.0, 2.8, 2.0];
/// Neighbours trade classes if they are this near, as a share of the strongest bond.
const TRADING: f64 = 0.03;
const SWEEPS: usize = 6;

/// The count of each class in each part. What rounding owes a class in one part is paid in the next.
pub(crate) fn split(totals: &[u64], shares: &[f64]) -> Vec<Vec<u64>> {
    let (sum, mut owed) = (shares.iter().sum::<f64>(), vec![0.0; shares.len()]);
    let mut counts = vec![Vec::with_capacity(totals.len()); shares.len()];
    for &total in totals {
        owed.iter_mut().zip(shares).for_each(|(owed, share)| *owed += total as f64 * share / sum);
        let own = super::share_out(
            total,
            &Vec::from_iter(owed.iter().map(|&owed| crate::vector::greater(1e-9, owed))),
        );
        for (class, count) in own.into_iter().enumerate() {
            owed[class] -= count as f64;
            counts[class].push(count);
        }
    }
    counts
}

/// `counts[class][part]` add up to the points of each part.
pub(crate) fn label<const D: usize>(
    job: &Job<'_, D>,
    points: &mut [Point<D>],
    counts: &[Vec<u64>],
) {
    if counts.len() < 2 {
        return;
    }
    let mut turn_of = vec![0; job.masses.len()];
    job.along_curve.iter().zip(0_u32..).for_each(|(&part, turn)| turn_of[part as usize] = turn);
    points.sort_by_key(|point| turn_of[point.part as usize]);
    for part in points.chunk_by_mut(|a, b| a.part == b.part) {
        let number = part[0].part as usize;
        // A class has its turns at even steps along the curve.
        let turns = counts.iter().zip(0..=u8::MAX).flat_map(|(counts, class)| {
            let (count, phase) =
                (counts[number], job.dice.of(3).of(number).of(class.into()).share());
            (0..count).map(move |turn| ((turn as f64 + phase) / count as f64, class))
        });
        let mut turns: Vec<_> = turns.collect();
        turns.sort_by(|a, b| a.0.total_cmp(&b.0));
        part.iter_mut().zip(turns).for_each(|(point, (_, class))| point.class = class);
    }
    trade(job, points, counts.len());
}

/// Neighbours of one part swap classes wherever that leaves fewer of a class together.
fn trade<const D: usize>(job: &Job<'_, D>, points: &mut [Point<D>], classes: usize) {
    let (frame, reach) = (&job.frame, REACH[job.dimension - 1]);
    let crowd = job.crowd(points);
    let probes =
        points.iter().map(|point| Probe::new(frame, point.place.at, reach * point.spacing));
    let near = crowd.near(&Vec::from_iter(probes));
    let bond = |a: &Point<D>, b: &Point<D>| {
        let radius = reach * lesser(a.spacing, b.spacing);
        let rest = 1.0 - lesser(1.0, square(frame.way(a.place.at, b.place.at)) / (radius * radius));
        (rest * rest) * (rest * rest)
    };
    let others = |index: usize| {
        near.of(index).iter().map(|&other| other as usize).filter(move |&other| other != index)
    };
    // Few classes are asked about at once, so the sums are made when needed.
    let mut around = vec![0.0; classes];
    let mut is_restless = vec![true; points.len()];
    for _ in 0..SWEEPS {
        for index in 0..points.len() {
            if !std::mem::take(&mut is_restless[index]) {
                continue;
            }
            let point = points[index];
            around.fill(0.0);
            others(index).for_each(|other| {
                around[usize::from(points[other].class)] += bond(&point, &points[other])
            });
            let mut best = (1e-9, index);
            for other in others(index) {
                let partner = &points[other];
                let (own, theirs) = (usize::from(point.class), usize::from(partner.class));
                if partner.part != point.part || own == theirs {
                    continue;
                }
                let shared = bond(&point, partner);
                // Any good trade is better for one of the two, which will then find it.
                let mut gain = around[own] - around[theirs] + shared;
                if shared < TRADING || gain <= 0.0 {
                    continue;
                }
                for third in
                    others(other).filter(|&third| third != index).map(|third| &points[third])
                {
                    let side = i32::from(third.class == partner.class)
                        - i32::from(third.class == point.class);
                    gain += f64::from(side) * bond(partner, third);
                }
                if gain > best.0 {
                    best = (gain, other);
                }
            }
            if best.1 != index {
                points[index].class = std::mem::replace(&mut points[best.1].class, point.class);
                others(index).chain(others(best.1)).for_each(|other| is_restless[other] = true);
            }
        }
    }
}
