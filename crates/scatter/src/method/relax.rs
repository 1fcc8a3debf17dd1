//! Points push each other, and lumps pull them through the same kernel.

use std::array::from_fn;

use rayon::prelude::*;

use super::calm::calm;
use super::schedule::Pace;
use super::start::Target;
use super::{Job, Point, spacing};
use crate::Error;
use crate::neighbours::{BLOCK, Crowd, Listing, kernels};
use crate::vector::{scaled, square, unit};
use crate::watch::Watch;

/// Once in this many steps points return to the shape, learn their spacing, and list what is near.
const PERIOD: usize = 4;
/// The longest step, in spacings.
const STRIDE: f64 = 0.3;

/// What a block of points keeps from step to step.
struct Block<const D: usize> {
    velocities: Vec<[f32; D]>,
    is_calm: Vec<bool>,
    pushes: Option<Listing<D>>,
    pulls: Option<Listing<D>>,
}

/// Moves the points. Gives the spacing of each part.
pub(super) fn relax<const D: usize>(
    job: &Job<'_, D>,
    points: &mut [Point<D>],
    target: Target<D>,
    watch: Watch<'_>,
) -> Result<Vec<f64>, Error> {
    let block = |points: &[Point<D>]| Block {
        velocities: vec![[0.0; D]; points.len()],
        is_calm: Vec::new(),
        pushes: None,
        pulls: None,
    };
    let mut blocks: Vec<_> = points.chunks(BLOCK).map(block).collect();
    let schedule = target.schedule;
    for first in (0..schedule.steps).step_by(PERIOD) {
        let mut crowd = crowd(job, points, &target);
        let mut next = crowd.places.clone();
        blocks.par_iter_mut().zip(points.par_chunks_mut(BLOCK)).try_for_each(
            |(block, points)| {
                block.list(job, points, &crowd, &target, first == 0);
                watch.report(first as f64 / schedule.steps as f64)
            },
        )?;
        for step in first..first + PERIOD {
            watch.report(step as f64 / schedule.steps as f64)?;
            let places = crowd.places.par_chunks(BLOCK).zip(next.par_chunks_mut(BLOCK));
            (&mut blocks, points.par_chunks(BLOCK), places).into_par_iter().for_each(
                |(block, points, places)| {
                    block.step(job, points, places, [&crowd, &target.lumps], schedule.pace(step));
                },
            );
            std::mem::swap(&mut crowd.places, &mut next);
        }
        points
            .par_iter_mut()
            .zip(crowd.places)
            .for_each(|(point, at)| job.land(point, job.frame.place(at)));
    }
    Ok(target.spacings)
}

/// The points, and after them the kept ones.
fn crowd<const D: usize>(job: &Job<'_, D>, points: &[Point<D>], target: &Target<D>) -> Crowd<D> {
    let places = points
        .par_iter()
        .map(|point| point.place.at)
        .chain(job.kept.par_iter().map(|kept| kept.at));
    let places: Vec<_> = places.map(|at| job.frame.fix(at)).collect();
    let grades = target.grades.as_ref().map(|grades| {
        let own = points.iter().map(|point| grades.of(point.part as usize));
        own.chain(job.kept.iter().map(|_| u8::MAX)).collect()
    });
    if !job.has_radii {
        return Crowd::new(&job.frame, places).graded(grades);
    }
    let weight =
        |index: usize| index.checked_sub(points.len()).map_or(1.0, |kept| target.kept[kept]);
    Crowd::weighted(
        &job.frame,
        places.into_iter().enumerate().map(|(index, at)| (at, weight(index))),
        grades,
    )
}

impl<const D: usize> Block<D> {
    fn list(
        &mut self,
        job: &Job<'_, D>,
        points: &mut [Point<D>],
        crowd: &Crowd<D>,
        target: &Target<D>,
        is_first: bool,
    ) {
        (self.pushes, self.pulls) = (None, None);
        if is_first {
            self.is_calm = calm(job, target, points);
        }
        let (mut pulled, listed) = (Vec::new(), target.schedule.listed);
        for (point, number) in points.iter_mut().zip(0_u16..) {
            let (part, spacing) = (point.part as usize, target.spacings[point.part as usize]);
            if self.is_calm[usize::from(number)]
                || job.may_be_even() && job.shape.is_even(part, point.place.at, listed * spacing)
            {
                point.spacing = spacing;
            } else {
                pulled.push(number);
            }
        }
        spacing::measure(job, target, points, &pulled, if is_first { 12 } else { 3 });
        let probe = |number: u16| (target.probe(job, &points[usize::from(number)], listed), number);
        let wraps = job.frame.is_felt_round;
        self.pushes = Some(Listing::new(crowd, (0..points.len() as u16).map(probe), wraps));
        self.pulls = Some(Listing::new(&target.lumps, pulled.into_iter().map(probe), wraps));
    }

    fn step(
        &mut self,
        job: &Job<'_, D>,
        points: &[Point<D>],
        (places, next): (&[[i32; D]], &mut [[i32; D]]),
        [crowd, lumps]: [&Crowd<D>; 2],
        pace: Pace,
    ) {
        let units = |point: &Point<D>| point.spacing * job.frame.scale;
        let kernels = kernels(points.iter().map(|point| pace.radius * units(point)));
        let mut forces = vec![[0.0; D]; points.len()];
        for (listing, sources, sign) in [(&self.pushes, crowd, 1.0), (&self.pulls, lumps, -1.0)] {
            listing.iter().for_each(|listing| {
                listing.add_pushes(sources, (places, &kernels), sign, &mut forces)
            });
        }
        for (index, (point, velocity)) in points.iter().zip(&mut self.velocities).enumerate() {
            let speed = |axis: usize| {
                pace.momentum * velocity[axis] + pace.rate as f32 * forces[index][axis]
            };
            let free = point.place.allow(from_fn(|axis| speed(axis).into()));
            let stride = STRIDE * units(point);
            let way =
                if square(free) > stride * stride { scaled(unit(free), stride) } else { free };
            *velocity = way.map(|x| x as f32);
            next[index] = from_fn(|axis| places[index][axis] + way[axis] as i32);
        }
    }
}
