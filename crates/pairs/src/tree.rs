//! Finds the sources in a box.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use crate::clusters::{LANES, Lanes, coordinates};
use crate::vectors::Isa;

/// Sixteen places, axis by axis.
type Places<const D: usize> = [Lanes<i32>; D];

/// Sources, in boxes of sixteen, and those again. It is quick where they are in the order that
/// [`cluster`](crate::cluster) gives, and can serve any number of [`Lists`](crate::Lists).
#[derive(Clone, Debug, Default)]
pub struct Tree<const D: usize> {
    count: usize,
    leaves: Vec<Places<D>>,
    /// From the boxes of the leaves upwards: the low and the high corners of each node's children.
    levels: Vec<Vec<[Places<D>; 2]>>,
}

impl<const D: usize> Tree<D> {
    /// Holds these `sources` from now on.
    pub fn fill(&mut self, sources: &[[i32; D]]) {
        self.count = sources.len();
        self.leaves.clear();
        self.leaves
            .extend((0..sources.len().div_ceil(LANES)).map(|leaf| coordinates(sources, leaf)));
        self.levels = vec![parents(self.leaves.iter().map(|leaf| [leaf, leaf]))];
        while let Some(level) = self.levels.last().filter(|level| level.len() > 1) {
            self.levels.push(parents(level.iter().map(|[low, high]| [low, high])));
        }
    }

    #[inline(always)]
    pub(crate) fn source(&self, index: u32) -> [i32; D] {
        let (leaf, mut source) = (&self.leaves[index as usize / LANES], [0; D]);
        for axis in 0..D {
            source[axis] = leaf[axis][index as usize % LANES];
        }
        source
    }

    /// The indices of the sources between two `corners`, in order. `scratch` holds them.
    #[inline(always)]
    pub(crate) fn within<'a, S: Isa>(
        &self,
        isa: S,
        corners: [[i32; D]; 2],
        [found, open]: &'a mut [Vec<u32>; 2],
    ) -> &'a [u32] {
        let mut count = self.count.min(1);
        found.resize(found.len().max(1), 0);
        found[0] = 0;
        for depth in 0..=self.levels.len() {
            std::mem::swap(found, open);
            found.resize(found.len().max(count * LANES), 0);
            let level = self.levels.iter().rev().nth(depth);
            for &node in &open[..std::mem::take(&mut count)] {
                let [low, high] = match level {
                    Some(level) => level[node as usize].each_ref(),
                    None => [&self.leaves[node as usize]; 2],
                };
                let mut gaps = i32x16::splat(isa, 0).simd_lt(0);
                for axis in 0..D {
                    gaps |= i32x16::from_slice(isa, &low[axis]).simd_gt(corners[1][axis])
                        | i32x16::from_slice(isa, &high[axis]).simd_lt(corners[0][axis]);
                }
                let meets = !(gaps.to_bitmask() as u16);
                for (half, bits) in [0, 8].into_iter().zip(meets.to_le_bytes()) {
                    let (lanes, out) = (&SET_BITS[usize::from(bits)], &mut found[count..count + 8]);
                    for slot in 0..8 {
                        out[slot] = node * LANES as u32 + half + u32::from(lanes[slot]);
                    }
                    count += bits.count_ones() as usize;
                }
            }
        }
        while count > 0 && found[count - 1] as usize >= self.count {
            count -= 1;
        }
        &found[..count]
    }
}

/// The nodes above children that have these corners. A spare lane holds a box that meets nothing.
fn parents<'a, const D: usize>(
    children: impl ExactSizeIterator<Item = [&'a Places<D>; 2]>,
) -> Vec<[Places<D>; 2]> {
    let empty = [[[i32::MAX; LANES]; D], [[i32::MIN; LANES]; D]];
    let mut nodes = vec![empty; children.len().div_ceil(LANES)];
    for (child, [low, high]) in children.enumerate() {
        let [lows, highs] = &mut nodes[child / LANES];
        for axis in 0..D {
            lows[axis][child % LANES] = low[axis].into_iter().fold(i32::MAX, i32::min);
            highs[axis][child % LANES] = high[axis].into_iter().fold(i32::MIN, i32::max);
        }
    }
    nodes
}

/// For each byte, the positions of its set bits.
static SET_BITS: [[u8; 8]; 256] = {
    let (mut table, mut byte) = ([[0; 8]; 256], 0);
    while byte < 256 {
        let (mut rest, mut slot) = (byte as u8, 0);
        while rest != 0 {
            table[byte][slot] = rest.trailing_zeros() as u8;
            (rest, slot) = (rest & (rest - 1), slot + 1);
        }
        byte += 1;
    }
    table
};
