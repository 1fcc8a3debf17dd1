//! Puts points into the gaps that the promised distances leave.

use rayon::prelude::*;

use super::ground::Ground;
use super::parting::Contacts;
use super::{Job, Point, kept};
use crate::neighbours::Probe;

/// Adds points on lumps, until each part has its count. Without `counts` it adds all that fit,
/// except where the density is meant to be lower.
pub(super) fn fill<const D: usize>(
    job: &Job<'_, D>,
    points: &mut Vec<Point<D>>,
    spacings: &[f64],
    counts: Option<&[u64]>,
) -> Result<(), crate::Error> {
    let (frame, found) = (&job.frame, job.census(points));
    let lacks = |part: usize| counts.is_none_or(|counts| found[part] < counts[part]);
    let spacings: Vec<f64> =
        (0..found.len()).map(|part| if lacks(part) { spacings[part] } else { 0.0 }).collect();
    let mut ground = Ground::cut(job, &spacings, true);
    if !job.may_be_even() {
        kept::clear(job, &mut ground);
    }

    // Most lumps are well within the distance of a point, and need not be put on the shape.
    let crowd = job.crowd(points);
    let probes = ground.lumps.iter().map(|lump| Probe::fixed(frame, lump.at, 0.95 * job.least));
    let near = crowd.near(&Vec::from_iter(probes));
    let is_free = |&((_, lump), near): &((usize, &crate::lumps::Lump<D>), &[u32])| {
        near.is_empty() && lump.mass > 0.0 && (counts.is_some() || !lump.is_weighted)
    };
    let free: Vec<_> =
        ground.each().zip(near.iter()).filter(is_free).map(|(lump, _)| lump).collect();
    let candidates = free.into_par_iter().filter_map(|(part, lump)| {
        let place = job.shape.nearest(part, frame.place(lump.at), lump.piece)?;
        Some(Point { place, spacing: ground.spacing(part, lump), part: part as u32, class: 0 })
    });
    let mut candidates: Vec<_> = candidates.collect();
    let mut turns: Vec<usize> = (0..points.len() + candidates.len()).collect();
    if counts.is_some() {
        // Only some are needed, and those should not all be in one corner.
        turns[points.len()..].sort_by_key(|&index| job.dice.of(2).of(index).0);
    }
    points.append(&mut candidates);

    let mut found = vec![0; found.len()];
    Contacts::promised(job, points).drop_closer(points, 1.0, turns, |point| {
        let part = point.part as usize;
        found[part] += 1;
        counts.is_none_or(|counts| found[part] <= counts[part])
    });
    Ok(())
}
