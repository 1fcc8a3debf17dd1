//! A k-d tree over the points, which finds neighbours however unevenly they are spread.

use crate::Error;
use crate::error::{filled, reserved};

/// The points in a leaf. Only the last leaf may have fewer.
pub(crate) const LEAF: usize = 16;
/// A search tries all the leaves of a node with this few, which is quicker than going on down.
const BUNCH: usize = 8;
/// More than twice the height of any tree.
const DEPTH: usize = 64;
/// Searches reach this much farther than asked, which covers the rounding of distances.
const MARGIN: f32 = 1.001;

/// A point in fixed coordinates. An axis that wraps fills all 32 bits and any other 31, so a
/// wrapping difference is the shortest way between two points in both cases.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub(crate) at: [u32; 2],
    /// Its place among the caller's points.
    pub(crate) index: u32,
}

/// How many of a node's points go to its first child; none if it is a leaf.
pub(crate) fn middle(count: usize) -> usize {
    count.div_ceil(LEAF) / 2 * LEAF
}

/// The box around the points of a run of leaves.
#[derive(Clone, Copy, Default)]
struct Node {
    centre: [u32; 2],
    half: [u32; 2],
    first: u32,
    leaves: u32,
}

impl Node {
    /// How far `at` lies outside the box along an axis; inside it is negative.
    fn outside(&self, at: [u32; 2], axis: usize) -> i64 {
        let offset = at[axis].wrapping_sub(self.centre[axis]) as i32;
        i64::from(offset).abs() - i64::from(self.half[axis])
    }
}

pub(crate) struct Tree {
    /// The root is node 1, and the children of node `n` are `2n` and `2n + 1`.
    nodes: Vec<Node>,
    node_of_leaf: Vec<u32>,
    /// A copy of each leaf's node, side by side.
    leaves: Vec<Node>,
    /// The length of one step of each coordinate.
    pub(crate) unit: [f32; 2],
    /// Whether each axis wraps, or else ends in walls.
    pub(crate) wrap: [bool; 2],
    /// The steps in a length of 1.
    steps: [f32; 2],
}

impl Tree {
    /// Sorts at least one site into leaves. The result does not depend on how the standard
    /// library sorts, since no two sites compare equal.
    pub(crate) fn new(sites: &mut [Site], unit: [f32; 2], wrap: [bool; 2]) -> Result<Self, Error> {
        let leaves = sites.len().div_ceil(LEAF);
        let nodes = filled(Node::default(), 2 * leaves.next_power_of_two())?;
        let mut tree = Self {
            nodes,
            node_of_leaf: reserved(leaves)?,
            leaves: reserved(leaves)?,
            unit,
            wrap,
            steps: unit.map(f32::recip),
        };
        tree.split(1, sites);
        Ok(tree)
    }

    fn split(&mut self, node: usize, sites: &mut [Site]) {
        let (mut low, mut high) = ([u32::MAX; 2], [0; 2]);
        for site in &*sites {
            low = [0, 1].map(|axis| low[axis].min(site.at[axis]));
            high = [0, 1].map(|axis| high[axis].max(site.at[axis]));
        }
        let leaves = sites.len().div_ceil(LEAF);
        self.nodes[node] = Node {
            centre: [0, 1].map(|axis| low[axis].midpoint(high[axis])),
            half: [0, 1].map(|axis| (high[axis] - low[axis]).div_ceil(2)),
            first: self.node_of_leaf.len() as u32,
            leaves: leaves as u32,
        };
        if leaves == 1 {
            sites.sort_unstable_by_key(|site| site.index);
            self.leaves.push(self.nodes[node]);
            return self.node_of_leaf.push(node as u32);
        }
        let ([width, height], middle) = (self.sides(node), middle(sites.len()));
        let axis = usize::from(height > width);
        let along = |site: &Site| u64::from(site.at[axis]) << 32 | u64::from(site.index);
        sites.select_nth_unstable_by_key(middle, along);
        let (before, after) = sites.split_at_mut(middle);
        self.split(2 * node, before);
        self.split(2 * node + 1, after);
    }

    fn sides(&self, node: usize) -> [f32; 2] {
        [0, 1].map(|axis| 2.0 * self.nodes[node].half[axis] as f32 * self.unit[axis])
    }

    /// The sides of the smallest box around a leaf that holds `count` points, and how many it holds.
    pub(crate) fn surroundings(&self, leaf: usize, count: f32) -> ([f32; 2], f32) {
        let held = |node: usize| self.nodes[node].leaves as f32 * LEAF as f32;
        let mut node = self.node_of_leaf[leaf] as usize;
        while node > 1 && held(node) < count {
            node /= 2;
        }
        (self.sides(node), held(node))
    }

    /// Appends the leaves that may have a point within `radius` of `at`, which lies in `leaf`.
    pub(crate) fn near(&self, leaf: usize, at: [u32; 2], radius: f32, found: &mut Vec<u32>) {
        let reach =
            self.steps.map(|steps| (MARGIN * radius * steps).min(u32::MAX as f32) as i64 + 1);
        let holds =
            |node: &Node| (node.outside(at, 0) < -reach[0]) & (node.outside(at, 1) < -reach[1]);
        let meets =
            |node: &Node| (node.outside(at, 0) <= reach[0]) & (node.outside(at, 1) <= reach[1]);

        // Up until a box holds the disc, and then down the branches that were passed. A node is
        // always written and only sometimes kept, as the processor could not predict a branch.
        let (mut waiting, mut count) = ([0; DEPTH], 1);
        let mut node = self.node_of_leaf[leaf] as usize;
        while node > 1 && self.nodes[node / 2].leaves as usize <= BUNCH {
            node /= 2;
        }
        waiting[0] = node as u32;
        while node > 1 && !holds(&self.nodes[node]) {
            waiting[count] = node as u32 ^ 1;
            count += usize::from(meets(&self.nodes[node ^ 1]));
            node /= 2;
        }
        while count > 0 {
            count -= 1;
            let node = waiting[count];
            let Node { first, leaves, .. } = self.nodes[node as usize];
            if leaves as usize <= BUNCH {
                let (mut bunch, mut kept) = ([0; BUNCH], 0);
                for (node, leaf) in self.leaves[first as usize..].iter().zip(first..first + leaves)
                {
                    bunch[kept % BUNCH] = leaf;
                    kept += usize::from(meets(node));
                }
                found.extend(bunch);
                found.truncate(found.len() - BUNCH + kept);
                continue;
            }
            for child in [2 * node, 2 * node + 1] {
                waiting[count] = child;
                count += usize::from(meets(&self.nodes[child as usize]));
            }
        }
    }

    /// Whether a leaf may have a point within `radius` of `at`.
    pub(crate) fn touches(&self, leaf: usize, at: [u32; 2], radius: f32) -> bool {
        let node = &self.leaves[leaf];
        let [x, y] = [0, 1].map(|axis| node.outside(at, axis).max(0) as f32 * self.unit[axis]);
        x * x + y * y <= MARGIN * radius * radius
    }
}
