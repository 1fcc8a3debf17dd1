//! Finds the sources in a box.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask32x16};

use crate::clusters::{LANES, Lanes, coordinates};
use crate::isa::Isa;
use crate::packing::{counting, pack, room};
use crate::vectors::{Vectors, with_isa};

/// The queue of a search, and the numbers and the coordinates of what it found.
pub(crate) type Found<const D: usize> = (Vec<i32>, Vec<i32>, [Vec<i32>; D]);

/// The boxes of sixteen children.
#[derive(Clone, Debug)]
struct Node<const D: usize> {
    /// The low ones and the high ones, axis by axis. A spare lane has a box that meets nothing.
    corners: [[Lanes<i32>; D]; 2],
    /// The number of the first child. The clusters of sources, or leaves, come before all nodes.
    first: usize,
}

/// Boxes around each sixteen sources, and around those again. It is quick where they are in the order
/// that [`cluster`](crate::cluster) gives, and can serve any number of [`Lists`](crate::Lists).
#[derive(Clone, Debug, Default)]
pub struct Tree<const D: usize> {
    /// Level by level, up to the root.
    nodes: Vec<Node<D>>,
}

impl<const D: usize> Tree<D> {
    /// Is for these `sources` from now on.
    pub fn fill(&mut self, sources: &[[i32; D]]) {
        let leaves = sources.len().div_ceil(LANES);
        self.nodes.clear();
        with_isa!(Vectors::widest(), |isa| {
            for index in 0..leaves {
                self.enclose((0, index), [coordinates(isa, sources, index); 2]);
            }
            let mut level = 0..self.nodes.len();
            while level.len() > 1 {
                for index in level.clone() {
                    let boxes = self.nodes[index].boxes(isa);
                    self.enclose((leaves + level.start, index - level.start), boxes);
                }
                level = level.end..self.nodes.len();
            }
        });
    }

    /// Gives the next `child` of a level that starts at `first` a lane, for the box around all that it holds.
    #[inline(always)]
    fn enclose<S: Isa>(&mut self, (first, child): (usize, usize), boxes: [[i32x16<S>; D]; 2]) {
        if child.is_multiple_of(LANES) {
            let corners = [[[i32::MAX; LANES]; D], [[i32::MIN; LANES]; D]];
            self.nodes.push(Node { corners, first: first + child });
        }
        let [lows, highs] = &mut self.nodes.last_mut().expect("one was just pushed").corners;
        for axis in 0..D {
            lows[axis][child % LANES] = boxes[0][axis].reduce_min();
            highs[axis][child % LANES] = boxes[1][axis].reduce_max();
        }
    }

    /// Finds the `sources` between two `corners`, in order, and returns how many there are.
    #[inline(always)]
    pub(crate) fn within(
        &self,
        isa: impl Isa,
        (sources, corners): (&[[i32; D]], [[i32; D]; 2]),
        (queue, numbers, places): &mut Found<D>,
    ) -> usize {
        let leaves = sources.len().div_ceil(LANES);
        room(queue, 0)[0] = (leaves + self.nodes.len()) as i32 - 1;
        let (mut next, mut end) = (0, self.nodes.len().min(1));
        while next < end && queue[next] as usize >= leaves {
            let node = &self.nodes[queue[next] as usize - leaves];
            let (children, wanted) = (counting(isa, node.first), meeting(node.boxes(isa), corners));
            (next, end) = (next + 1, pack(room(queue, end), end, children, wanted));
        }
        let (most, mut found) = ((end - next) * LANES, 0);
        let (numbers, places) = (room(numbers, most), places.each_mut().map(|it| room(it, most)));
        for index in queue[next..end].iter().map(|&index| index as usize) {
            let (leaf, own) = (coordinates(isa, sources, index), counting(isa, index * LANES));
            let wanted = meeting([leaf; 2], corners) & own.simd_lt(sources.len() as i32);
            for axis in 0..D {
                pack(places[axis], found, leaf[axis], wanted);
            }
            found = pack(numbers, found, own, wanted);
        }
        found
    }
}

impl<const D: usize> Node<D> {
    #[inline(always)]
    fn boxes<S: Isa>(&self, isa: S) -> [[i32x16<S>; D]; 2] {
        let mut boxes = [[i32x16::splat(isa, 0); D]; 2];
        for index in 0..2 * D {
            boxes[index / D][index % D] = self.corners[index / D][index % D].simd_into(isa);
        }
        boxes
    }
}

/// Which of sixteen `boxes` meet another.
#[inline(always)]
fn meeting<S: Isa, const D: usize>(boxes: [[i32x16<S>; D]; 2], to: [[i32; D]; 2]) -> mask32x16<S> {
    let mut misses = mask32x16::splat(boxes[0][0].simd, false);
    for axis in 0..D {
        misses |= boxes[0][axis].simd_gt(to[1][axis]) | boxes[1][axis].simd_lt(to[0][axis]);
    }
    !misses
}
