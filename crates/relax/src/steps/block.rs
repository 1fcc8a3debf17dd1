//! The motion of a cluster's points.

use bluegibbs_pairs::{FORCE_BITS, LANES, Lanes};

use super::pace::GAIN_BITS;

/// Pairs are for the two axes. Shifts, velocities and strides are as fine as forces.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Block {
    pub(super) shifts: [Lanes<i32>; 2],
    /// What is left of the last step, and the pushes so far.
    pub(super) velocities: [Lanes<i32>; 2],
}

/// How far the points of a block may go.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Limits {
    pub(super) lows: [Lanes<i16>; 2],
    pub(super) highs: [Lanes<i16>; 2],
    pub(super) strides: Lanes<i32>,
}

impl Block {
    /// Takes a heavy-ball step, keeps the next one's `momentum` of it, and returns the rounded shifts.
    #[inline(always)]
    pub(super) fn advance(&mut self, momentum: i32, limits: &Limits) -> [Lanes<i32>; 2] {
        for axis in 0..2 {
            for lane in 0..LANES {
                let (from, stride) = (self.shifts[axis][lane], limits.strides[lane]);
                let velocity = self.velocities[axis][lane].max(stride.wrapping_neg()).min(stride);
                let [low, high] =
                    [limits.lows[axis][lane], limits.highs[axis][lane]].map(i32::from);
                let to = from.wrapping_add(velocity).max(low << FORCE_BITS).min(high << FORCE_BITS);
                self.shifts[axis][lane] = to;
                self.velocities[axis][lane] =
                    to.wrapping_sub(from).wrapping_mul(momentum) >> GAIN_BITS;
            }
        }
        self.rounded()
    }

    /// The shifts at the resolution of positions.
    #[inline(always)]
    pub(super) fn rounded(&self) -> [Lanes<i32>; 2] {
        let mut shifts = self.shifts;
        for shift in shifts.as_flattened_mut() {
            *shift = shift.wrapping_add(1 << (FORCE_BITS - 1)) >> FORCE_BITS;
        }
        shifts
    }
}
