//! Which targets of a cluster a source is near to.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x32, i32x16};

use crate::clusters::{LANES, Lanes, coordinates};
use crate::vectors::Isa;

/// Squared radii are compared exactly up to this many bits. Longer ones lose their low bits, and
/// so do the offsets, which lets a source pass that is up to one part in 5,000 too far.
pub(crate) const EXACT_BITS: u32 = 29;

/// An offset counts as at most this. It is beyond any exact radius, and three squares of it fit.
const FAR: i32 = 26_000;

/// The positions and radii of a cluster's targets.
pub(crate) struct Reach<S: Isa, const D: usize> {
    own: [i32x16<S>; D],
    /// The bits that each target's offsets lose, if any do.
    shifts: Option<i32x16<S>>,
    squares: i32x16<S>,
    /// A bit for each lane that holds a target.
    lanes: u16,
}

impl<S: Isa, const D: usize> Reach<S, D> {
    /// The `radii` are squared.
    #[inline(always)]
    pub(crate) fn new(isa: S, (targets, cluster): (&[[i32; D]], usize), radii: Lanes<u64>) -> Self {
        let axes = coordinates(targets, cluster);
        let (mut own, mut shifts, mut squares) =
            ([i32x16::splat(isa, 0); D], [0; LANES], [0; LANES]);
        for axis in 0..D {
            own[axis] = axes[axis].simd_into(isa);
        }
        let is_exact = radii.into_iter().fold(0, |all, radius| all | radius) >> EXACT_BITS == 0;
        for lane in 0..LANES {
            if !is_exact {
                shifts[lane] = (64 - (radii[lane] >> EXACT_BITS).leading_zeros() as i32 + 1) / 2;
            }
            squares[lane] = (radii[lane] >> (2 * shifts[lane])) as i32;
        }
        Self {
            own,
            shifts: if is_exact { None } else { Some(shifts.simd_into(isa)) },
            squares: squares.simd_into(isa),
            lanes: u16::MAX >> ((cluster + 1) * LANES).saturating_sub(targets.len()),
        }
    }

    /// The corners of a box that holds all that is near.
    #[inline(always)]
    pub(crate) fn bounds(&self) -> [[i32; D]; 2] {
        let radii = self.squares.to_float::<f32x16<S>>().sqrt().to_int::<i32x16<S>>() + 2;
        let radii = if let Some(shifts) = self.shifts { radii << shifts } else { radii };
        let mut corners = [[0; D]; 2];
        for axis in 0..D {
            corners[0][axis] = (self.own[axis] - radii).reduce_min();
            corners[1][axis] = (self.own[axis] + radii).reduce_max();
        }
        corners
    }

    /// A bit for each target that `source` is near to.
    #[inline(always)]
    pub(crate) fn near(&self, source: [i32; D]) -> u16 {
        let mut spare = self.squares;
        for axis in 0..D {
            let offset = (self.own[axis] - source[axis]).abs();
            let offset = if let Some(shifts) = self.shifts { offset >> shifts } else { offset };
            let offset: i16x32<S> = offset.min(FAR).bitcast();
            spare -= offset.pairwise_dot_product(offset);
        }
        !(spare.simd_lt(0).to_bitmask() as u16) & self.lanes
    }
}
