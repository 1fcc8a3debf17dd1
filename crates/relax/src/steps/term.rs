//! One part of the force on the points of a window.

use bluegibbs_pairs::{LANES, Lanes, Vectors};

use super::block::{AHEAD, Block};
use super::force::Force;
use super::group::Group;
use super::pace::{GAIN_BITS, Pace};
use super::patches::Patches;
use super::probes::Probes;

/// Forces saturate here, so that their product with any gain fits.
pub(super) const MAX_FORCE: i32 = (1 << 19) - 1;

/// One part of the force.
#[derive(Debug, Default)]
pub(super) struct Term {
    pub(super) force: Force,
    pub(super) groups: Vec<Group>,
    /// The grade of each point, or on even ground of each group.
    pub(super) grades: Vec<u8>,
    /// For each block. On even ground there are no probes, and one set of gains.
    pub(super) gains: Vec<Lanes<i32>>,
    pub(super) probes: Vec<Probes>,
    /// The neighbours' forces on each block. The first term hands its own on at once.
    pub(super) forces: Vec<[Lanes<i32>; 2]>,
}

impl Term {
    /// The grades of a group's points, where one may stand for all.
    pub(super) fn grades_of(grades: &[u8], is_even: bool, group: usize) -> &[u8] {
        if is_even { &grades[group..=group] } else { grades }
    }

    /// Adds to `pushes` what the neighbours' `forces` and the target's pull do to a block.
    #[inline(always)]
    pub(super) fn push(
        &self,
        (index, blocks): (usize, &[Block]),
        forces: &[Lanes<i32>; 2],
        (pace, patches): (Pace, &Patches),
        pushes: &mut [Lanes<i32>; 2],
    ) {
        let (share, gains) = (pace.share(self.force), &self.gains[index.min(self.gains.len() - 1)]);
        Vectors::prefetch(&self.probes, index + AHEAD);
        Vectors::prefetch(&self.gains, index + AHEAD);
        Vectors::prefetch(&self.forces, index + AHEAD);
        if let Some(next) = self.probes.get(index + 1) {
            next.prefetch(patches.values(), &blocks[index + 1].shifts);
        }
        let pulls = match self.probes.get(index) {
            Some(probes) => probes.pulls(patches.values(), &blocks[index].shifts),
            None => [[0; LANES]; 2],
        };
        for axis in 0..2 {
            for lane in 0..LANES {
                let force = forces[axis][lane].wrapping_add(pulls[axis][lane]);
                let gain = gains[lane].wrapping_mul(share) >> GAIN_BITS;
                let push = force.clamp(-MAX_FORCE, MAX_FORCE).wrapping_mul(gain) >> GAIN_BITS;
                pushes[axis][lane] = push.wrapping_add(pushes[axis][lane]);
            }
        }
    }
}
