//! Finds the sources in a box.

use std::ops::Range;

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

    /// Begins a run of searches, for which `queue` is working memory.
    pub(crate) fn search<'a>(&'a self, queue: &'a mut Vec<u32>) -> Search<'a, D> {
        let nowhere = [[i32::MAX; D], [i32::MIN; D]];
        Search { tree: self, queue, last: nowhere, known: nowhere, twigs: 0..0 }
    }
}

/// Looks in one box after another. They mostly lie in a row, and share the descent to the leaves' parents.
pub(crate) struct Search<'a, const D: usize> {
    tree: &'a Tree<D>,
    queue: &'a mut Vec<u32>,
    last: [[i32; D]; 2],
    /// A box, and where the queue has the parents of the leaves that meet it.
    known: [[i32; D]; 2],
    twigs: Range<usize>,
}

impl<const D: usize> Search<'_, D> {
    /// The indices of the sources between two `corners`, in order.
    #[inline(always)]
    pub(crate) fn within(&mut self, isa: impl Isa, corners: [[i32; D]; 2]) -> &[u32] {
        let (Tree { count: sources, leaves, nodes }, [low, high]) = (self.tree, corners);
        let node = |number: u32| &nodes[number as usize - leaves.len()];
        let [last, _] = std::mem::replace(&mut self.last, corners);
        if (0..D).any(|axis| low[axis] < self.known[0][axis] || high[axis] > self.known[1][axis]) {
            for axis in 0..D {
                let side = high[axis].saturating_sub(low[axis]);
                let ahead =
                    low[axis].saturating_sub(last[axis]).clamp(-side, side).saturating_mul(6);
                self.known[0][axis] =
                    low[axis].saturating_add(ahead.min(0)).saturating_sub(side / 8);
                self.known[1][axis] =
                    high[axis].saturating_add(ahead.max(0)).saturating_add(side / 8);
            }
            room(self.queue, 0, 1)[0] = (leaves.len() + nodes.len()).saturating_sub(1) as u32;
            let (mut next, mut end) = (0, nodes.len().min(1));
            while next < end && node(self.queue[next]).first as usize >= leaves.len() {
                let Node { corners: [low, high], first } = node(self.queue[next]);
                end += meeting(isa, (low, high, *first), self.known, room(self.queue, end, LANES));
                next += 1;
            }
            self.twigs = next..end;
        }
        let mut end = self.twigs.end;
        for twig in self.twigs.clone() {
            let Node { corners: [low, high], first } = node(self.queue[twig]);
            end += meeting(isa, (low, high, *first), corners, room(self.queue, end, LANES));
        }
        room(self.queue, end, (end - self.twigs.end) * LANES);
        let ((open, found), mut count) = (self.queue.split_at_mut(end), 0);
        for &index in &open[self.twigs.end..] {
            let (leaf, room) = (&leaves[index as usize], &mut found[count..count + LANES]);
            count += meeting(isa, (leaf, leaf, index * LANES as u32), corners, room);
        }
        while count > 0 && found[count - 1] as usize >= *sources {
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
