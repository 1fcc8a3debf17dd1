//! Which targets of a cluster a source is near to.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x32, i32x16, i64x8, u8x64};

use crate::clusters::{LANES, Lanes, coordinates};
use crate::halves::{by_halves, lows, negatives, two_axes};
use crate::isa::Isa;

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
}

impl<S: Isa, const D: usize> Reach<S, D> {
    /// The `radii` are squared.
    #[inline(always)]
    pub(crate) fn new(isa: S, (targets, cluster): (&[[i32; D]], usize), radii: Lanes<u64>) -> Self {
        let (mut shifts, mut squares) = ([0; LANES], radii.map(|radius| radius as i32));
        let is_exact = radii.into_iter().fold(0, |all, radius| all | radius) >> EXACT_BITS == 0;
        if !is_exact {
            for lane in 0..LANES {
                shifts[lane] = (64 - (radii[lane] >> EXACT_BITS).leading_zeros() as i32 + 1) / 2;
                squares[lane] = (radii[lane] >> (2 * shifts[lane])) as i32;
            }
        }
        Self {
            own: coordinates(isa, targets, cluster),
            shifts: (!is_exact).then_some(shifts.simd_into(isa)),
            squares: squares.simd_into(isa),
        }
    }

    /// The corners of a box that holds all that is near, and whether it is small, as it usually is:
    /// the radii are exact, and its sides fit 16 bits.
    #[inline(always)]
    pub(crate) fn bounds(&self) -> ([[i32; D]; 2], bool) {
        let radii = self.squares.to_float::<f32x16<S>>().sqrt().to_int::<i32x16<S>>() + 2;
        let radii = if let Some(shifts) = self.shifts { radii << shifts } else { radii };
        let (mut bounds, mut is_small) = ([[0i32; D]; 2], self.shifts.is_none());
        for axis in 0..D {
            bounds[0][axis] = (self.own[axis] - radii).reduce_min();
            bounds[1][axis] = (self.own[axis] + radii).reduce_max();
            is_small &= bounds[1][axis].abs_diff(bounds[0][axis]) <= 0xFFFF;
        }
        (bounds, is_small)
    }

    /// For each half of the cluster, a bit for each target that the half's source is near to.
    #[inline(always)]
    pub(crate) fn near(&self, [low, high]: [[i32; D]; 2]) -> [u8; 2] {
        let mut excess = !self.squares;
        for axis in 0..D {
            let source = S::whole(by_halves(excess.simd, low[axis], high[axis]).bitcast());
            let offset = (self.own[axis] - source.bitcast::<i32x16<S>>()).abs();
            let offset = if let Some(shifts) = self.shifts { offset >> shifts } else { offset };
            let offset: i16x32<S> = offset.min(FAR).bitcast();
            excess += offset.pairwise_dot_product(offset);
        }
        negatives(excess)
    }

    /// The same for one source inside small bounds, where an offset that wraps is still too long.
    #[inline(always)]
    pub(crate) fn around(&self, source: &[i32; D]) -> [u8; 2] {
        let (isa, zero) = (self.squares.simd, i32x16::splat(self.squares.simd, 0));
        let (mut excess, mut signs) =
            (S::whole((!self.squares).bitcast()).bitcast::<i32x16<S>>(), !zero);
        // Two axes share a word.
        for pair in 0..D.div_ceil(2) {
            let other = S::whole(i64x8::splat(isa, two_axes(source, 2 * pair)).bitcast());
            let other =
                other.swizzle_dyn_within_blocks(u8x64::from_fn(isa, |it| [0, 1, 4, 5][it % 4]));
            let offsets =
                lows(self.own[2 * pair], *self.own.get(2 * pair + 1).unwrap_or(&zero)) - other;
            excess += offsets.pairwise_dot_product(offsets);
            signs &= excess;
        }
        negatives(signs)
    }
}
