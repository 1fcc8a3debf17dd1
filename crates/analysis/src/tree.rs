//! Numbered points in an R-tree, which stays quick however unevenly they are spread.

use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

pub(crate) struct Tree {
    points: Vec<[f64; 2]>,
    index: RTree<GeomWithData<[f64; 2], usize>>,
}

impl Tree {
    pub(crate) fn new(mut points: Vec<[f64; 2]>) -> Self {
        let mut index =
            RTree::bulk_load(points.iter().map(|&point| GeomWithData::new(point, 0)).collect());
        // In the tree's order, points that follow each other are near, and share cached nodes.
        for (number, entry) in index.iter_mut().enumerate() {
            (points[number], entry.data) = (*entry.geom(), number);
        }
        Self { points, index }
    }

    pub(crate) fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// The squared distance from `target` to the nearest point other than the one at index
    /// `skip`, or `bound` if that is less.
    pub(crate) fn nearest(&self, target: [f64; 2], skip: usize, bound: f64) -> f64 {
        // Coinciding points all tie, and a search by distance would open every node that holds one.
        if self.index.locate_all_at_point(target).any(|entry| entry.data != skip) {
            return 0.0;
        }
        let mut outwards = self.index.nearest_neighbor_iter_with_distance_2(target);
        outwards
            .find(|(entry, _)| entry.data != skip)
            .map_or(bound, |(_, square)| square.min(bound))
    }

    /// Visits the index and position of each point from `low` to `high`, both included.
    pub(crate) fn within(
        &self,
        [low, high]: [[f64; 2]; 2],
        mut visit: impl FnMut(usize, [f64; 2]),
    ) {
        for entry in self.index.locate_in_envelope(AABB::from_corners(low, high)) {
            visit(entry.data, *entry.geom());
        }
    }
}
