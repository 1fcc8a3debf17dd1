//! The first places: one from each equal share of a part's lumps, along the Z-order curve.

use rayon::prelude::*;

use super::grades::Grades;
use super::ground::Ground;
use super::schedule::Schedule;
use super::{Job, Point, kept};
use crate::Error;
use crate::neighbours::{Crowd, Probe};
use crate::vector::{greater, moved, root};

/// Kept points are blurred over this many spacings to find their gaps, and to find their density.
const GAPS: f64 = 1.7;
const DENSITY: f64 = 4.0;

/// A point comes from within this share of the middle of its own.
const JITTER: f64 = 0.3;

/// What the points are to match.
pub(super) struct Target<const D: usize> {
    /// The lumps, each weighed in points.
    pub(super) lumps: Crowd<D>,
    /// The spacing of each part where its density is 1.
    pub(super) spacings: Vec<f64>,
    pub(super) grades: Option<Grades>,
    /// The weight of each kept point.
    pub(super) kept: Vec<f32>,
    pub(super) schedule: Schedule,
}

impl<const D: usize> Target<D> {
    /// What a point feels within this many of its spacings.
    pub(super) fn probe(&self, job: &Job<'_, D>, point: &Point<D>, spacings: f64) -> Probe<D> {
        let least_grade =
            self.grades.as_ref().map_or(0, |grades| grades.least_felt(point.part as usize));
        Probe { least_grade, ..Probe::new(&job.frame, point.place.at, spacings * point.spacing) }
    }
}

/// Draws `counts` points in the parts, but none in a part that kept points have left no room in.
pub(super) fn start<const D: usize>(
    job: &Job<'_, D>,
    ground: Ground<D>,
    counts: &[u64],
) -> Result<(Vec<Point<D>>, Target<D>), Error> {
    let weights = kept::weights(job, &ground);
    let cover = |reach| (!job.kept.is_empty()).then(|| kept::cover(job, &ground, &weights, reach));
    let (narrow, wide) = (cover(GAPS), cover(DENSITY));
    let draw = |(part, &count): (usize, &u64)| {
        let lumps = ground.parts[part].lumps.clone();
        let covered = |cover: &Option<Vec<f64>>, index: usize| {
            (f64::from(ground.lumps[index].mass), cover.as_ref().map_or(0.0, |cover| cover[index]))
        };
        let density = kept::level(lumps.clone().map(|index| covered(&wide, index)), count as f64);
        if count == 0 || !density.is_finite() {
            let is_explained = count == 0 || job.has_distances();
            return is_explained.then_some((Vec::new(), 0.0)).ok_or(part);
        }
        // What the kept points lack on the whole goes into the gaps between them.
        let room = lumps.clone().map(|index| {
            let ((mass, wide), (_, narrow)) = (covered(&wide, index), covered(&narrow, index));
            let lack = greater(0.0, density - wide);
            mass * (lack + 3.0 * (wide - narrow)).clamp(0.01 * lack, 2.0 * lack)
        });
        let drawn = choose(job, part, room, count).into_par_iter().enumerate();
        let points = drawn.map(|(number, lump)| place(job, &ground, part, number, lump));
        Ok((points.collect::<Option<Vec<_>>>().ok_or(part)?, density))
    };
    let drawn: Vec<_> = counts.par_iter().enumerate().map(draw).collect();
    let drawn = drawn.into_iter().collect::<Result<Vec<_>, usize>>().map_err(|part| {
        let which = if counts.len() > 1 { format!("part {part}") } else { "the shape".into() };
        Error::Shape(format!("{which} is too thin to hold a point"))
    })?;
    let (mut parts, levels): (Vec<Vec<_>>, Vec<f64>) = drawn.into_iter().unzip();
    let mut points = Vec::new();
    for &part in &job.along_curve {
        let own = std::mem::take(&mut parts[part as usize]);
        if points.is_empty() {
            points = own;
        } else {
            points.extend(own);
        }
    }

    let spacing = |(cut, &level): (&super::ground::Cut, &f64)| match level {
        0.0 => 0.0,
        level => cut.side / root(level, job.dimension),
    };
    let spacings: Vec<f64> = ground.parts.iter().zip(&levels).map(spacing).collect();
    let (mut lumps, may_be_even) = (ground.lumps, job.may_be_even());
    for (cut, &level) in ground.parts.iter().zip(&levels) {
        lumps[cut.lumps.clone()].par_iter_mut().for_each(|lump| {
            let is_even = |spacing| {
                job.shape.is_even(0, job.frame.place(lump.at), ground.schedule.inland() * spacing)
            };
            let is_felt = !matches!(spacings[..], [spacing] if may_be_even && is_even(spacing));
            lump.mass *= if is_felt { level as f32 } else { 0.0 };
        });
    }
    let grades = Grades::new(&spacings);
    let graded = grades.as_ref().map(|grades| {
        let parts = job.along_curve.iter().map(|&part| part as usize);
        let of_part = |part: usize| {
            let felt =
                lumps[ground.parts[part].lumps.clone()].iter().filter(|lump| lump.mass > 0.0);
            std::iter::repeat_n(grades.of(part), felt.count())
        };
        parts.flat_map(of_part).collect()
    });
    lumps.retain(|lump| lump.mass > 0.0);
    let lumps =
        Crowd::weighted(&job.frame, lumps.into_iter().map(|lump| (lump.at, lump.mass)), graded);
    Ok((points, Target { lumps, grades, spacings, kept: weights, schedule: ground.schedule }))
}

/// The number of a lump from each of `count` equal shares of the `masses`.
fn choose<const D: usize>(
    job: &Job<'_, D>,
    part: usize,
    masses: impl Iterator<Item = f64> + Clone,
    count: u64,
) -> Vec<u32> {
    let (share, dice) = (masses.clone().sum::<f64>() / count as f64, job.dice.of(0).of(part));
    let mark =
        |number: usize| (number as f64 + 0.5 + JITTER * (dice.of(number).share() - 0.5)) * share;
    let (mut chosen, mut passed, mut last) = (Vec::with_capacity(count as usize), 0.0, 0);
    let mut next = mark(0);
    for (mass, lump) in masses.zip(0..).filter(|&(mass, _)| mass > 0.0) {
        (passed, last) = (passed + mass, lump);
        while next < passed && chosen.len() < count as usize {
            chosen.push(lump);
            next = mark(chosen.len());
        }
    }
    chosen.resize(count as usize, last);
    chosen
}

/// A point somewhere in a lump, or in one of the next if the shape has no place there.
fn place<const D: usize>(
    job: &Job<'_, D>,
    ground: &Ground<D>,
    part: usize,
    number: usize,
    lump: u32,
) -> Option<Point<D>> {
    let (before, after) = ground.lumps[ground.parts[part].lumps.clone()].split_at(lump as usize);
    let offset = job.dice.of(1).of(part).of(number).offset();
    after.iter().chain(before.iter().rev()).find_map(|lump| {
        let (centre, side) = (job.frame.place(lump.at), ground.side(part, lump));
        let land =
            |jitter| job.shape.nearest(part, moved(centre, offset, jitter * side), lump.piece);
        let (place, spacing) = (land(1.0).or_else(|| land(0.01))?, ground.spacing(part, lump));
        Some(Point { place, spacing, part: part as u32, class: 0 })
    })
}
