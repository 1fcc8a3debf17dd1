//! Which targets of a cluster a source is near to.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x32, i32x16};

use crate::clusters::{LANES, Lanes, coordinates};
use crate::vectors::{Isa, both, lows};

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
    /// The corners of a box that holds all that is near.
    pub(crate) bounds: [[i32; D]; 2],
    /// Whether the radii are exact and that box fits 16 bits, which is the usual and quick case.
    is_small: bool,
}

impl<S: Isa, const D: usize> Reach<S, D> {
    /// The `radii` are squared.
    #[inline(always)]
    pub(crate) fn new(isa: S, (targets, cluster): (&[[i32; D]], usize), radii: Lanes<u64>) -> Self {
        let own = coordinates(isa, targets, cluster);
        let (mut shifts, mut squares) = ([0; LANES], radii.map(|radius| radius as i32));
        let is_exact = radii.into_iter().fold(0, |all, radius| all | radius) >> EXACT_BITS == 0;
        for lane in 0..if is_exact { 0 } else { LANES } {
            shifts[lane] = (64 - (radii[lane] >> EXACT_BITS).leading_zeros() as i32 + 1) / 2;
            squares[lane] = (radii[lane] >> (2 * shifts[lane])) as i32;
        }
        let [shifts, squares]: [i32x16<S>; 2] = [shifts.simd_into(isa), squares.simd_into(isa)];
        let radii = squares.to_float::<f32x16<S>>().sqrt().to_int::<i32x16<S>>() + 2;
        let radii = if is_exact { radii } else { radii << shifts };
        let (mut bounds, mut is_small) = ([[0i32; D]; 2], is_exact);
        for axis in 0..D {
            bounds[0][axis] = (own[axis] - radii).reduce_min();
            bounds[1][axis] = (own[axis] + radii).reduce_max();
            is_small &= bounds[1][axis].abs_diff(bounds[0][axis]) <= 0xFFFF;
        }
        // Nothing is near a spare lane.
        let count = (targets.len() - cluster * LANES).min(LANES) as i32;
        let is_spare = i32x16::from_fn(isa, |lane| lane as i32).simd_ge(count);
        let squares = is_spare.select(i32x16::splat(isa, -1), squares);
        Self { own, shifts: (!is_exact).then_some(shifts), squares, bounds, is_small }
    }

    /// A bit for each target that `source` is near to. It may be known to lie `inside` the bounds.
    #[inline(always)]
    pub(crate) fn near(&self, source: [i32; D], inside: bool) -> u16 {
        let (isa, zero) = (self.squares.simd, i32x16::splat(self.squares.simd, 0));
        // A spare lane is negative from the start, and must stay so where `spare` wraps.
        let (mut spare, mut signs) = (self.squares, self.squares);
        if self.is_small {
            // Two axes share a word, and their offsets saturate.
            for pair in 0..D.div_ceil(2) {
                let (mut own, mut halves) = ([zero; 2], [0; 2]);
                for axis in 2 * pair..D.min(2 * pair + 2) {
                    let middle = self.bounds[0][axis].wrapping_add(0x8000);
                    let along = source[axis].wrapping_sub(middle);
                    let along = if inside { along } else { along.clamp(-0x8000, 0x7FFF) };
                    own[axis % 2] = self.own[axis] - middle;
                    halves[axis % 2] = along;
                }
                let offsets = lows(own[0], own[1]).saturating_sub(both(isa, halves[0], halves[1]));
                spare -= offsets.pairwise_dot_product(offsets);
                signs |= spare;
            }
        } else {
            for axis in 0..D {
                let offset = (self.own[axis] - source[axis]).abs();
                let offset = if let Some(shifts) = self.shifts { offset >> shifts } else { offset };
                let offset: i16x32<S> = offset.min(FAR).bitcast();
                spare -= offset.pairwise_dot_product(offset);
            }
            signs = spare;
        }
        !(signs.simd_lt(0).to_bitmask() as u16)
    }
}
