//! The state of a cluster's points, and their heavy-ball step.

use bluegibbs_pairs::{FORCE_BITS, LANES, Lanes};

use super::pace::GAIN_BITS;
use crate::moved::{Moved, stir};

/// Blocks, and all that goes with them, are fetched this many ahead.
pub(super) const AHEAD: usize = 4;

/// The state of [`LANES`] points. Pairs are for the two axes. Shifts, velocities and strides are
/// as fine as forces.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Block {
    pub(super) shifts: [Lanes<i32>; 2],
    pub(super) sites: [Lanes<u16>; 2],
    /// A hash of every shift that neighbours have seen.
    histories: [Lanes<u32>; 2],
    velocities: [Lanes<i32>; 2],
}

/// How far the points of a block may go. Blocks in a row mostly share one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Limits {
    pub(super) lows: [Lanes<i16>; 2],
    pub(super) highs: [Lanes<i16>; 2],
    pub(super) strides: Lanes<i32>,
}

/// A shift at the resolution of positions.
#[inline(always)]
fn rounded(shift: i32) -> i32 {
    (shift + (1 << (FORCE_BITS - 1))) >> FORCE_BITS
}

impl Block {
    #[inline(always)]
    pub(super) fn advance(&mut self, pushes: [Lanes<i32>; 2], momentum: i32, limits: &Limits) {
        for (axis, pushes) in pushes.iter().enumerate() {
            for (lane, &push) in pushes.iter().enumerate() {
                let (shift, stride) = (self.shifts[axis][lane], limits.strides[lane]);
                let coasting = self.velocities[axis][lane].wrapping_mul(momentum) >> GAIN_BITS;
                let velocity = coasting.wrapping_add(push).max(stride.wrapping_neg()).min(stride);
                let (low, high) =
                    (i32::from(limits.lows[axis][lane]), i32::from(limits.highs[axis][lane]));
                self.shifts[axis][lane] =
                    shift.wrapping_add(velocity).max(low << FORCE_BITS).min(high << FORCE_BITS);
                self.velocities[axis][lane] = self.shifts[axis][lane].wrapping_sub(shift);
            }
        }
    }

    /// Adds the shifts to the histories, and writes as many positions as `out` has room for.
    #[inline(always)]
    pub(super) fn publish(&mut self, bits: u32, out: &mut [[i32; 2]]) {
        let mut positions = [[0; 2]; LANES];
        for (lane, position) in positions.iter_mut().enumerate() {
            let (x, y) = (rounded(self.shifts[0][lane]), rounded(self.shifts[1][lane]));
            let site = |axis: usize| i32::from(self.sites[axis][lane]) << bits;
            *position = [site(0).wrapping_add(x), site(1).wrapping_add(y)];
            let [first, second] = &mut self.histories;
            [first[lane], second[lane]] = stir([first[lane], second[lane]], x, y);
        }
        match out.first_chunk_mut() {
            Some(out) => *out = positions,
            None => out.iter_mut().zip(positions).for_each(|(out, position)| *out = position),
        }
    }

    /// How far each point is from its site, along the axis where that is most.
    pub(super) fn strayings(&self) -> Lanes<u16> {
        let far =
            |axis: usize, lane: usize| (rounded(self.shifts[axis][lane]) as i16).unsigned_abs();
        std::array::from_fn(|lane| far(0, lane).max(far(1, lane)))
    }

    /// What has become of a point of `blocks`, but for its reach.
    #[inline(always)]
    pub(super) fn moved(blocks: &[Self], point: usize) -> Moved {
        let (Self { shifts: [x, y], histories: [high, low], .. }, lane) =
            (&blocks[point / LANES], point % LANES);
        Moved {
            shift: [rounded(x[lane]) as i16, rounded(y[lane]) as i16],
            reach: 0,
            history: u64::from(high[lane]) << 32 | u64::from(low[lane]),
        }
    }

    /// [`Moved::go_to`] for a point of `blocks`.
    pub(super) fn go_to(blocks: &mut [Self], point: usize, shift: [i16; 2], round: u32) {
        let mut moved = Self::moved(blocks, point);
        moved.go_to(shift, round);
        let (Self { shifts: [x, y], histories: [high, low], .. }, lane) =
            (&mut blocks[point / LANES], point % LANES);
        [x[lane], y[lane]] = shift.map(|shift| i32::from(shift) << FORCE_BITS);
        (high[lane], low[lane]) = ((moved.history >> 32) as u32, moved.history as u32);
    }
}
