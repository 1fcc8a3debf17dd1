//! The definitions: every pair, one at a time, in wide integers.

use crate::kernel::{FORCE_BITS, Kernel};
use crate::reach::EXACT_BITS;

/// The offset from a source to a target, and the source's own weight, if any.
pub type Felt<const D: usize> = ([i64; D], Option<i16>);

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

/// The force on a target, from each source that it lists.
pub fn force<const D: usize>(kernel: Kernel, felt: impl Iterator<Item = Felt<D>>) -> [i32; D] {
    let mut sums = [0; D];
    for (weight, offset) in felt.map(|source| weighed(kernel, source)) {
        sums.iter_mut().zip(offset).for_each(|(sum, offset)| *sum += offset * weight);
    }
    sums.map(|sum| match kernel.stretch {
        0 => sum as i32 >> (15 - FORCE_BITS),
        _ => ((sum as i32 as f32 * kernel.unit) as i32).clamp(-(1 << 30), 1 << 30),
    })
}

/// The mass around a target, from the same: the number of whole sources at its centre that weigh as much.
pub fn mass<const D: usize>(kernel: Kernel, felt: impl Iterator<Item = Felt<D>>) -> f32 {
    let sum: i64 = felt.map(|source| weighed(kernel, source).0).sum();
    sum as i32 as f32 * kernel.unit * kernel.stretch as f32 / (1 << (16 + FORCE_BITS)) as f32
}

/// The weight of a source, out of 2¹⁵, and its offset as it is summed.
fn weighed<const D: usize>(kernel: Kernel, (mut offset, own): Felt<D>) -> (i64, [i64; D]) {
    let times = |a: i64, b: i64| (a * b + (1 << 14)) >> 15;
    let weight = if kernel.stretch == 0 {
        let [shift, fraction] = kernel.shape.map(i64::from);
        let coarse = ((offset[0] * offset[0] + offset[1] * offset[1]) >> shift).min(65535);
        let ratio = (coarse + ((coarse * fraction) >> 16)).min(65535);
        (0..4).fold(65535 - ratio, |power, _| (power * power) >> 16) >> 1
    } else {
        let [limit, scale] = kernel.shape.map(i64::from);
        offset =
            offset.map(|d| (((d * i64::from(kernel.stretch) + (1 << 15)) >> 16) as i16).into());
        let square: i64 = offset.iter().map(|&d| times(d, d)).sum();
        (0..3).fold((limit - square).max(0) * scale, |power, _| times(power, power))
    };
    (own.map_or(weight, |own| times(weight, own.into())), offset)
}
