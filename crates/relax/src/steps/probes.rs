//! Where the points of a block read the blurred target.

use bluegibbs_pairs::{LANES, Lanes, Vectors, baseline};
use fearless_simd::prelude::*;
use fearless_simd::{i16x8, i32x4, u64x2};

use super::grade::NOMINAL;
use super::spline::{PHASE_BITS, SLOPE, SPLINE_BITS, TEXEL_BITS, VALUE, spline};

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

    /// For each shifted point, the spline's slope across with the first of the weights `down`, and its
    /// value across with the second.
    #[inline(always)]
    fn read(&self, values: &[i16], shifts: &[Lanes<i32>; 2], down: [usize; 2]) -> [Lanes<i32>; 2] {
        let ((firsts, phases), isa) = (self.places(shifts), baseline());
        let mut sums = [[0; LANES]; 2];
        for first_lane in (0..LANES).step_by(4) {
            let mut parts = [i32x4::splat(isa, 0); 4];
            for (part, lane) in parts.iter_mut().zip(first_lane..) {
                let (first, stride) = (firsts[lane] as usize, self.strides[lane] as usize);
                let patch = &values[first..first + 3 * stride + 4];
                let row = |y: usize| &patch[y * stride..y * stride + 4];
                let (upper, lower) = (two(isa, row(0), row(1)), two(isa, row(2), row(3)));
                let (across, mut lines) = (spline(phases[0][lane]), [*part; 2]);
                for kind in [VALUE, SLOPE] {
                    let weights = two(isa, &across[kind], &across[kind]);
                    let sums = upper.pairwise_dot_product(weights);
                    lines[kind] = halved(sums, lower.pairwise_dot_product(weights)) >> SPLINE_BITS;
                }
                let weights = spline(phases[1][lane]);
                let weights = two(isa, &weights[down[0]], &weights[down[1]]);
                *part = lines[SLOPE].saturating_narrow(lines[VALUE]).pairwise_dot_product(weights);
            }
            let (a, b) = (halved(parts[0], parts[1]), halved(parts[2], parts[3]));
            a.unzip_low(b).store_slice(&mut sums[0][first_lane..][..4]);
            a.unzip_high(b).store_slice(&mut sums[1][first_lane..][..4]);
        }
        sums
    }

    /// Hints that the shifted points will soon read their texels.
    #[inline(always)]
    pub(super) fn prefetch(&self, values: &[i16], shifts: &[Lanes<i32>; 2]) {
        // They lie so close together that one row of each brings nearly all.
        for (lane, &first) in self.places(shifts).0.iter().enumerate() {
            Vectors::prefetch(values, first as usize + lane % 4 * self.strides[lane] as usize + 2);
        }
    }

    /// The blurred target at each point's site, over the nominal density of its grade.
    #[inline(always)]
    pub(super) fn fullness(&self, values: &[i16]) -> impl Iterator<Item = f64> {
        let sums = self.read(values, &[[0; LANES]; 2], [VALUE; 2])[1].into_iter();
        sums.map(|sum| f64::from(sum) / (f64::from(NOMINAL) * f64::from(1 << SPLINE_BITS)))
    }

    /// The pull on each shifted point, in units of a shift.
    #[inline(always)]
    pub(super) fn pulls(&self, values: &[i16], shifts: &[Lanes<i32>; 2]) -> [Lanes<i32>; 2] {
        let mut forces = self.read(values, shifts, [VALUE, SLOPE]);
        for forces in &mut forces {
            for (lane, force) in forces.iter_mut().enumerate() {
                let product = i64::from(*force) * i64::from(self.pulls[lane]);
                *force = (product >> (SPLINE_BITS + (NOMINAL as u32).ilog2())) as i32;
            }
        }
        forces
    }
}

/// The first four of each, side by side.
#[inline(always)]
fn two<S: Simd>(isa: S, a: &[i16], b: &[i16]) -> i16x8<S> {
    let word = |of: &[i16]| (0..4).fold(0, |word, it| word | u64::from(of[it] as u16) << (16 * it));
    u64x2::from_slice(isa, &[word(a), word(b)]).bitcast()
}

/// The sums of neighbouring lanes.
#[inline(always)]
fn halved<S: Simd>(a: i32x4<S>, b: i32x4<S>) -> i32x4<S> {
    a.unzip_low(b) + a.unzip_high(b)
}
