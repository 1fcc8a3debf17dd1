//! Points that are stuck between kept ones jump to the widest gaps.

use rayon::prelude::*;

use super::ground::Ground;
use super::{Job, Point, kept};
use crate::neighbours::{Crowd, Probe};
use crate::vector::{length, lesser};

/// A point is stuck if another is within this many of its part's spacings.
const STUCK: f64 = 0.74;

/// Says whether any point jumped. `spacings` are those of the parts.
pub(super) fn rehome<const D: usize>(
    job: &Job<'_, D>,
    points: &mut [Point<D>],
    spacings: &[f64],
) -> bool {
    let frame = &job.frame;
    let mut places: Vec<_> = points
        .iter()
        .map(|point| point.place.at)
        .chain(job.kept.iter().map(|kept| kept.at))
        .collect();
    let crowd = Crowd::new(frame, places.iter().map(|&at| frame.fix(at)).collect());
    let near = |homes: &[Point<D>]| {
        let probe =
            |home: &Point<D>| Probe::new(frame, home.place.at, spacings[home.part as usize]);
        crowd.near(&Vec::from_iter(homes.iter().map(probe)))
    };
    // In spacings, and at most 1.
    let room = |home: &Point<D>, others: &mut dyn Iterator<Item = [f64; D]>| {
        let spacing = spacings[home.part as usize];
        others.map(|other| length(frame.way(other, home.place.at)) / spacing).fold(1.0, lesser)
    };
    let own = near(points);
    let own_room = |index: usize, point: &Point<D>, places: &[[f64; D]]| {
        let others = own.of(index).iter().filter(|&&other| other as usize != index);
        room(point, &mut others.map(|&other| places[other as usize]))
    };
    let mut stuck: Vec<_> = points
        .iter()
        .enumerate()
        .map(|(index, point)| (own_room(index, point, &places), index))
        .collect();
    stuck.retain(|&(room, _)| room < STUCK);
    stuck.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut wanted = vec![0.0; spacings.len()];
    // The widest gaps of an even pattern are barely wide enough, so their middles must be found well.
    stuck
        .iter()
        .map(|&(_, index)| points[index].part as usize)
        .for_each(|part| wanted[part] = 0.45 * spacings[part]);

    let mut ground = Ground::cut(job, &wanted, false);
    if job.has_radii {
        kept::clear(job, &mut ground);
    }
    let lumps: Vec<_> =
        ground.each().filter(|(_, lump)| lump.mass > 0.0 && !lump.is_weighted).collect();
    let probes =
        lumps.iter().map(|&(part, lump)| Probe::fixed(frame, lump.at, 0.55 * spacings[part]));
    let crowded = crowd.near(&Vec::from_iter(probes));
    let home = |(index, &(part, lump)): (usize, &(usize, &crate::lumps::Lump<D>))| {
        crowded.of(index).is_empty().then_some(())?;
        let place = job.shape.nearest(part, frame.place(lump.at), lump.piece)?;
        Some(Point { place, spacing: spacings[part], part: part as u32, class: 0 })
    };
    let homes: Vec<_> = lumps.par_iter().enumerate().filter_map(home).collect();
    let rooms = homes
        .iter()
        .zip(near(&homes).iter())
        .map(|(home, near)| room(home, &mut near.iter().map(|&other| places[other as usize])))
        .collect::<Vec<_>>();
    let mut best: Vec<Vec<usize>> = vec![Vec::new(); spacings.len()];
    homes.iter().enumerate().for_each(|(index, home)| best[home.part as usize].push(index));
    best.iter_mut().for_each(|best| best.sort_by(|&a, &b| rooms[a].total_cmp(&rooms[b])));

    let probes = homes.iter().map(|home| Probe::new(frame, home.place.at, home.spacing));
    let rivals = job.crowd(&homes).near(&Vec::from_iter(probes));
    let (mut is_spoilt, mut has_jumped) = (vec![false; homes.len()], false);
    for (_, index) in stuck {
        let (now, best) =
            (own_room(index, &points[index], &places), &mut best[points[index].part as usize]);
        while best.pop_if(|&mut home| is_spoilt[home]).is_some() {}
        // Parting will still widen the gap of a point that has just arrived.
        if let Some(home) = best.pop_if(|&mut home| now < STUCK && rooms[home] + 0.05 > now) {
            rivals.of(home).iter().for_each(|&rival| is_spoilt[rival as usize] = true);
            (points[index], places[index], has_jumped) = (homes[home], homes[home].place.at, true);
        }
    }
    has_jumped
}
