//! The method: lumps, a start, relaxation, parting, and then classes and an order.

mod calm;
mod classes;
mod fill;
mod grades;
mod ground;
mod job;
mod kept;
mod order;
mod parting;
mod rehome;
mod relax;
mod schedule;
mod spacing;
mod start;

pub(crate) use classes::{label, split};
pub use job::share_out;
pub(crate) use job::{Job, Kept, Point, Wish};
pub(crate) use order::{order, ordered};
pub(crate) use spacing::HOLDS_ONE;

use crate::Error;
use crate::watch::Watch;
use ground::Ground;

const REHOMINGS: usize = 3;

/// Makes the points. They keep every distance, so there may be fewer than were wished for.
pub(crate) fn run<const D: usize>(
    job: &Job<'_, D>,
    wish: &Wish<'_>,
    watch: Watch<'_>,
) -> Result<Vec<Point<D>>, Error> {
    watch.report(0.0)?;
    let (ground, counts) = Ground::for_wish(job, wish)?;
    watch.report(0.1)?;
    let (mut points, target) = start::start(job, ground, &counts)?;
    if points.is_empty() {
        return Ok(points);
    }
    let spacings = relax::relax(job, &mut points, target, watch.span(0.15, 0.85))?;
    parting::part(job, &mut points, &spacings, watch.span(0.85, 0.9))?;
    for _ in 0..if job.kept.is_empty() { 0 } else { REHOMINGS } {
        if !rehome::rehome(job, &mut points, &spacings) {
            break;
        }
        parting::part(job, &mut points, &spacings, watch.span(0.9, 0.9))?;
    }
    if job.has_distances() {
        let before = points.len();
        parting::enforce(job, &mut points, watch.span(0.9, 1.0))?;
        if let (Wish::Counts(counts), true) = (wish, points.len() < before) {
            fill::fill(job, &mut points, &spacings, Some(counts))?;
        }
    }
    Ok(points)
}

/// Points that are relaxed, and no more, on a shape of one part.
pub(crate) fn relaxed<const D: usize>(
    job: &Job<'_, D>,
    count: u64,
    watch: Watch<'_>,
) -> Result<Vec<Point<D>>, Error> {
    let (ground, counts) = Ground::for_wish(job, &Wish::Counts(&[count]))?;
    let (mut points, target) = start::start(job, ground, &counts)?;
    relax::relax(job, &mut points, target, watch)?;
    Ok(points)
}

/// As many points as fit the least distance.
pub(crate) fn pack<const D: usize>(
    job: &Job<'_, D>,
    watch: Watch<'_>,
) -> Result<Vec<Point<D>>, Error> {
    // A packing is the same whatever count was asked for, so its count is advice that works.
    let job = &Job { frame: job.frame.for_spacings([job.least; 2]), ..job.clone() };
    let spacing = job.packed_spacing();
    let mut points = run(job, &Wish::Spacing(spacing), watch)?;
    fill::fill(job, &mut points, &vec![spacing; job.masses.len()], None)?;
    Ok(points)
}

/// Exactly `count` points. If they do not find room on their own they are picked from a packing,
/// so every count up to that of a packing can be had.
pub(crate) fn exactly<const D: usize>(
    job: &Job<'_, D>,
    count: u64,
    watch: Watch<'_>,
) -> Result<Vec<Point<D>>, Error> {
    /// A thin shape holds many times what its size suggests, but that is found by packing it.
    const HOPELESS: f64 = 2.0;
    const QUICK: u64 = 20_000;
    let counts = share_out(count, &job.masses);
    if count <= QUICK || count as f64 <= HOPELESS * job.capacity() {
        let points = run(job, &Wish::Counts(&counts), watch)?;
        if points.len() as u64 == count {
            return Ok(points);
        }
        if job.least == 0.0 || job.capacity() > HOPELESS * count as f64 + QUICK as f64 {
            return Err(job.crowded(None, count, points.len()));
        }
    }
    let watch = watch.span(1.0, 1.0);
    let packed = pack(job, watch)?;
    if (packed.len() as u64) < count {
        return Err(job.crowded(None, count, packed.len()));
    }
    let mut chosen = order::order(&job.frame, job.dimension, &packed, count as usize, watch)?;
    chosen.truncate(count as usize);
    chosen.sort_unstable();
    Ok(chosen.into_iter().map(|index| packed[index as usize]).collect())
}

/// Fails if a part has fewer points than it should.
pub(crate) fn check_counts<const D: usize>(
    job: &Job<'_, D>,
    points: &[Point<D>],
    wanted: &[u64],
) -> Result<(), Error> {
    let found = job.census(points);
    match (0..wanted.len()).find(|&part| found[part] < wanted[part]) {
        Some(part) => Err(job.crowded(Some(part), wanted[part], found[part] as usize)),
        None => Ok(()),
    }
}
