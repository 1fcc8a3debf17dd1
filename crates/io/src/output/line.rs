//! Shortens an open path through dots until it no longer crosses itself.
//!
//! Where two edges cross, reversing the stretch between them is shorter. So the path is improved
//! first among near neighbours, and then among all edges that come close, until nothing improves.
//! Every move shortens it, so this ends.

use std::collections::VecDeque;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use super::Dot;

const NEIGHBOURS: usize = 7;
/// The most dots that are lifted out and put in elsewhere.
const LONGEST_RUN: usize = 3;
/// Moves among neighbours shift at most this many dots, so that time stays linear.
const LONGEST_SHIFT: usize = 30_000;
/// A move must gain this share of what it removes, which is more than rounding can.
const LEAST_GAIN: f64 = 1e-12;

/// Edge `i` joins places `i` and `i + 1`. Both ends of the path are tied to a phantom dot at no
/// distance from any other, so that they move like the rest.
struct Path {
    points: Vec<[f64; 2]>,
    order: Vec<usize>,
    place: Vec<usize>,
    /// The dots whose edges have changed since they were last examined.
    waiting: VecDeque<usize>,
    is_waiting: Vec<bool>,
}

/// Reorders `dots` into a path that is no longer than their present order.
pub(super) fn uncross(dots: &mut Vec<Dot>) {
    let count = dots.len();
    let mut path = Path {
        points: dots.iter().map(|dot| [dot.x, dot.y]).collect(),
        order: [count].into_iter().chain(0..=count).collect(),
        place: (1..=count + 1).collect(),
        waiting: (0..count).collect(),
        is_waiting: vec![true; count + 1],
    };
    path.improve_among_neighbours();
    while path.improve_close_edges() {}
    *dots = path.order[1..=count].iter().map(|&dot| dots[dot]).collect();
}

impl Path {
    /// Between the dots at two places.
    #[inline]
    fn distance(&self, from: usize, to: usize) -> f64 {
        match (self.points.get(self.order[from]), self.points.get(self.order[to])) {
            (Some([x, y]), Some([u, v])) => ((x - u) * (x - u) + (y - v) * (y - v)).sqrt(),
            _ => 0.0,
        }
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

    fn improve_among_neighbours(&mut self) {
        let numbered =
            self.points.iter().zip(0..).map(|(&point, dot)| GeomWithData::new(point, dot));
        let tree = RTree::bulk_load(numbered.collect());
        let nearest = |point| {
            // The dot itself is among them, and joining it to itself does nothing.
            let mut found = tree.nearest_neighbor_iter(point).map(|near| near.data);
            std::array::from_fn(|_| found.next().unwrap_or(0))
        };
        let neighbours: Vec<[u32; NEIGHBOURS + 1]> = self.points.iter().map(nearest).collect();
        drop(tree);
        while let Some(dot) = self.waiting.pop_front() {
            self.is_waiting[dot] = false;
            for &other in &neighbours[dot] {
                let (here, there) = (self.place[dot], self.place[other as usize]);
                if (1..LONGEST_SHIFT).contains(&here.abs_diff(there))
                    && self.try_joining(here, there)
                {
                    break;
                }
            }
        }
    }

    /// Tries every pair of edges whose bounding boxes meet, and says whether any improved.
    fn improve_close_edges(&mut self) -> bool {
        let boxed = |ends: &[usize]| {
            let corners = Rectangle::from_corners(self.points[ends[0]], self.points[ends[1]]);
            GeomWithData::new(corners, [ends[0], ends[1]])
        };
        let tree =
            RTree::bulk_load(self.order[1..=self.points.len()].windows(2).map(boxed).collect());
        let mut improved = false;
        for edge in &tree {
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
