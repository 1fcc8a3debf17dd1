//! Who feels whom.

use crate::clusters::{LANES, each};
use crate::reach::Reach;
use crate::tree::Tree;
use crate::vectors::{Vectors, with_isa};

/// The sources that each target listed, by their indices. The lists go on serving while the points
/// move, and a pair that is not listed has no force however near it comes.
#[derive(Clone, Debug, Default)]
pub struct Lists {
    pub(crate) vectors: Vectors,
    /// For each cluster, the end of its entries. It has an even number of them.
    ends: Vec<usize>,
    sources: Vec<u32>,
    /// For each entry, a bit for each target that lists it.
    masks: Vec<u16>,
    scratch: [Vec<u32>; 2],
}

impl Lists {
    /// No lists yet. They will be made and summed with these `vectors`.
    pub fn new(vectors: Vectors) -> Self {
        Self { vectors, ..Self::default() }
    }

    /// Uses other `vectors` from now on.
    pub fn set_vectors(&mut self, vectors: Vectors) {
        self.vectors = vectors;
    }

    /// Lists, for each of `targets`, the sources of `tree` within its radius, which includes itself if it
    /// is one. A radius below 23,000 is exact, and a longer one may be exceeded by 0.02%.
    pub fn fill<const D: usize>(
        &mut self,
        targets: &[[i32; D]],
        squared_radius: impl Fn(usize) -> u64,
        tree: &Tree<D>,
    ) {
        let Self { vectors, ends, sources, masks, scratch } = self;
        ends.clear();
        with_isa!(*vectors, |isa| {
            let mut end = 0;
            for cluster in 0..targets.len().div_ceil(LANES) {
                let radii = each(targets.len(), cluster, &squared_radius);
                let reach = Reach::new(isa, (targets, cluster), radii);
                let found = tree.within(isa, reach.bounds, scratch);
                if sources.len() <= end + found.len() {
                    sources.resize(end + found.len() + 1024, 0);
                    masks.resize(sources.len(), 0);
                }
                let (sources, masks) =
                    (&mut sources[end..][..=found.len()], &mut masks[end..][..=found.len()]);
                let mut kept = 0;
                for &source in found {
                    let mask = reach.near(tree.source(source), true);
                    (sources[kept], masks[kept]) = (source, mask);
                    kept += usize::from(mask != 0);
                }
                (sources[kept], masks[kept]) = (0, 0);
                end += kept.next_multiple_of(2);
                ends.push(end);
            }
        });
    }

    /// Keeps the pairs for which `admits(cluster, source)` has the target's bit.
    pub fn restrict(&mut self, admits: impl Fn(usize, usize) -> u16) {
        let (sources, masks, mut first, mut kept) =
            (&mut self.sources[..], &mut self.masks[..], 0, 0);
        for (cluster, end) in self.ends.iter_mut().enumerate() {
            for entry in std::mem::replace(&mut first, *end)..*end {
                let mask = masks[entry] & admits(cluster, sources[entry] as usize);
                (sources[kept], masks[kept]) = (sources[entry], mask);
                kept += usize::from(mask != 0);
            }
            if kept % 2 == 1 {
                (masks[kept], kept) = (0, kept + 1);
            }
            *end = kept;
        }
    }

    /// Calls `visit(target, source)` for each listed pair, cluster by cluster.
    pub fn pairs(&self, mut visit: impl FnMut(usize, usize)) {
        for cluster in 0..self.ends.len() {
            let (sources, masks) = self.of(cluster);
            for (&source, &mask) in sources.iter().zip(masks) {
                each_bit(mask, |lane| visit(cluster * LANES + lane, source as usize));
            }
        }
    }

    /// The same for those that are now within the target's radius, and are not the same index. A
    /// radius of 0 leaves a target out, and such clusters cost next to nothing.
    pub fn pairs_within<const D: usize>(
        &self,
        [targets, positions]: [&[[i32; D]]; 2],
        squared_radius: impl Fn(usize) -> u64,
        mut visit: impl FnMut(usize, usize),
    ) {
        with_isa!(self.vectors, |isa| {
            for cluster in 0..self.ends.len() {
                let (radii, mut wanted) = (each(targets.len(), cluster, &squared_radius), 0);
                for lane in 0..LANES {
                    wanted |= u16::from(radii[lane] > 0) << lane;
                }
                if wanted == 0 {
                    continue;
                }
                let reach = Reach::new(isa, (targets, cluster), radii);
                let (sources, masks) = self.of(cluster);
                for entry in 0..sources.len() {
                    let (source, mask) = (sources[entry] as usize, masks[entry] & wanted);
                    let own = u16::from(source / LANES == cluster) << (source % LANES);
                    let near = reach.near(positions[source], false) & mask & !own;
                    each_bit(near, |lane| visit(cluster * LANES + lane, source));
                }
            }
        });
    }

    /// Hints at what the clusters after this one will read. A large window does not fit the cache.
    #[inline(always)]
    pub(crate) fn look_ahead<const D: usize>(&self, cluster: usize, positions: &[[i32; D]]) {
        if let Some(&[first, second, third, fourth]) = self.ends.get(cluster + 1..cluster + 5) {
            for entry in (third..fourth).step_by(LANES) {
                Vectors::prefetch(&self.sources, entry);
                Vectors::prefetch(&self.masks, entry);
            }
            for entry in (first..second).step_by(4) {
                Vectors::prefetch(positions, self.sources[entry] as usize);
            }
        }
    }

    /// The entries of a cluster.
    #[inline(always)]
    pub(crate) fn of(&self, cluster: usize) -> (&[u32], &[u16]) {
        let entries =
            cluster.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[cluster];
        (&self.sources[entries.clone()], &self.masks[entries])
    }
}

#[inline(always)]
fn each_bit(mut mask: u16, mut visit: impl FnMut(usize)) {
    while mask != 0 {
        visit(mask.trailing_zeros() as usize);
        mask &= mask - 1;
    }
}
