//! Shortens an open path through dots until it no longer crosses itself.
//!
//! Where two edges cross, reversing the stretch between them is shorter. So the path is improved
//! first among near neighbours, and then among all edges that come close, until nothing improves.
//! Every move shortens it, so this ends.

use std::collections::VecDeque;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use super::graph::{Graph, Incidence, distance};

/// The most dots that are lifted out and put in elsewhere.
const LONGEST_RUN: usize = 3;
/// Moves among neighbours shift at most this many dots, so that time stays linear.
const LONGEST_SHIFT: usize = 10_000;
/// A move must gain this share of what it removes, which is more than rounding can.
const LEAST_GAIN: f64 = 1e-12;

/// Edge `i` joins places `i` and `i + 1`. Both ends of the path are tied to a phantom dot at no
/// distance from any other, so that they move like the rest.
struct Path<'a> {
    points: &'a [[f64; 2]],
    order: Vec<usize>,
    place: Vec<usize>,
    /// The dots whose edges have changed since they were last examined.
    waiting: VecDeque<usize>,
    is_waiting: Vec<bool>,
}

/// An order of the graph's points that is no longer than `order`.
pub(super) fn shorten(graph: &Graph, order: Vec<u32>) -> Vec<u32> {
    let count = order.len();
    let mut path = Path {
        points: &graph.points,
        order: [count]
            .into_iter()
            .chain(order.iter().map(|&dot| dot as usize))
            .chain([count])
            .collect(),
        place: vec![0; count + 1],
        waiting: (0..count).collect(),
        is_waiting: vec![true; count + 1],
    };
    path.rearrange(1, count, |_| ());
    let neighbours = Incidence::new(count, graph.links.iter().map(|link| link.ends));
    path.improve_among(&neighbours);
    let is_link =
        |[from, to]: [usize; 2]| neighbours.of(from as u32).iter().any(|near| near[0] == to as u32);
    while path.improve_close_edges(|ends| !graph.is_planar || !is_link(ends)) {}
    path.order[1..=count].iter().map(|&dot| dot as u32).collect()
}

impl Path<'_> {
    /// Between the dots at two places.
    #[inline]
    fn distance(&self, from: usize, to: usize) -> f64 {
        match (self.points.get(self.order[from]), self.points.get(self.order[to])) {
            (Some(&from), Some(&to)) => distance(from, to),
            _ => 0.0,
        }
    }

    /// Of the two at a place. An end of the line counts as long, since it may join anything.
    fn longer_edge(&self, place: usize) -> f64 {
        let is_end = place == 1 || place == self.points.len();
        let longer = self.distance(place - 1, place).max(self.distance(place, place + 1));
        if is_end { f64::INFINITY } else { longer }
    }

    /// Whether to replace the edges `old` by edges between the places `new`. If so, their dots
    /// are to be examined again.
    fn accepts<const N: usize>(&mut self, old: [usize; N], new: [(usize, usize); N]) -> bool {
        let removed: f64 = old.iter().map(|&edge| self.distance(edge, edge + 1)).sum();
        let added: f64 = new.iter().map(|&(from, to)| self.distance(from, to)).sum();
        let shorter = added < removed * (1.0 - LEAST_GAIN);
        if shorter {
            for place in old.into_iter().flat_map(|edge| [edge, edge + 1]) {
                if !std::mem::replace(&mut self.is_waiting[self.order[place]], true) {
                    self.waiting.push_back(self.order[place]);
                }
            }
        }
        shorter
    }

    fn rearrange(&mut self, first: usize, last: usize, change: impl FnOnce(&mut [usize])) {
        change(&mut self.order[first..=last]);
        (first..=last).for_each(|place| self.place[self.order[place]] = place);
    }

    /// Reverses the stretch between two edges, if that is shorter.
    fn try_reversal(&mut self, one: usize, other: usize) -> bool {
        let (low, high) = (one.min(other), one.max(other));
        let accepted =
            low + 1 < high && self.accepts([low, high], [(low, high), (low + 1, high + 1)]);
        if accepted {
            self.rearrange(low + 1, high, <[usize]>::reverse);
        }
        accepted
    }

    /// Moves the dots at the places `first..=last` into `edge`, either way round, if that is shorter.
    fn try_move(&mut self, first: usize, last: usize, edge: usize) -> bool {
        if first == 0 || last > self.points.len() || (first - 1..=last).contains(&edge) {
            return false;
        }
        for (start, end) in [(first, last), (last, first)] {
            let new = [(first - 1, last + 1), (edge, start), (end, edge + 1)];
            if self.accepts([first - 1, last, edge], new) {
                if start > end {
                    self.order[first..=last].reverse();
                }
                let count = last - first + 1;
                if edge > last {
                    self.rearrange(first, edge, |dots| dots.rotate_left(count));
                } else {
                    self.rearrange(edge + 1, last, |dots| dots.rotate_right(count));
                }
                return true;
            }
        }
        false
    }

    /// Tries the moves that make the dots at two places follow each other.
    fn try_joining(&mut self, here: usize, there: usize) -> bool {
        self.try_reversal(here, there)
            || self.try_reversal(here - 1, there - 1)
            || (0..LONGEST_RUN).any(|more| {
                [there - 1, there].into_iter().any(|edge| {
                    self.try_move(here, here + more, edge)
                        || (more > 0 && self.try_move(here.saturating_sub(more), here, edge))
                })
            })
    }

    fn improve_among(&mut self, neighbours: &Incidence) {
        while let Some(dot) = self.waiting.pop_front() {
            self.is_waiting[dot] = false;
            for &[other, _] in neighbours.of(dot as u32) {
                let (here, there) = (self.place[dot], self.place[other as usize]);
                if (2..LONGEST_SHIFT).contains(&here.abs_diff(there))
                    && self.distance(here, there)
                        < self.longer_edge(here).max(self.longer_edge(there))
                    && self.try_joining(here, there)
                {
                    break;
                }
            }
        }
    }

    /// Tries each edge that `may_cross` with all whose bounding boxes meet its own, and says whether
    /// any improved.
    fn improve_close_edges(&mut self, may_cross: impl Fn([usize; 2]) -> bool) -> bool {
        let boxed = |ends: &[usize]| {
            let corners = Rectangle::from_corners(self.points[ends[0]], self.points[ends[1]]);
            GeomWithData::new(corners, [ends[0], ends[1]])
        };
        let tree =
            RTree::bulk_load(self.order[1..=self.points.len()].windows(2).map(boxed).collect());
        let mut improved = false;
        for edge in tree.iter().filter(|edge| may_cross(edge.data)) {
            for close in tree.locate_in_envelope_intersecting(&edge.envelope()) {
                // Earlier moves may have removed either edge.
                let [Some(one), Some(other)] = [edge.data, close.data].map(|ends| {
                    let [from, to] = ends.map(|dot| self.place[dot]);
                    (from.abs_diff(to) == 1).then_some(from.min(to))
                }) else {
                    continue;
                };
                // Edges that lie along each other gain nothing by a reversal, but do by a move.
                improved |= self.try_reversal(one, other)
                    || self.try_move(other, other, one)
                    || self.try_move(other + 1, other + 1, one);
            }
        }
        improved
    }
}
