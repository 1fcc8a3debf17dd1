//! Finds the sources in a box.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask32x16, u32x16};

use crate::clusters::{LANES, Lanes, coordinates};
use crate::vectors::{Isa, Vectors, with_isa};

/// Sixteen places, axis by axis.
type Places<const D: usize> = [Lanes<i32>; D];

/// The low and the high corners of sixteen boxes.
type Node<const D: usize> = [Places<D>; 2];

/// Sources, in boxes of sixteen, and those again. It is quick where they are in the order that
/// [`cluster`](crate::cluster) gives, and can serve any number of [`Lists`](crate::Lists).
#[derive(Clone, Debug, Default)]
pub struct Tree<const D: usize> {
    count: usize,
    leaves: Vec<Places<D>>,
    /// From the boxes of the leaves upwards.
    levels: Vec<Vec<Node<D>>>,
}

impl<const D: usize> Tree<D> {
    /// Holds these `sources` from now on.
    pub fn fill(&mut self, sources: &[[i32; D]]) {
        let Self { count, leaves, levels } = self;
        *count = sources.len();
        leaves.clear();
        leaves.reserve_exact(count.div_ceil(LANES));
        levels.clear();
        with_isa!(Vectors::widest(), |isa| {
            let mut nodes = Vec::new();
            for index in 0..count.div_ceil(LANES) {
                let leaf = leaves.push_mut([[0; LANES]; D]);
                for (axis, values) in coordinates(isa, sources, index).into_iter().enumerate() {
                    leaf[axis] = values.into();
                }
                enclose(isa, &mut nodes, index, [&*leaf; 2]);
            }
            while nodes.len() > 1 {
                let children = levels.push_mut(std::mem::take(&mut nodes));
                for (index, [low, high]) in children.iter().enumerate() {
                    enclose(isa, &mut nodes, index, [low, high]);
                }
            }
            levels.push(nodes);
        });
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
        let (mut count, lanes) = (self.count.min(1), u32x16::from_fn(isa, |lane| lane as u32));
        found.resize(found.len().max(1), 0);
        found[0] = 0;
        for depth in 0..=self.levels.len() {
            std::mem::swap(found, open);
            if found.len() < count * LANES {
                found.resize(count * LANES, 0);
            }
            let level = self.levels.get(self.levels.len().wrapping_sub(depth + 1));
            let (level, leaves, found) =
                (level.map(|it| &it[..]), &self.leaves[..], &mut found[..]);
            for &node in &open[..std::mem::take(&mut count)] {
                let [low, high] = match level {
                    Some(level) => [&level[node as usize][0], &level[node as usize][1]],
                    None => [&leaves[node as usize]; 2],
                };
                let mut meets = mask32x16::splat(isa, true);
                for axis in 0..D {
                    meets &= i32x16::from_slice(isa, &low[axis]).simd_le(corners[1][axis])
                        & i32x16::from_slice(isa, &high[axis]).simd_ge(corners[0][axis]);
                }
                // AVX2 would branch on a whole mask.
                let (indices, meets) =
                    ((lanes + node * LANES as u32).split(), isa.split_mask32x16(meets));
                for (indices, meets) in [(indices.0, meets.0), (indices.1, meets.1)] {
                    indices.compress(meets).store_slice(&mut found[count..][..LANES / 2]);
                    count += meets.to_bitmask().count_ones() as usize;
                }
            }
        }
        while count > 0 && found[count - 1] as usize >= self.count {
            count -= 1;
        }
        &found[..count]
    }
}

/// Gives the next `child` a lane of `nodes`, for the box around all that it holds. A spare lane has
/// a box that meets nothing.
#[inline(always)]
fn enclose<const D: usize>(
    isa: impl Isa,
    nodes: &mut Vec<Node<D>>,
    child: usize,
    [low, high]: [&Places<D>; 2],
) {
    if child.is_multiple_of(LANES) {
        nodes.push([[[i32::MAX; LANES]; D], [[i32::MIN; LANES]; D]]);
    }
    for axis in 0..D {
        let [lows, highs] = &mut nodes[child / LANES];
        lows[axis][child % LANES] = i32x16::from_slice(isa, &low[axis]).reduce_min();
        highs[axis][child % LANES] = i32x16::from_slice(isa, &high[axis]).reduce_max();
    }
}
