//! The definitions: every pair, one at a time, in wide integers.

use crate::kernel::{FORCE_BITS, Power8, Power16};
use crate::reach::EXACT_BITS;

/// The indices of the `sources` that a target lists.
pub fn neighbours<const D: usize>(
    target: [i32; D],
    squared_radius: u64,
    sources: &[[i32; D]],
) -> Vec<usize> {
    let lost = (0..32).find(|bits| squared_radius >> (2 * bits) < 1 << EXACT_BITS).unwrap_or(0);
    let is_near = |&source: &usize| {
        let offsets =
            (0..D).map(|axis| u64::from(target[axis].abs_diff(sources[source][axis])) >> lost);
        offsets.map(|offset| offset * offset).sum::<u64>() <= squared_radius >> (2 * lost)
    };
    (0..sources.len()).filter(is_near).collect()
}

/// The force on a target, from the offset and the weight, if any, of each source that it lists.
pub fn force<const D: usize>(
    kernel: impl Definition,
    sources: impl IntoIterator<Item = ([i64; D], Option<i16>)>,
) -> [i32; D] {
    let mut sums = [0; D];
    for (offset, own_weight) in sources {
        let (weight, offset) = kernel.weight(offset);
        let weight = own_weight.map_or(weight, |own| times(weight, own.into()));
        sums.iter_mut().zip(offset).for_each(|(sum, offset)| *sum += offset * weight);
    }
    sums.map(|sum| kernel.force(sum as i32))
}

/// The mass around a target, from the same.
pub fn mass<const D: usize>(
    kernel: Power8,
    sources: impl IntoIterator<Item = ([i64; D], Option<i16>)>,
) -> f32 {
    let weights = sources.into_iter().map(|(offset, own_weight)| {
        let weight = kernel.weight(offset).0;
        own_weight.map_or(weight, |own| times(weight, own.into()))
    });
    kernel.mass(weights.sum::<i64>() as i32)
}

/// The rounded product of two fractions of 2¹⁵.
fn times(a: i64, b: i64) -> i64 {
    (a * b + (1 << 14)) >> 15
}

/// A kernel's arithmetic.
pub trait Definition: Copy {
    /// The weight of an offset, out of 2¹⁵, and the offset as it is summed.
    fn weight<const D: usize>(self, offset: [i64; D]) -> (i64, [i64; D]);

    /// From the sum of their products to a force.
    fn force(self, sum: i32) -> i32;
}

impl Definition for Power8 {
    fn weight<const D: usize>(self, offset: [i64; D]) -> (i64, [i64; D]) {
        let stretched =
            offset.map(|d| i64::from(((d * i64::from(self.stretch) + (1 << 15)) >> 16) as i16));
        let square: i64 = stretched.iter().map(|&d| times(d, d)).sum();
        let rest = (i64::from(self.limit) - square).max(0) * i64::from(self.scale);
        ((0..3).fold(rest, |power, _| times(power, power)), stretched)
    }

    fn force(self, sum: i32) -> i32 {
        ((sum as f32 * self.unit) as i32).clamp(-(1 << 30), 1 << 30)
    }
}

impl Definition for Power16 {
    fn weight<const D: usize>(self, offset: [i64; D]) -> (i64, [i64; D]) {
        let coarse = ((offset[0] * offset[0] + offset[1] * offset[1]) >> self.shift).min(65535);
        let ratio = (coarse + ((coarse * i64::from(self.fraction)) >> 16)).min(65535);
        ((0..4).fold(65535 - ratio, |power, _| (power * power) >> 16) >> 1, offset)
    }

    fn force(self, sum: i32) -> i32 {
        sum >> (15 - FORCE_BITS)
    }
}
