//! Progressive order: the most crowded point goes last, again and again.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::Point;
use crate::Error;
use crate::frame::Frame;
use crate::neighbours::{Crowd, Probe};
use crate::vector::{length, lesser};
use crate::watch::Watch;

/// Points crowd each other within this many spacings of the present set.
const REACH: [f64; 3] = [3.0, 2.1, 1.8];
/// The kernel widens each time that the set has shrunk to this share.
const SHRINKING: f64 = 0.6;

pub(crate) fn ordered<const D: usize>(
    job: &super::Job<'_, D>,
    points: &[Point<D>],
    watch: Watch<'_>,
) -> Result<Vec<Point<D>>, Error> {
    let order = order(&job.frame, job.dimension, points, 1, watch)?;
    Ok(order.into_iter().map(|index| points[index as usize]).collect())
}

/// The numbers of the points, such that every prefix of at least `shortest` is evenly spread.
pub(crate) fn order<const D: usize>(
    frame: &Frame<D>,
    dimension: usize,
    points: &[Point<D>],
    shortest: usize,
    watch: Watch<'_>,
) -> Result<Vec<u32>, Error> {
    let mut order: Vec<u32> = (0..points.len() as u32).collect();
    let mut left = points.len();
    while left > shortest.max(1) {
        watch.report(1.0 - left as f64 / points.len() as f64)?;
        let growth = crate::vector::root(points.len() as f64 / left as f64, dimension);
        let disc = |&index: &u32| {
            let point = &points[index as usize];
            (point.place.at, REACH[dimension - 1] * growth * point.spacing)
        };
        let next = ((SHRINKING * left as f64) as usize).max(shortest).max(1);
        let turns = eliminate(frame, &Vec::from_iter(order[..left].iter().map(disc)), next);
        let turns: Vec<u32> = turns.into_iter().map(|turn| order[turn as usize]).collect();
        order[..left].copy_from_slice(&turns);
        left = next;
    }
    Ok(order)
}

/// The numbers of the `left` discs that stay, in order, and then of the others, last to go first.
fn eliminate<const D: usize>(frame: &Frame<D>, discs: &[([f64; D], f64)], left: usize) -> Vec<u32> {
    let crowd = Crowd::new(frame, discs.iter().map(|&(at, _)| frame.fix(at)).collect());
    let near = crowd
        .near(&Vec::from_iter(discs.iter().map(|&(at, radius)| Probe::new(frame, at, radius))));
    let bonds = |index: usize| {
        let (at, radius) = discs[index];
        let others = near.of(index).iter().map(|&other| other as usize);
        others.filter(move |&other| other != index).map(move |other| {
            let distance = length(frame.way(at, discs[other].0));
            let rest = 1.0 - lesser(1.0, distance / lesser(radius, discs[other].1));
            (other, (1e15 * crate::vector::power(rest, 12)) as u64)
        })
    };
    let sum = |index| bonds(index).map(|(_, bond)| bond).sum();
    let mut crowding: Vec<u64> = (0..discs.len()).into_par_iter().map(sum).collect();
    // Ties fall at random, or a grid would be cleared from one end.
    let tie = |index: u32| crate::dice::Dice(0).of(index as usize).0 as u32;
    let mut queue: BinaryHeap<_> =
        crowding.iter().zip(0_u32..).map(|(&sum, index)| (sum, tie(index), index)).collect();
    let mut gone = Vec::with_capacity(discs.len());
    while queue.len() > left
        && let Some(mut top) = queue.peek_mut()
    {
        // Crowding only falls, so an entry that is up to date is the greatest.
        let index = top.2 as usize;
        if top.0 > crowding[index] {
            top.0 = crowding[index];
            continue;
        }
        gone.push(std::collections::binary_heap::PeekMut::pop(top).2);
        bonds(index)
            .for_each(|(other, bond)| crowding[other] = crowding[other].saturating_sub(bond));
    }
    let mut order: Vec<u32> = queue.into_iter().map(|(_, _, index)| index).collect();
    order.sort_unstable();
    order.extend(gone.into_iter().rev());
    order
}
