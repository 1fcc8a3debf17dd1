//! A tree of boxes over triangles or points.

use std::ops::Range;

use rayon::prelude::*;

use crate::vector::{
    Bounds, greater, longest_side, minus, nowhere, scaled, square, union, z_order,
};

/// More than the height of any tree: a split takes a bit of the key, or halves equal keys.
const DEPTH: usize = 100;

struct Node<const D: usize> {
    bounds: Bounds<D>,
    /// A leaf's first item, or a branch's second child. The first child is the next node.
    first: u32,
    /// Zero for a branch.
    items: u32,
}

/// Holds items that are numbered along the Z-order curve, as [`sorted`] gives them.
pub(crate) struct Tree<const D: usize> {
    nodes: Vec<Node<D>>,
}

/// The key and the number of each place, in the order of the keys. The curve covers `bounds`.
pub(crate) fn sorted<const D: usize>(
    places: impl IndexedParallelIterator<Item = [f64; D]>,
    bounds: Bounds<D>,
) -> Vec<(u64, u32)> {
    let cells = (1_u64 << (64 / D)) as f64;
    let scale = cells / greater(longest_side(bounds), f64::MIN_POSITIVE * cells);
    let key =
        |at| z_order(scaled(minus(at, bounds[0]), scale).map(|x| x.clamp(0.0, cells - 1.0) as u64));
    let mut order: Vec<_> = places.enumerate().map(|(index, at)| (key(at), index as u32)).collect();
    order.par_sort_unstable();
    order
}

impl<const D: usize> Tree<D> {
    /// A tree with at most `leaf` items in a leaf. There is at least one key.
    pub(crate) fn new(keys: &[u64], leaf: usize, bounds_of: impl Fn(usize) -> Bounds<D>) -> Self {
        let mut tree = Self { nodes: Vec::with_capacity(3 * keys.len() / leaf + 1) };
        tree.grow(keys, 0..keys.len(), leaf, &bounds_of);
        tree
    }

    fn grow(
        &mut self,
        keys: &[u64],
        items: Range<usize>,
        leaf: usize,
        bounds_of: &impl Fn(usize) -> Bounds<D>,
    ) -> Bounds<D> {
        let (node, Range { start, end }) = (self.nodes.len(), items);
        if end - start <= leaf {
            let bounds = (start..end).map(bounds_of).fold(nowhere(), union);
            self.nodes.push(Node { bounds, first: start as u32, items: (end - start) as u32 });
            return bounds;
        }
        let middle = match (keys[start] ^ keys[end - 1]).checked_ilog2() {
            Some(bit) => start + keys[start..end].partition_point(|key| key >> bit & 1 == 0),
            None => start.midpoint(end),
        };
        self.nodes.push(Node { bounds: nowhere(), first: 0, items: 0 });
        let before = self.grow(keys, start..middle, leaf, bounds_of);
        self.nodes[node].first = self.nodes.len() as u32;
        let bounds = union(before, self.grow(keys, middle..end, leaf, bounds_of));
        self.nodes[node].bounds = bounds;
        bounds
    }

    pub(crate) fn bounds(&self) -> Bounds<D> {
        self.nodes[0].bounds
    }

    /// Visits the items that may lie nearer to `at` than the root of `reach`, near ones first.
    /// `visit` gives the reach for the rest of the search.
    pub(crate) fn search(&self, at: [f64; D], mut reach: f64, mut visit: impl FnMut(usize) -> f64) {
        let outside = |node: u32| {
            let [low, high] = &self.nodes[node as usize].bounds;
            let gap = |axis| greater(0.0, greater(low[axis] - at[axis], at[axis] - high[axis]));
            (square::<D>(std::array::from_fn(gap)), node)
        };
        self.descend(outside(0), &mut reach, outside, &mut visit);
    }

    fn descend(
        &self,
        (mut distance, mut node): (f64, u32),
        reach: &mut f64,
        outside: impl Fn(u32) -> (f64, u32) + Copy,
        visit: &mut impl FnMut(usize) -> f64,
    ) {
        while distance < *reach {
            let Node { first, items, .. } = self.nodes[node as usize];
            if items > 0 {
                return (first..first + items).for_each(|item| *reach = visit(item as usize));
            }
            let (a, b) = (outside(node + 1), outside(first));
            let (near, far) = if b.0 < a.0 { (b, a) } else { (a, b) };
            if far.0 < *reach {
                self.descend(near, reach, outside, visit);
                (distance, node) = far;
            } else {
                (distance, node) = near;
            }
        }
    }

    /// Visits the items of every leaf whose box, and each box around it, `meets` the query.
    pub(crate) fn each(&self, meets: impl Fn(&Bounds<D>) -> bool, mut visit: impl FnMut(usize)) {
        let (mut waiting, mut count) = ([0_u32; DEPTH], 1);
        while count > 0 {
            count -= 1;
            let node = waiting[count];
            let Node { ref bounds, first, items } = self.nodes[node as usize];
            if !meets(bounds) {
                continue;
            }
            (first..first + items).for_each(|item| visit(item as usize));
            if items == 0 {
                waiting[count..count + 2].copy_from_slice(&[first, node + 1]);
                count += 2;
            }
        }
    }
}
