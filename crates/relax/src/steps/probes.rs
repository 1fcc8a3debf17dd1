//! Where the points of a block read the blurred target.

use bluegibbs_pairs::{LANES, Lanes, Vectors};

use super::pull::NOMINAL;
use super::spline::{PHASE_BITS, SLOPE, SPLINE_BITS, TEXEL_BITS, VALUE, spline};

/// Four 16-bit values for each point: the first two, and the last two.
type Fours = [Lanes<i32>; 2];

/// Each point's place in its patch. Spare lanes read the first texels, to no effect.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Probes {
    pub(super) starts: Lanes<u32>,
    pub(super) strides: Lanes<u32>,
    /// A shift is in texels after this many bits are taken off its product with 2¹⁶.
    pub(super) bits: Lanes<u8>,
    /// The point's site, in texels from the first that the spline starts at.
    pub(super) at: [Lanes<i32>; 2],
    /// The force of a unit gradient.
    pub(super) pulls: Lanes<i32>,
}

/// What the shifted points of a block read: four rows of texels, and for each axis the weights of
/// the spline's value and of its slope.
struct Reading([Fours; 8]);

impl Probes {
    /// For each shifted point, its first texel and its phase along each axis.
    #[inline(always)]
    fn places(&self, shifts: &[Lanes<i32>; 2]) -> (Lanes<u32>, [Lanes<u32>; 2]) {
        let (mut firsts, mut phases) = (self.starts, [[0; LANES]; 2]);
        for axis in 0..2 {
            for lane in 0..LANES {
                let bits = u32::from(self.bits[lane]);
                let shift = shifts[axis][lane]
                    .wrapping_shl(TEXEL_BITS.saturating_sub(bits))
                    .wrapping_shr(bits.saturating_sub(TEXEL_BITS));
                let along = self.at[axis][lane].wrapping_add(shift) as u32;
                let step = if axis == 0 { 1 } else { self.strides[lane] };
                firsts[lane] = firsts[lane].wrapping_add((along >> TEXEL_BITS).wrapping_mul(step));
                phases[axis][lane] = along >> (TEXEL_BITS - PHASE_BITS);
            }
        }
        (firsts, phases)
    }

    #[inline(always)]
    fn read(&self, values: &[i16], shifts: &[Lanes<i32>; 2]) -> Reading {
        let ((firsts, phases), mut words) = (self.places(shifts), [[0u64; LANES]; 8]);
        for lane in 0..LANES {
            let (first, stride) = (firsts[lane] as usize, self.strides[lane] as usize);
            let texels = &values[first..first + 3 * stride + 4];
            for row in 0..4 {
                words[row][lane] = word(&texels[row * stride..row * stride + 4]);
            }
            for axis in 0..2 {
                let [value, slope] = spline(phases[axis][lane]);
                (words[4 + 2 * axis][lane], words[5 + 2 * axis][lane]) = (word(value), word(slope));
            }
        }
        let mut reading = Reading([[[0; LANES]; 2]; 8]);
        for (index, four) in reading.0.iter_mut().enumerate() {
            for (lane, &word) in words[index].iter().enumerate() {
                (four[0][lane], four[1][lane]) = (word as i32, (word >> 32) as i32);
            }
        }
        reading
    }

    /// Hints that the shifted points will soon read their texels.
    #[inline(always)]
    pub(super) fn prefetch(&self, values: &[i16], shifts: &[Lanes<i32>; 2]) {
        for (lane, &first) in self.places(shifts).0.iter().enumerate() {
            for row in 0..4 {
                Vectors::prefetch(values, first as usize + row * self.strides[lane] as usize + 2);
            }
        }
    }

    /// The blurred target at each point's site, over the nominal density of its grade.
    #[inline(always)]
    pub(super) fn fullness(&self, values: &[i16]) -> Lanes<f64> {
        let sums = self.read(values, &[[0; LANES]; 2]).weigh([VALUE; 2]);
        sums.map(|sum| f64::from(sum) / (f64::from(NOMINAL) * f64::from(1 << SPLINE_BITS)))
    }

    /// The pull on each shifted point, in units of a shift.
    #[inline(always)]
    pub(super) fn pulls(&self, values: &[i16], shifts: &[Lanes<i32>; 2]) -> [Lanes<i32>; 2] {
        let reading = self.read(values, shifts);
        let mut forces = [reading.weigh([SLOPE, VALUE]), reading.weigh([VALUE, SLOPE])];
        for forces in &mut forces {
            for (lane, force) in forces.iter_mut().enumerate() {
                let product = i64::from(*force) * i64::from(self.pulls[lane]);
                *force = (product >> (SPLINE_BITS + (NOMINAL as u32).ilog2())) as i32;
            }
        }
        forces
    }
}

/// The first four of some values.
#[inline(always)]
fn word(values: &[i16]) -> u64 {
    let part = |index: usize| u64::from(values[index] as u16) << (16 * index);
    part(0) | part(1) | part(2) | part(3)
}

impl Reading {
    /// The separable weighted sum of each point's texels.
    #[inline(always)]
    fn weigh(&self, [across, down]: [usize; 2]) -> Lanes<i32> {
        let part = |four: &Fours, index: usize, lane: usize| {
            four[index / 2][lane] << (16 - 16 * (index % 2)) >> 16
        };
        let (across, down, mut sums) = (&self.0[4 + across], &self.0[6 + down], [0i32; LANES]);
        for (y, row) in self.0[..4].iter().enumerate() {
            for (lane, sum) in sums.iter_mut().enumerate() {
                let term = |x| part(row, x, lane) * part(across, x, lane);
                let line =
                    (term(0).wrapping_add(term(1))).wrapping_add(term(2).wrapping_add(term(3)));
                *sum = sum.wrapping_add((line >> SPLINE_BITS).wrapping_mul(part(down, y, lane)));
            }
        }
        sums
    }
}
