//! One set, scaled to one point per unit area and indexed for neighbour queries.

use crate::tree::Tree;
use crate::{Domain, PointSet};

/// The spacing of a hexagonal lattice with one point per unit area, √(2/√3).
pub(crate) const HEXAGONAL_SPACING: f64 = 1.074_569_931_823_542;
/// In a window, a point nearer than this to an edge may have neighbours that were not seen.
const GUARD: f64 = 2.0;

pub(crate) struct Patch {
    tree: Tree,
    pub(crate) size: [f64; 2],
    pub(crate) periodic: bool,
}

impl Patch {
    pub(crate) fn new(set: &PointSet, domain: &Domain) -> Self {
        Self::border(set, domain, f64::INFINITY)
    }

    /// Only the points within `depth` of an edge.
    pub(crate) fn border(set: &PointSet, domain: &Domain, depth: f64) -> Self {
        let size = domain.spacings(set.points().len() as f64);
        let scaled =
            set.points().iter().map(|&p| domain.unit(p)).map(|[x, y]| [x * size[0], y * size[1]]);
        let points = scaled.filter(|&point| edge_distance(point, size) < depth).collect();
        Self { tree: Tree::new(points), size, periodic: domain.is_periodic() }
    }

    pub(crate) fn points(&self) -> &[[f64; 2]] {
        self.tree.points()
    }

    pub(crate) fn short_side(&self) -> f64 {
        self.size[0].min(self.size[1])
    }

    /// Whether the point's neighbourhood is whole.
    pub(crate) fn is_interior(&self, point: [f64; 2]) -> bool {
        self.periodic || edge_distance(point, self.size) >= GUARD.min(self.short_side() / 4.0)
    }

    /// The distance from the point at `index` to the nearest other; infinite if there is none.
    pub(crate) fn nearest(&self, index: usize) -> f64 {
        let direct = self.tree.nearest(self.points()[index], index, f64::INFINITY).sqrt();
        if self.periodic { self.nearest_across_edges(index, direct) } else { direct }
    }

    /// The distance to the nearest other point in the eight copies around the domain, or `bound`
    /// if that is less.
    pub(crate) fn nearest_across_edges(&self, index: usize, bound: f64) -> f64 {
        let point = self.points()[index];
        if edge_distance(point, self.size) >= bound {
            return bound;
        }
        let squared = self.shifts().skip(1).fold(bound * bound, |best, shift| {
            let target = [point[0] - shift[0], point[1] - shift[1]];
            let gap = [0, 1].map(|a| (target[a] - target[a].clamp(0.0, self.size[a])).powi(2));
            if gap[0] + gap[1] < best { self.tree.nearest(target, index, best) } else { best }
        });
        if squared < bound * bound { squared.sqrt() } else { bound }
    }

    /// Visits the points between two corners. On a torus these include copies, which have no
    /// index.
    pub(crate) fn within(
        &self,
        corners: [[f64; 2]; 2],
        mut visit: impl FnMut(Option<usize>, [f64; 2]),
    ) {
        for shift in self.shifts().take(if self.periodic { 9 } else { 1 }) {
            let [low, high] = corners.map(|[x, y]| [x - shift[0], y - shift[1]]);
            if (0..2).all(|axis| high[axis] >= 0.0 && low[axis] <= self.size[axis]) {
                self.tree.within([low, high], |index, [x, y]| {
                    visit((shift == [0.0; 2]).then_some(index), [x + shift[0], y + shift[1]]);
                });
            }
        }
    }

    /// The offsets of the domain, first, and of its eight copies.
    fn shifts(&self) -> impl Iterator<Item = [f64; 2]> {
        let [across, down] = self.size.map(|side| [0.0, -side, side]);
        across.into_iter().flat_map(move |x| down.map(|y| [x, y]))
    }
}

fn edge_distance([x, y]: [f64; 2], size: [f64; 2]) -> f64 {
    x.min(size[0] - x).min(y).min(size[1] - y)
}
