//! Close pairs move apart, and those that cannot keep a promised distance lose a point.

use rayon::prelude::*;

use super::{Job, Point};
use crate::neighbours::{Crowd, Near, Probe};
use crate::vector::{greater, length, lesser, moved, square, unit};
use crate::watch::Watch;
use crate::{Error, Place};

/// Pairs part to this many spacings, in one to three dimensions.
const GAP: [f64; 3] = [0.8, 0.795, 0.83];
/// The share of an overlap that each point of a pair undoes in a round.
const YIELD: f64 = 0.55;
/// Neighbours are listed once for this many rounds, and this much farther than they matter.
const ROUNDS: usize = 6;
const SKIN: f64 = 1.15;
/// Pairs aim this far beyond a promised distance, or they would only ever approach it.
const OVERSHOOT: f64 = 1.015;
/// The lists that pairs may take to reach a promised distance on their own.
const PATIENCE: usize = 24;
/// After that, each list costs the pairs below one of these shares of the distance a point.
const THINNING: [f64; 7] = [0.7, 0.85, 0.92, 0.96, 0.98, 0.99, 0.995];

/// Parts the pairs that are much closer than the rest.
pub(super) fn part<const D: usize>(
    job: &Job<'_, D>,
    points: &mut [Point<D>],
    spacings: &[f64],
    watch: Watch<'_>,
) -> Result<(), Error> {
    // Where walls are close the local spacing is short, but there is room for the part's.
    let gap = |point: &Point<D>| {
        GAP[job.dimension - 1] * greater(point.spacing, spacings[point.part as usize])
    };
    let gaps: Vec<f64> = points.iter().map(gap).collect();
    for done in [0.0, 0.5] {
        watch.report(done)?;
        if Contacts::new(job, points, |index| gaps[index], false).push_apart(points, 2 * ROUNDS) {
            break;
        }
    }
    Ok(())
}

/// Makes the least distance and the kept points' radii hold, with as few points lost as it can.
pub(super) fn enforce<const D: usize>(
    job: &Job<'_, D>,
    points: &mut Vec<Point<D>>,
    watch: Watch<'_>,
) -> Result<(), Error> {
    let (mut thinning, mut faults) = (THINNING.into_iter(), [f64::INFINITY; 2]);
    for list in 0.. {
        watch.report(lesser(f64::from(list) / PATIENCE as f64, 1.0))?;
        let contacts = Contacts::promised(job, points);
        let shortfall = contacts.shortfall(points);
        if shortfall == 0.0 {
            break;
        }
        let is_stuck = list >= PATIENCE as u32 || shortfall > 0.8 * faults[0];
        faults = if is_stuck { [0.0; 2] } else { [faults[1], shortfall] };
        if !is_stuck {
            contacts.push_apart(points, ROUNDS);
            continue;
        }
        let share = thinning.next();
        contacts.drop_closer(points, share.unwrap_or(1.0), 0..points.len(), |_| true);
        if share.is_none() {
            break;
        }
        Contacts::promised(job, points).push_apart(points, ROUNDS);
    }
    Ok(())
}

/// The pairs that are, or may soon be, closer than they should.
pub(super) struct Contacts<'a, const D: usize, Gap> {
    job: &'a Job<'a, D>,
    /// The distance that a point wants. A pair wants the lesser of two.
    gap: Gap,
    is_promise: bool,
    points: Near,
    kept: Near,
}

impl<'a, const D: usize> Contacts<'a, D, ()> {
    /// For the distances that are promised. They have room for the rounding of a check.
    pub(super) fn promised(
        job: &'a Job<'a, D>,
        points: &[Point<D>],
    ) -> Contacts<'a, D, impl Fn(usize) -> f64 + Sync + use<D>> {
        let least = job.least;
        Contacts::new(job, points, move |_| least, true)
    }
}

impl<'a, const D: usize, Gap: Fn(usize) -> f64 + Sync> Contacts<'a, D, Gap> {
    fn new(job: &'a Job<'a, D>, points: &[Point<D>], gap: Gap, is_promise: bool) -> Self {
        let frame = &job.frame;
        let crowd = job.crowd(points);
        let probe = |(index, point): (usize, &Point<D>)| {
            Probe::new(frame, point.place.at, SKIN * gap(index))
        };
        let probes: Vec<_> = points.par_iter().enumerate().map(probe).collect();
        let kept = if job.kept.is_empty() {
            Near::default()
        } else if is_promise {
            let finest = points.iter().map(|point| point.spacing).fold(f64::INFINITY, lesser);
            let reach = |radius: f64| greater(radius, job.least) * OVERSHOOT + 0.5 * finest;
            let probes = job.kept.iter().map(|kept| Probe::new(frame, kept.at, reach(kept.radius)));
            crowd.near(&Vec::from_iter(probes)).transposed(points.len())
        } else {
            Crowd::new(frame, job.kept.iter().map(|kept| frame.fix(kept.at)).collect())
                .near(&probes)
        };
        Self { job, points: crowd.near(&probes), kept, gap, is_promise }
    }

    /// Visits the way from each neighbour to a point, the distance that they want, and the
    /// neighbour's number unless it is a kept point.
    fn each(
        &self,
        points: &[Point<D>],
        index: usize,
        mut visit: impl FnMut([f64; D], f64, Option<usize>),
    ) {
        /// Covers the rounding of anybody's check of a distance.
        const MARGIN: f64 = 1.0 + 1e-9;
        let (at, gap) = (points[index].place.at, (self.gap)(index));
        for other in self.points.of(index).iter().map(|&other| other as usize) {
            if other != index {
                let wanted = MARGIN * lesser(gap, (self.gap)(other));
                visit(self.job.frame.way(points[other].place.at, at), wanted, Some(other));
            }
        }
        for kept in self.kept.of(index).iter().map(|&kept| &self.job.kept[kept as usize]) {
            let radius = if self.is_promise { kept.radius } else { 0.0 };
            visit(self.job.frame.way(kept.at, at), MARGIN * greater(gap, radius), None);
        }
    }

    /// Says whether the points came to rest.
    fn push_apart(&self, points: &mut [Point<D>], rounds: usize) -> bool {
        let mut restless: Vec<u32> = (0..points.len() as u32).collect();
        let mut is_listed = vec![false; points.len()];
        for _ in 0..rounds {
            let shove = |&index: &u32| Some((index, self.shove(points, index as usize)?));
            let moves: Vec<_> = restless.par_iter().filter_map(shove).collect();
            restless.clear();
            for (index, place) in moves {
                points[index as usize].place = place;
                for &other in self.points.of(index as usize).iter().chain([&index]) {
                    if !std::mem::replace(&mut is_listed[other as usize], true) {
                        restless.push(other);
                    }
                }
            }
            restless.iter().for_each(|&index| is_listed[index as usize] = false);
        }
        restless.len() <= points.len() / 1024
    }

    /// Where a point goes if any neighbour is too close.
    fn shove(&self, points: &[Point<D>], index: usize) -> Option<Place<D>> {
        let (mut point, mut shove) = (points[index], None);
        self.each(points, index, |way, wanted, other| {
            let (least, aim) = if self.is_promise { (1.001, OVERSHOOT) } else { (0.995, 1.0) };
            if square(way) < square([least * wanted]) {
                let (distance, share) = (length(way), other.map_or(1.0, |_| YIELD));
                let way = if distance > 0.0 { way } else { self.job.dice.of(index).offset() };
                let sum = shove.unwrap_or([0.0; D]);
                shove = Some(moved(sum, unit(way), share * (aim * wanted - distance)));
            }
        });
        let shove = point.place.allow(shove?);
        let most = 0.5 * greater(point.spacing, self.job.least);
        let to = moved(point.place.at, shove, lesser(1.0, most / length(shove)));
        self.job.land(&mut point, to);
        Some(point.place)
    }

    /// The sum of the shares by which pairs are too close.
    fn shortfall(&self, points: &[Point<D>]) -> f64 {
        let own = |index| {
            let mut sum = 0;
            self.each(points, index, |way, wanted, _| {
                if length(way) < wanted {
                    sum += 1 + (65536.0 * (1.0 - length(way) / wanted)) as u64;
                }
            });
            sum
        };
        (0..points.len()).into_par_iter().map(own).sum::<u64>() as f64
    }

    /// Drops each point that is closer than `share` of their distance to a kept one, or to one that
    /// had an earlier turn and stays. The others stay if `admit` agrees.
    pub(super) fn drop_closer(
        &self,
        points: &mut Vec<Point<D>>,
        share: f64,
        turns: impl IntoIterator<Item = usize>,
        mut admit: impl FnMut(&Point<D>) -> bool,
    ) {
        let mut stays = vec![false; points.len()];
        for index in turns {
            let mut is_clear = true;
            self.each(points, index, |way, wanted, other| {
                is_clear &=
                    other.is_some_and(|other| !stays[other]) || length(way) >= share * wanted;
            });
            stays[index] = is_clear && admit(&points[index]);
        }
        let mut stays = stays.into_iter();
        points.retain(|_| stays.next() == Some(true));
    }
}
