//! Which targets of a cluster a source is near to.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x32, i32x16};

use crate::clusters::{LANES, Lanes, coordinates};
use crate::halves::{by_halves, lows};
use crate::isa::Isa;

/// Squared radii are compared exactly up to this many bits. Longer ones lose their low bits, and
/// so do the offsets, which lets a source pass that is up to one part in 5,000 too far.
pub(crate) const EXACT_BITS: u32 = 29;

/// An offset counts as at most this. It is beyond any exact radius, and three squares of it fit.
const FAR: i32 = 26_000;

/// The positions and radii of a cluster's targets.
pub(crate) struct Reach<S: Isa, const D: usize> {
    own: [i32x16<S>; D],
    /// The bits that each target's offsets lose.
    shifts: i32x16<S>,
    squares: i32x16<S>,
}

impl<S: Isa, const D: usize> Reach<S, D> {
    /// The `radii` are squared.
    #[inline(always)]
    pub(crate) fn new(isa: S, (targets, cluster): (&[[i32; D]], usize), radii: Lanes<u64>) -> Self {
        let (mut shifts, mut squares) = ([0; LANES], radii.map(|radius| radius as i32));
        let is_exact = radii.into_iter().fold(0, |all, radius| all | radius) >> EXACT_BITS == 0;
        for lane in 0..if is_exact { 0 } else { LANES } {
            shifts[lane] = (64 - (radii[lane] >> EXACT_BITS).leading_zeros() as i32 + 1) / 2;
            squares[lane] = (radii[lane] >> (2 * shifts[lane])) as i32;
        }
        let (shifts, squares) = (shifts.simd_into(isa), squares.simd_into(isa));
        Self { own: coordinates(isa, targets, cluster), shifts, squares }
    }

    /// The corners of a box that holds all that is near, and whether it is small, as it usually is:
    /// the radii are exact, and its sides fit 16 bits.
    #[inline(always)]
    pub(crate) fn bounds(&self) -> ([[i32; D]; 2], bool) {
        let radii = self.squares.to_float::<f32x16<S>>().sqrt().to_int::<i32x16<S>>() + 2;
        let (mut bounds, mut is_small) = ([[0i32; D]; 2], self.shifts.simd_eq(0).all_true());
        for axis in 0..D {
            bounds[0][axis] = (self.own[axis] - (radii << self.shifts)).reduce_min();
            bounds[1][axis] = (self.own[axis] + (radii << self.shifts)).reduce_max();
            is_small &= bounds[1][axis].abs_diff(bounds[0][axis]) <= 0xFFFF;
        }
        (bounds, is_small)
    }

    /// For each of sixteen `sources` in the bounds, a bit for each target that it is near to.
    #[inline(always)]
    pub(crate) fn of_sources(&self, sources: [i32x16<S>; D], is_small: bool) -> i32x16<S> {
        let (isa, zero) = (self.squares.simd, i32x16::splat(self.squares.simd, 0));
        let (mut own, mut words, mut bits, limits) = (self.own, sources, zero, !self.squares);
        if !is_small {
            for lane in (0..LANES).rev() {
                for axis in 0..D {
                    words[axis] =
                        (sources[axis] - own[axis][lane]).abs() >> self.shifts[lane] as u32;
                }
                bits = bits + bits - ((squares(words) + limits[lane]) >> 31);
            }
            return bits;
        }
        // Two axes share a word, since an offset that wraps is still too long.
        for axis in 0..D {
            own[axis] = lows(own[axis], *own.get(axis + 1).unwrap_or(&zero)).bitcast();
            words[axis] = lows(words[axis], *words.get(axis + 1).unwrap_or(&zero)).bitcast();
        }
        for lane in (0..LANES).rev() {
            let (mut excess, mut signs) = (i32x16::splat(isa, limits[lane]), !zero);
            for axis in (0..D).step_by(2) {
                let target = i32x16::splat(isa, own[axis][lane]).bitcast::<i16x32<S>>();
                let offsets = words[axis].bitcast::<i16x32<S>>() - target;
                excess += offsets.pairwise_dot_product(offsets);
                signs &= excess;
            }
            bits = bits + bits - (signs >> 31);
        }
        bits
    }

    /// A bit for each target that the source for its half of the cluster is near to.
    #[inline(always)]
    pub(crate) fn of_halves(&self, [low, high]: [&[i32; D]; 2]) -> u16 {
        let mut offsets = self.own;
        for axis in 0..D {
            let sources = by_halves(self.squares.simd, low[axis], high[axis]);
            offsets[axis] = (self.own[axis] - sources).abs() >> self.shifts;
        }
        squares(offsets).simd_le(self.squares).to_bitmask() as u16
    }
}

/// The squared lengths of offsets that are not negative.
#[inline(always)]
fn squares<S: Isa, const D: usize>(offsets: [i32x16<S>; D]) -> i32x16<S> {
    let mut squares = i32x16::splat(offsets[0].simd, 0);
    for offset in offsets {
        let offset: i16x32<S> = offset.min(FAR).bitcast();
        squares += offset.pairwise_dot_product(offset);
    }
    squares
}
