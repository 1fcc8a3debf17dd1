//! Finds the sources in a box.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask32x16, u32x8};

use crate::clusters::{HALF, LANES, Lanes, coordinates};
use crate::halves::negatives;
use crate::isa::Isa;
use crate::vectors::{Vectors, with_isa};

/// Sixteen places, axis by axis.
type Places<const D: usize> = [Lanes<i32>; D];

/// The boxes of sixteen children.
#[derive(Clone, Debug)]
struct Node<const D: usize> {
    corners: [Places<D>; 2],
    /// The number of the first child. Leaves come before all nodes.
    first: u32,
}

/// The places of the clear bits of each byte.
static CLEAR_BITS: [[u32; HALF]; 256] = {
    let (mut table, mut index) = ([[0; HALF]; 256], 0);
    while index < 256 * HALF {
        let (byte, bit) = (index / HALF, index % HALF);
        table[byte][(!byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u32;
        index += 1;
    }
    table
};

/// Sources, in boxes of sixteen, and those again. It is quick where they are in the order that
/// [`cluster`](crate::cluster) gives, and can serve any number of [`Lists`](crate::Lists).
#[derive(Clone, Debug, Default)]
pub struct Tree<const D: usize> {
    count: usize,
    leaves: Vec<Places<D>>,
    /// Level by level, up to the root.
    nodes: Vec<Node<D>>,
}

impl<const D: usize> Tree<D> {
    /// Holds these `sources` from now on.
    pub fn fill(&mut self, sources: &[[i32; D]]) {
        let Self { count, leaves, nodes } = self;
        *count = sources.len();
        leaves.clear();
        leaves.reserve_exact(count.div_ceil(LANES));
        nodes.clear();
        with_isa!(Vectors::widest(), |isa| {
            for index in 0..count.div_ceil(LANES) {
                let leaf = leaves.push_mut([[0; LANES]; D]);
                for (axis, values) in coordinates(isa, sources, index).into_iter().enumerate() {
                    leaf[axis] = values.into();
                }
                enclose(isa, nodes, (0, index), [&*leaf; 2]);
            }
            let mut level = 0..nodes.len();
            while level.len() > 1 {
                for index in level.clone() {
                    let [low, high] = &nodes[index].corners.clone();
                    enclose(
                        isa,
                        nodes,
                        (leaves.len() + level.start, index - level.start),
                        [low, high],
                    );
                }
                level = level.end..nodes.len();
            }
        });
    }

    /// The indices of the sources between two `corners`, in order. `queue` holds them.
    #[inline(always)]
    pub(crate) fn within<'a>(
        &self,
        isa: impl Isa,
        corners: [[i32; D]; 2],
        queue: &'a mut Vec<u32>,
    ) -> &'a [u32] {
        let (leaves, nodes) = (&self.leaves[..], &self.nodes[..]);
        let Some(root) = nodes.len().checked_sub(1) else { return &[] };
        queue.resize(queue.len().max(1), 0);
        queue[0] = (leaves.len() + root) as u32;
        let (mut next, mut end) = (0, 1);
        while next < end
            && let Some(node) = nodes.get((queue[next] as usize).wrapping_sub(leaves.len()))
        {
            let room = room(queue, end, LANES);
            end += meeting(isa, (&node.corners[0], &node.corners[1], node.first), corners, room);
            next += 1;
        }
        let (first, mut count) = (end, 0);
        room(queue, first, (first - next) * LANES);
        let (open, found) = queue.split_at_mut(first);
        for &index in &open[next..] {
            let leaf = &leaves[index as usize];
            count += meeting(
                isa,
                (leaf, leaf, index * LANES as u32),
                corners,
                &mut found[count..count + LANES],
            );
        }
        while count > 0 && found[count - 1] as usize >= self.count {
            count -= 1;
        }
        &found[..count]
    }
}

#[inline(always)]
fn room(queue: &mut Vec<u32>, first: usize, count: usize) -> &mut [u32] {
    if queue.len() < first + count {
        queue.resize(2 * (first + count), 0);
    }
    &mut queue[first..first + count]
}

/// Writes the numbers of those of sixteen boxes that meet another, and returns how many do.
#[inline(always)]
fn meeting<const D: usize>(
    isa: impl Isa,
    (low, high, first): (&Places<D>, &Places<D>, u32),
    corners: [[i32; D]; 2],
    out: &mut [u32],
) -> usize {
    let (mut misses, mut count) = (mask32x16::splat(isa, false), 0);
    for axis in 0..D {
        misses |= i32x16::from_slice(isa, &low[axis]).simd_gt(corners[1][axis])
            | i32x16::from_slice(isa, &high[axis]).simd_lt(corners[0][axis]);
    }
    let misses = negatives(misses.to_vector());
    for half in 0..2 {
        let lanes = u32x8::from_slice(isa, &CLEAR_BITS[usize::from(misses[half])]);
        (lanes + first + (half * HALF) as u32).store_slice(&mut out[count..count + HALF]);
        count += HALF - misses[half].count_ones() as usize;
    }
    count
}

/// Gives the next `child` of a level that starts at `first` a lane of `nodes`, for the box around all
/// that it holds. A spare lane has a box that meets nothing.
#[inline(always)]
fn enclose<const D: usize>(
    isa: impl Isa,
    nodes: &mut Vec<Node<D>>,
    (first, child): (usize, usize),
    [low, high]: [&Places<D>; 2],
) {
    if child.is_multiple_of(LANES) {
        let corners = [[[i32::MAX; LANES]; D], [[i32::MIN; LANES]; D]];
        nodes.push(Node { corners, first: (first + child) as u32 });
    }
    let [lows, highs] = &mut nodes.last_mut().expect("one was just pushed").corners;
    for axis in 0..D {
        lows[axis][child % LANES] = i32x16::from_slice(isa, &low[axis]).reduce_min();
        highs[axis][child % LANES] = i32x16::from_slice(isa, &high[axis]).reduce_max();
    }
}
