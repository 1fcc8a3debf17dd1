//! The edges of some paths, in a tree of boxes.

use std::ops::Range;

use crate::path::{Bounds, Path, Xy, bounds_of, cross, dot, foot, minus, stretched};

/// A leaf holds up to this many edges that follow each other.
const LEAF: usize = 8;

#[derive(Clone)]
struct Node {
    bounds: Bounds,
    /// A leaf's edges. For a branch it is empty, and starts at the second child; the first child is
    /// the next node.
    edges: Range<u32>,
    /// The path that a leaf is on.
    path: u32,
}

/// An edge has the number of its first vertex.
pub(crate) struct Edges {
    vertices: Vec<Xy>,
    /// The edges of each path.
    paths: Vec<Range<u32>>,
    nodes: Vec<Node>,
}

impl Edges {
    pub(crate) fn of_rings(rings: &[Path]) -> Self {
        Self::new(rings, true)
    }

    pub(crate) fn of_lines(lines: &[Path]) -> Self {
        Self::new(lines, false)
    }

    fn new(paths: &[Path], are_closed: bool) -> Self {
        let mut vertices = Vec::with_capacity(paths.iter().map(|path| path.len() + 1).sum());
        let (mut leaves, mut ranges) = (Vec::new(), Vec::with_capacity(paths.len()));
        for (number, path) in (0..).zip(paths) {
            let start = vertices.len();
            vertices.extend(path.iter().chain(path.first().filter(|_| are_closed)));
            let end = vertices.len().saturating_sub(1).max(start);
            ranges.push(start as u32..end as u32);
            for first in (start..end).step_by(LEAF) {
                let last = end.min(first + LEAF);
                let bounds = bounds_of(&vertices[first..=last]);
                leaves.push(Node { bounds, edges: first as u32..last as u32, path: number });
            }
        }
        let mut edges =
            Self { vertices, paths: ranges, nodes: Vec::with_capacity(2 * leaves.len()) };
        edges.grow(&mut leaves);
        edges
    }

    fn grow(&mut self, leaves: &mut [Node]) {
        if leaves.len() < 2 {
            return self.nodes.extend_from_slice(leaves);
        }
        let bounds = bounds_of(leaves.iter().flat_map(|leaf| &leaf.bounds));
        let size = minus(bounds[1], bounds[0]);
        let centre = |leaf: &Node| {
            let axis = usize::from(size[1] > size[0]);
            leaf.bounds[0][axis] + leaf.bounds[1][axis]
        };
        let (node, middle) = (self.nodes.len(), leaves.len() / 2);
        // No two compare equal, so the tree does not depend on how the library selects.
        leaves.select_nth_unstable_by(middle, |a, b| {
            centre(a).total_cmp(&centre(b)).then(a.edges.start.cmp(&b.edges.start))
        });
        self.nodes.push(Node { bounds, edges: 0..0, path: 0 });
        self.grow(&mut leaves[..middle]);
        self.nodes[node].edges = self.nodes.len() as u32..0;
        self.grow(&mut leaves[middle..]);
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.nodes.first().map_or(bounds_of([]), |root| root.bounds)
    }

    pub(crate) fn get(&self, edge: u32) -> [Xy; 2] {
        [self.vertices[edge as usize], self.vertices[edge as usize + 1]]
    }

    /// About how many there are.
    pub(crate) fn count(&self) -> usize {
        self.vertices.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = [Xy; 2]> {
        self.paths.iter().cloned().flatten().map(|edge| self.get(edge))
    }

    /// Whether `test` holds for an edge in a leaf that meets `window`. It gets the edge's number.
    #[inline]
    pub(crate) fn any(&self, window: Bounds, mut test: impl FnMut(u32) -> bool) -> bool {
        let (mut waiting, mut count) = ([0; u32::BITS as usize], self.nodes.len().min(1));
        while count > 0 {
            count -= 1;
            let at = waiting[count];
            let Node { bounds, edges, .. } = &self.nodes[at as usize];
            if !overlap(bounds, &window) {
                continue;
            }
            if edges.is_empty() {
                waiting[count..count + 2].copy_from_slice(&[edges.start, at + 1]);
                count += 2;
            } else if edges.clone().any(&mut test) {
                return true;
            }
        }
        false
    }

    /// Whether no edge enters the ellipse with these radii.
    pub(crate) fn is_clear(&self, at: Xy, radii: Xy) -> bool {
        let (window, scale) =
            ([minus(at, radii), [at[0] + radii[0], at[1] + radii[1]]], radii.map(f64::recip));
        !self.any(window, |edge| {
            let [from, to] = self.get(edge);
            overlap(&span(from, to), &window) && foot([from, to], at, scale).1 < 1.0
        })
    }

    /// How many more times the paths wind around `at` than around the place level with it at `end`,
    /// which is further along x. The path `without` does not count.
    pub(crate) fn winding(&self, at: Xy, end: f64, without: Option<usize>) -> i32 {
        let (skipped, mut winding) = (without.map_or(0..0, |path| self.paths[path].clone()), 0);
        self.any([at, [end, at[1]]], |edge| {
            let [from, to] = self.get(edge);
            if crossing([from, to], at[1]).is_some_and(|x| at[0] < x && x <= end)
                && !skipped.contains(&edge)
            {
                winding += if to[1] > from[1] { 1 } else { -1 };
            }
            false
        });
        winding
    }

    /// The edge nearest to `at`, how far along it, and the square of the distance.
    pub(crate) fn nearest(&self, at: Xy, scale: Xy) -> Option<(u32, f64, f64)> {
        let mut best = (0, 0.0, f64::INFINITY);
        if !self.nodes.is_empty() {
            self.descend(0, at, scale, &mut best);
        }
        best.2.is_finite().then_some(best)
    }

    fn descend(&self, node: u32, at: Xy, scale: Xy, best: &mut (u32, f64, f64)) {
        let edges = self.nodes[node as usize].edges.clone();
        if !edges.is_empty() {
            for edge in edges {
                let (share, square) = foot(self.get(edge), at, scale);
                if square < best.2 {
                    *best = (edge, share, square);
                }
            }
            return;
        }
        let [a, b] = [node + 1, edges.start].map(|child| {
            let [low, high] = self.nodes[child as usize].bounds;
            let gap = [0, 1].map(|axis| (low[axis] - at[axis]).max(at[axis] - high[axis]).max(0.0));
            (dot(stretched(gap, scale), stretched(gap, scale)), child)
        });
        for (square, child) in if b.0 < a.0 { [b, a] } else { [a, b] } {
            if square < best.2 {
                self.descend(child, at, scale, best);
            }
        }
    }

    /// Whether two edges of the rings meet, other than neighbours.
    pub(crate) fn touch(&self) -> bool {
        !self.nodes.is_empty() && self.nodes_touch(0, 0)
    }

    fn nodes_touch(&self, first: u32, second: u32) -> bool {
        let (a, b) = (&self.nodes[first as usize], &self.nodes[second as usize]);
        if !overlap(&a.bounds, &b.bounds) {
            return false;
        }
        let children = |at: u32, node: &Node| [at + 1, node.edges.start];
        match (a.edges.is_empty(), b.edges.is_empty()) {
            (false, false) => self.leaves_touch(a, b),
            _ if first == second => {
                let [one, other] = children(first, a);
                [(one, one), (other, other), (one, other)]
                    .iter()
                    .any(|&(a, b)| self.nodes_touch(a, b))
            }
            (true, _) => children(first, a).iter().any(|&child| self.nodes_touch(second, child)),
            (false, true) => {
                children(second, b).iter().any(|&child| self.nodes_touch(first, child))
            }
        }
    }

    fn leaves_touch(&self, a: &Node, b: &Node) -> bool {
        let around = self.paths[a.path as usize].len() as u32 - 1;
        let splits = |[from, to]: [Xy; 2], ends: [Xy; 2]| {
            let [one, other] = ends.map(|end| cross(minus(to, from), minus(end, from)));
            one.min(other) <= 0.0 && one.max(other) >= 0.0
        };
        a.edges.clone().any(|one| {
            let edge = self.get(one);
            let window = span(edge[0], edge[1]);
            let start = if a.edges == b.edges { one + 1 } else { b.edges.start };
            overlap(&window, &b.bounds)
                && (start..b.edges.end).any(|other| {
                    let ends = self.get(other);
                    overlap(&window, &span(ends[0], ends[1]))
                        && !(a.path == b.path && [1, around].contains(&one.abs_diff(other)))
                        && splits(edge, ends)
                        && splits(ends, edge)
                })
        })
    }
}

/// Where an edge crosses the level `y`. Its upper end counts as above that.
#[inline]
fn crossing([from, to]: [Xy; 2], y: f64) -> Option<f64> {
    let is_crossed = (from[1] > y) != (to[1] > y);
    is_crossed.then(|| from[0] + (y - from[1]) / (to[1] - from[1]) * (to[0] - from[0]))
}

#[inline]
pub(crate) fn span(a: Xy, b: Xy) -> Bounds {
    let sorted =
        |axis: usize| if a[axis] < b[axis] { [a[axis], b[axis]] } else { [b[axis], a[axis]] };
    let ([left, right], [low, high]) = (sorted(0), sorted(1));
    [[left, low], [right, high]]
}

#[inline]
fn overlap(a: &Bounds, b: &Bounds) -> bool {
    (a[0][0] <= b[1][0]) & (b[0][0] <= a[1][0]) & (a[0][1] <= b[1][1]) & (b[0][1] <= a[1][1])
}
