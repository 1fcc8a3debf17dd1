//! Who feels whom.

use crate::clusters::{HALF, LANES, each};
use crate::reach::Reach;
use crate::tree::Tree;
use crate::vectors::{Vectors, with_isa};

/// This many clusters tell how long the lists of all will be.
const SAMPLE: usize = 256;

/// The sources that each target listed, by their indices. The lists go on serving while the points
/// move, and a pair that is not listed has no force however near it comes.
#[derive(Clone, Debug, Default)]
pub struct Lists {
    pub(crate) vectors: Vectors,
    /// The number of targets. The last one fills the spare lanes of its cluster.
    count: usize,
    /// For each cluster, the end of its entries. It has an even number of them.
    ends: Vec<usize>,
    /// An entry has a source for each half of the cluster, and a bit for each target that lists it.
    sources: Vec<[u32; 2]>,
    masks: Vec<[u8; 2]>,
    scratch: Vec<u32>,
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

    /// Lists, for each target, the sources within its radius, which includes itself if it
    /// is one, and for which `admits(cluster, source)` has its bit. A radius below 23,000 is exact, and
    /// a longer one may be exceeded by 0.02%. The `tree` must hold the sources.
    pub fn fill<const D: usize>(
        &mut self,
        [targets, places]: [&[[i32; D]]; 2],
        squared_radius: impl Fn(usize) -> u64,
        tree: &Tree<D>,
        admits: impl Fn(usize, usize) -> u16,
    ) {
        let Self { vectors, count, ends, sources, masks, scratch } = self;
        ends.clear();
        *count = targets.len();
        with_isa!(*vectors, |isa| {
            let mut search = tree.search(scratch);
            for cluster in 0..targets.len().div_ceil(LANES) {
                let radii = each(targets.len(), cluster, &squared_radius);
                let reach = Reach::new(isa, (targets, cluster), radii);
                let (bounds, is_small) = reach.bounds();
                let (found, end) = (search.within(isa, bounds), *ends.last().unwrap_or(&0));
                sources.truncate(end);
                masks.truncate(end);
                if cluster == SAMPLE {
                    // Growing by halves would copy the lists, and leave holes in the heap.
                    let likely = end / SAMPLE * targets.len() / LANES / 2 * 3;
                    sources.reserve(likely);
                    masks.reserve(likely);
                }
                sources.resize(end + found.len() + 1, [0; 2]);
                masks.resize(sources.len(), [0; 2]);
                let entries = (&mut sources[end..], &mut masks[end..]);
                let admits = |source| admits(cluster, source as usize);
                let kept = if is_small {
                    keep(
                        found,
                        #[inline(always)]
                        |it| (reach.around(&places[it as usize]), admits(it)),
                        entries,
                    )
                } else {
                    keep(
                        found,
                        #[inline(always)]
                        |it| (reach.near([places[it as usize]; 2]), admits(it)),
                        entries,
                    )
                };
                ends.push(end + kept.next_multiple_of(2));
            }
        });
    }

    /// The sources that one target lists, in order. `scratch` holds them.
    #[inline]
    pub fn of_target<'a>(&self, target: usize, scratch: &'a mut Vec<u32>) -> &'a [u32] {
        let ((sources, masks), lane, mut count) = (self.of(target / LANES), target % LANES, 0);
        scratch.resize(scratch.len().max(sources.len()), 0);
        let listed = &mut scratch[..];
        for (sources, &masks) in sources.iter().zip(masks) {
            listed[count] = sources[lane / HALF];
            count += usize::from(u16::from_le_bytes(masks) >> lane & 1);
        }
        &listed[..count]
    }

    /// Hints that those will soon be asked for.
    #[inline]
    pub fn prefetch(&self, target: usize) {
        let (sources, masks) = self.of(target / LANES);
        (0..4).for_each(|line| Vectors::prefetch(sources, 8 * line));
        (0..2).for_each(|line| Vectors::prefetch(masks, 32 * line));
    }

    /// Calls `visit(target, source)` for each listed pair, cluster by cluster.
    pub fn pairs(&self, mut visit: impl FnMut(usize, usize)) {
        for cluster in 0..self.ends.len() {
            let (sources, masks) = self.of(cluster);
            for (&sources, &masks) in sources.iter().zip(masks) {
                each_pair(
                    cluster,
                    sources,
                    u16::from_le_bytes(masks) & self.lanes(cluster),
                    &mut visit,
                );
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
            let mut hits = Vec::new();
            for cluster in 0..self.ends.len() {
                let (radii, mut wanted) = (each(targets.len(), cluster, &squared_radius), 0);
                for lane in 0..LANES {
                    wanted |= u16::from(radii[lane] > 0) << lane;
                }
                wanted &= self.lanes(cluster);
                if wanted == 0 {
                    continue;
                }
                let reach = Reach::new(isa, (targets, cluster), radii);
                let ((sources, masks), mut count) = (self.of(cluster), 0);
                hits.resize(hits.len().max(sources.len()), ([0; 2], 0));
                for (&[a, b], &masks) in sources.iter().zip(masks) {
                    let near = reach.near([positions[a as usize], positions[b as usize]]);
                    let own = |it: u32| u16::from(it as usize / LANES == cluster) << (it % 16);
                    let near = u16::from_le_bytes(near) & !(own(a) & 0xFF | own(b) & 0xFF00);
                    hits[count] = ([a, b], near & u16::from_le_bytes(masks) & wanted);
                    count += usize::from(hits[count].1 != 0);
                }
                for &(sources, mask) in &hits[..count] {
                    each_pair(cluster, sources, mask, &mut visit);
                }
            }
        });
    }

    /// A bit for each lane of a cluster that has a target.
    #[inline(always)]
    fn lanes(&self, cluster: usize) -> u16 {
        u16::MAX >> ((cluster + 1) * LANES).saturating_sub(self.count)
    }

    /// The entries of a cluster.
    #[inline(always)]
    pub(crate) fn of(&self, cluster: usize) -> (&[[u32; 2]], &[[u8; 2]]) {
        let entries =
            cluster.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[cluster];
        (&self.sources[entries.clone()], &self.masks[entries])
    }
}

/// Enters each of `found` for the halves that have a bit in both its masks. Returns the most entries.
#[inline(always)]
fn keep(
    found: &[u32],
    masks_of: impl Fn(u32) -> ([u8; 2], u16),
    (sources, masks): (&mut [[u32; 2]], &mut [[u8; 2]]),
) -> usize {
    let (masks, mut kept) = (&mut masks[..sources.len()], [0; 2]);
    for &source in found {
        let (near, admitted) = masks_of(source);
        for half in 0..2 {
            let mask = near[half] & admitted.to_le_bytes()[half];
            (sources[kept[half]][half], masks[kept[half]][half]) = (source, mask);
            kept[half] += usize::from(mask != 0);
        }
    }
    kept[0].max(kept[1])
}

#[inline(always)]
fn each_pair(cluster: usize, of: [u32; 2], mut mask: u16, visit: &mut impl FnMut(usize, usize)) {
    while mask != 0 {
        let lane = mask.trailing_zeros() as usize;
        visit(cluster * LANES + lane, of[lane / HALF] as usize);
        mask &= mask - 1;
    }
}
