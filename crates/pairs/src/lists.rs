//! Who feels whom.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, u32x16};

use crate::clusters::{HALF, LANES, each};
use crate::packing::{counting, pack, room};
use crate::reach::Reach;
use crate::tree::Tree;
use crate::vectors::{Vectors, with_isa};

/// For each half of a cluster, a row of sources and one of their masks.
type Kept = [[Vec<i32>; 2]; 2];

/// The sources that each target listed, by their indices. The lists go on serving while the points
/// move, and a pair that is not listed has no force however near it comes.
#[derive(Clone, Debug, Default)]
pub struct Lists {
    /// What they are made and summed with.
    pub vectors: Vectors,
    /// The numbers of targets and of sources.
    pub(crate) counts: [usize; 2],
    /// Where the first cluster's entries start, and where those of each end. It has an even number.
    ends: Vec<usize>,
    /// An entry has a source for each half of the cluster, always below their number, and a bit for
    /// each target that lists it.
    sources: Vec<[u32; 2]>,
    masks: Vec<[u8; 2]>,
}

impl Lists {
    /// Lists, for each target, the sources within its radius, which includes itself if it
    /// is one, and for which `admits(cluster)(source)` has its bit. A radius below 23,000 is exact, and
    /// a longer one may be exceeded by 0.02%. The `tree` must be for these sources.
    pub fn fill<const D: usize, A: Fn(usize) -> u16>(
        &mut self,
        [targets, sources]: [&[[i32; D]]; 2],
        squared_radius: impl Fn(usize) -> u64,
        tree: &Tree<D>,
        admits: impl Fn(usize) -> A,
    ) {
        (self.counts, self.ends) = ([targets.len(), sources.len()], vec![0]);
        // That is enough in the plane. Growing would copy the lists, and leave holes in the heap.
        self.sources.reserve((3 * targets.len()).saturating_sub(self.sources.len()));
        self.masks.reserve(self.sources.capacity().saturating_sub(self.masks.len()));
        let (mut found, mut halves) = ((vec![], vec![], from_fn(|_| vec![])), Kept::default());
        with_isa!(self.vectors, |isa| {
            for cluster in 0..targets.len().div_ceil(LANES) {
                let radii = each(targets.len(), cluster, &squared_radius);
                let (reach, admits) = (Reach::new(isa, (targets, cluster), radii), admits(cluster));
                let ((bounds, is_small), mut kept) = (reach.bounds(), [0; 2]);
                let count = tree.within(isa, (sources, bounds), &mut found);
                let lanes = 0xFFFF >> ((cluster + 1) * LANES).saturating_sub(targets.len());
                for first in (0..count).step_by(LANES) {
                    let numbers = i32x16::from_slice(isa, &found.1[first..first + LANES]);
                    let mut places = [numbers; D];
                    for axis in 0..D {
                        places[axis] =
                            i32x16::from_slice(isa, &found.2[axis][first..first + LANES]);
                    }
                    let admitted = i32x16::from_fn(isa, |it| admits(numbers[it] as usize).into());
                    let is_found = counting(isa, first).simd_lt(count as i32).to_vector();
                    let listed = reach.of_sources(places, is_small) & admitted & is_found & lanes;
                    for (half, [sources, masks]) in halves.iter_mut().enumerate() {
                        let bits = listed & 0xFF << (half * HALF);
                        pack(room(sources, count), kept[half], numbers, bits.simd_gt(0));
                        kept[half] = pack(room(masks, count), kept[half], bits, bits.simd_gt(0));
                    }
                }
                self.enter(isa, &halves, kept);
            }
        });
    }

    /// Adds a cluster, from the sources and the masks that each half has `kept`.
    #[inline(always)]
    fn enter(&mut self, isa: impl Simd, halves: &Kept, kept: [usize; 2]) {
        let (start, most) = (self.ends[self.ends.len() - 1], kept[0].max(kept[1]));
        self.sources.truncate(start);
        self.masks.truncate(start);
        for first in (0..most).step_by(LANES) {
            let (mut sources, mut bits) = ([i32x16::splat(isa, 0); 2], i32x16::splat(isa, 0));
            for (half, [numbers, masks]) in halves.iter().enumerate() {
                let (numbers, masks) = (&numbers[first..][..LANES], &masks[first..][..LANES]);
                let is_kept = counting(isa, first).simd_lt(kept[half] as i32).to_vector();
                bits |= i32x16::from_slice(isa, masks) & is_kept;
                sources[half] = i32x16::from_slice(isa, numbers);
            }
            for pairs in <[_; 2]>::from(sources[0].interleave(sources[1])) {
                self.sources.extend_from_slice(pairs.bitcast::<u32x16<_>>().as_chunks().0);
            }
            self.masks.extend(from_fn::<_, LANES, _>(|lane| (bits[lane] as u16).to_le_bytes()));
        }
        self.ends.push(start + most.next_multiple_of(2));
    }

    /// Calls `visit(target, source)` for each listed pair, cluster by cluster.
    pub fn pairs(&self, mut visit: impl FnMut(usize, usize)) {
        for cluster in 0..self.counts[0].div_ceil(LANES) {
            let (sources, masks) = self.of(cluster);
            for (&sources, &masks) in sources.iter().zip(masks) {
                each_pair(cluster, sources, u16::from_le_bytes(masks), &mut visit);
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
            for cluster in 0..self.counts[0].div_ceil(LANES) {
                let (radii, mut wanted) = (each(targets.len(), cluster, &squared_radius), 0);
                for lane in 0..LANES {
                    wanted |= u16::from(radii[lane] > 0) << lane;
                }
                if wanted == 0 {
                    continue;
                }
                let reach = Reach::new(isa, (targets, cluster), radii);
                let ((sources, masks), mut count) = (self.of(cluster), 0);
                hits.resize(hits.len().max(sources.len()), ([0; 2], 0));
                for (&[a, b], &masks) in sources.iter().zip(masks) {
                    let near = reach.of_halves([&positions[a as usize], &positions[b as usize]]);
                    let own = |it: u32| u16::from(it as usize / LANES == cluster) << (it % 16);
                    let near = near & !(own(a) & 0xFF | own(b) & 0xFF00);
                    hits[count] = ([a, b], near & u16::from_le_bytes(masks) & wanted);
                    count += usize::from(hits[count].1 != 0);
                }
                for &(sources, mask) in &hits[..count] {
                    each_pair(cluster, sources, mask, &mut visit);
                }
            }
        });
    }

    /// The entries of a cluster.
    #[inline(always)]
    pub(crate) fn of(&self, cluster: usize) -> (&[[u32; 2]], &[[u8; 2]]) {
        let entries = self.ends[cluster]..self.ends[cluster + 1];
        (&self.sources[entries.clone()], &self.masks[entries])
    }
}

#[inline(always)]
fn each_pair(cluster: usize, of: [u32; 2], mut mask: u16, visit: &mut impl FnMut(usize, usize)) {
    while mask != 0 {
        let lane = mask.trailing_zeros() as usize;
        visit(cluster * LANES + lane, of[lane / HALF] as usize);
        mask &= mask - 1;
    }
}
