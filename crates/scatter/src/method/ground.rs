//! The lumps of all parts.

use std::ops::Range;

use rayon::prelude::*;

use super::schedule::Schedule;
use super::{Job, Wish, kept, share_out};
use crate::lumps::Lump;
use crate::vector::{greater, lesser, longest_side, power, root};
use crate::{Error, Lumps};

/// The lumps that any part may have beyond its points' share.
const SPARE_LUMPS: f64 = 256.0;

/// How one part was cut.
#[derive(Clone, Default)]
pub(super) struct Cut {
    pub(super) lumps: Range<usize>,
    /// The side of a lump at density 1. A lump's mass is in lines, squares or cubes of this side.
    pub(super) side: f64,
}

pub(super) struct Ground<const D: usize> {
    pub(super) lumps: Vec<Lump<D>>,
    pub(super) parts: Vec<Cut>,
    pub(super) schedule: Schedule,
    /// The parts in the order of their lumps.
    order: Vec<u32>,
}

impl<const D: usize> Ground<D> {
    /// The ground that is clear of the kept points' radii, and the count of each part.
    pub(super) fn for_wish(job: &Job<'_, D>, wish: &Wish<'_>) -> Result<(Self, Vec<u64>), Error> {
        let (parts, is_cleared) = (0..job.masses.len(), job.has_radii);
        let held = kept::census(job, wish);
        match *wish {
            Wish::Spacing(spacing) => {
                let points = job.masses.iter().sum::<f64>() / power(spacing, job.dimension);
                let spacings = vec![spacing; parts.len()];
                let mut ground = Self::cut_for(job, &spacings, false, Schedule::of(job, points));
                let left =
                    if is_cleared { kept::clear(job, &mut ground) } else { job.masses.clone() };
                let room = |part: usize| left[part] / power(spacing, job.dimension) - held[part];
                let shares: Vec<f64> = parts.map(|part| greater(0.0, room(part))).collect();
                let least = u64::from(job.kept.is_empty());
                let total = (libm::round(shares.iter().sum()) as u64).max(least);
                Ok((ground, share_out(total, if least > 0 { &job.masses } else { &shares })))
            }
            Wish::Counts(counts) => {
                let spacings = |masses: &[f64]| -> Vec<f64> {
                    let each = |part: usize| match counts[part] {
                        0 => 0.0,
                        count => root(masses[part] / (count as f64 + held[part]), job.dimension),
                    };
                    parts.clone().map(each).collect()
                };
                let schedule = Schedule::of(job, counts.iter().sum::<u64>() as f64);
                let mut ground = Self::cut_for(job, &spacings(&job.masses), false, schedule);
                if is_cleared {
                    // The points will be closer than was thought, and need finer lumps.
                    let left = kept::clear(job, &mut ground);
                    let left =
                        parts.clone().map(|part| greater(left[part], job.masses[part] / 16.0));
                    ground = Self::cut(job, &spacings(&Vec::from_iter(left)), false);
                    kept::clear(job, &mut ground);
                }
                Ok((ground, counts.to_vec()))
            }
        }
    }

    /// Cuts each part for its spacing, or not at all if that is 0. Unless `is_thorough`, a part is
    /// cut only as finely as its points need, however thin it is.
    pub(super) fn cut(job: &Job<'_, D>, spacings: &[f64], is_thorough: bool) -> Self {
        Self::cut_for(job, spacings, is_thorough, Schedule::usual(job.dimension))
    }

    fn cut_for(job: &Job<'_, D>, spacings: &[f64], is_thorough: bool, schedule: Schedule) -> Self {
        let cut = |&part: &u32| {
            let (part, spacing) = (part as usize, spacings[part as usize]);
            if spacing == 0.0 || job.masses[part] == 0.0 {
                return (Vec::new(), 0.0);
            }
            let (bounds, points) =
                (job.shape.bounds(part), job.masses[part] / power(spacing, job.dimension));
            let points = if is_thorough { job.most_points as f64 } else { points };
            let room = (schedule.most_lumps * lesser(points, job.most_points as f64) + SPARE_LUMPS)
                as usize;
            let mut side = lesser(schedule.side * spacing, longest_side(bounds) / 3.0);
            loop {
                let mut lumps = Lumps::new(job.frame, bounds[0], side, job.dimension, room);
                job.shape.cut(part, &mut lumps);
                match lumps.finish() {
                    Some(lumps) => return (lumps, side),
                    None if side > job.frame.side => return (Vec::new(), side),
                    None => side *= 1.3,
                }
            }
        };
        let cuts: Vec<_> = job.along_curve.par_iter().map(cut).collect();
        let mut ground = Self {
            lumps: Vec::new(),
            parts: vec![Cut::default(); cuts.len()],
            schedule,
            order: job.along_curve.clone(),
        };
        let total: usize = cuts.iter().map(|(lumps, _)| lumps.len()).sum();
        for ((lumps, side), &part) in cuts.into_iter().zip(&job.along_curve) {
            let first = ground.lumps.len();
            ground.parts[part as usize] = Cut { lumps: first..first + lumps.len(), side };
            if first == 0 {
                ground.lumps = lumps;
                ground.lumps.reserve_exact(total - ground.lumps.len());
            } else {
                ground.lumps.extend(lumps);
            }
        }
        ground
    }

    /// Each lump with its part, in order.
    pub(super) fn each(&self) -> impl Iterator<Item = (usize, &Lump<D>)> {
        let parts = self.order.iter().map(|&part| (part as usize, &self.parts[part as usize]));
        parts.flat_map(|(part, cut)| {
            self.lumps[cut.lumps.clone()].iter().map(move |lump| (part, lump))
        })
    }

    /// The side of a lump's cube.
    pub(super) fn side(&self, part: usize, lump: &Lump<D>) -> f64 {
        self.parts[part].side * f64::from(1 << lump.level)
    }

    /// The spacing that a lump was cut for.
    pub(super) fn spacing(&self, part: usize, lump: &Lump<D>) -> f64 {
        self.side(part, lump) / self.schedule.side
    }
}
