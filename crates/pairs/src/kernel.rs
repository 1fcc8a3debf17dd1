//! How the weight of a pair falls with its distance.

use std::marker::PhantomData;
use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use crate::clusters::{LANES, Lanes, each};
use crate::halves::{Halves, highs, lows};
use crate::isa::Isa;

/// A force has this many more fractional bits than a position.
pub const FORCE_BITS: u32 = 6;

/// The fractional bits of a weight.
const WEIGHT_BITS: u32 = 15;

/// The stretch of a kernel that takes offsets as they are.
const PLAIN: i32 = 1 << 16;

/// The radii that need no stretch. Their squares keep nine bits or more, and an offset wraps only at
/// two radii. Any other is stretched to the last.
const PLAIN_RADII: RangeInclusive<f64> = 4096.0..=16_384.0;
const STRETCHED: f64 = 11_585.0;

/// The weight `(1 − |d|²/R²)⁸`, in 16-bit arithmetic throughout.
///
/// A listed pair must stay within 3 radii along each axis, or it may pass for a near one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Power8 {
    /// Offsets are multiplied by this over 2¹⁶.
    pub(crate) stretch: i32,
    /// The stretched radius squared, over 2¹⁵, and the whole number that takes it nearly to 2¹⁵.
    pub(crate) limit: i16,
    pub(crate) scale: i16,
    /// What turns a sum of stretched offsets into a force, and makes up for that "nearly".
    pub(crate) unit: f32,
}

impl Power8 {
    /// The kernel of a radius R, which is clamped to between 1 and 2²⁹. It is fastest from 4,096 to
    /// 16,384. Forces saturate at 2³⁰, which a radius above 2²⁵ can reach.
    pub fn new(radius: f64) -> Self {
        let radius = if radius >= 1.0 { radius.min(f64::from(1 << 29)) } else { 1.0 };
        let is_plain = PLAIN_RADII.contains(&radius);
        let stretch = if is_plain { PLAIN } else { (STRETCHED * f64::from(PLAIN) / radius) as i32 };
        let factor = f64::from(stretch) / f64::from(PLAIN);
        let limit = (radius * factor * radius * factor / 32768.0 + 0.5) as i16;
        let scale = i16::MAX / limit;
        let top = (0..3).fold(f64::from(limit * scale) / 32768.0, |power, _| power * power);
        let unit = 1.0 / (top * factor * f64::from(1 << (WEIGHT_BITS - FORCE_BITS)));
        Self { stretch, limit, scale, unit: unit as f32 }
    }

    /// From a sum of weights to the number of whole sources at the centre that would give it.
    pub(crate) fn mass(self, sum: i32) -> f32 {
        sum as f32 * self.unit * self.stretch as f32 / (1u32 << (16 + FORCE_BITS)) as f32
    }
}

/// The weight `(1 − |d|²/R²)¹⁶`, from exact squares. It takes a third as long again as [`Power8`].
///
/// Only the first two axes count, and a listed pair must stay within 2¹⁵ along each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Power16 {
    pub(crate) shift: u32,
    pub(crate) fraction: u16,
}

impl Power16 {
    /// The kernel in which `|d|²/R²` is `r + r·fraction/2¹⁶` out of 2¹⁶, where `r` is `|d|² >> shift`.
    /// A shift above 16 counts as 16.
    pub fn new(shift: u32, fraction: u16) -> Self {
        Self { shift: shift.min(16), fraction }
    }
}

/// [`Power8`] or [`Power16`].
pub trait Kernel: Copy + Sealed {}

impl Kernel for Power8 {}
impl Kernel for Power16 {}

/// What a kernel does in SIMD. Each of its three words has a vector, with a lane for each target.
#[allow(unreachable_pub, reason = "it seals `Kernel`")]
pub trait Sealed: Sized {
    fn words(self) -> [i32; 3];

    /// What the offsets of the targets are multiplied by, unless they are taken as they are.
    fn stretches<S: Isa>(words: &[i32x16<S>; 3]) -> Option<i32x16<S>>;

    /// They are 0 unless a pair is `listed`: its mask, the first, has its bit, the second.
    fn weights<S: Isa>(
        words: &[i32x16<S>; 3],
        offsets: &[Halves<S>],
        listed: [Halves<S>; 2],
    ) -> Halves<S>;

    fn forces<S: Isa>(words: &[i32x16<S>; 3], sums: i32x16<S>) -> i32x16<S>;
}

/// The kernels of a cluster's targets, ready for any number of sums.
#[derive(Clone, Copy, Debug)]
pub struct Kernels<K> {
    words: [Lanes<i32>; 3],
    kind: PhantomData<K>,
}

impl<K: Kernel> Kernels<K> {
    /// Those of one `cluster`, out of `count` targets that each have a `kernel`.
    #[inline(always)]
    pub fn new(count: usize, cluster: usize, kernel: impl Fn(usize) -> K) -> Self {
        let (kernels, mut words) = (each(count, cluster, |it| kernel(it).words()), [[0; LANES]; 3]);
        for (word, values) in words.iter_mut().enumerate() {
            for lane in 0..LANES {
                values[lane] = kernels[lane][word];
            }
        }
        Self { words, kind: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn words<S: Isa>(self, isa: S) -> [i32x16<S>; 3] {
        let [a, b, c] = self.words;
        [a.simd_into(isa), b.simd_into(isa), c.simd_into(isa)]
    }
}

impl Sealed for Power8 {
    #[inline(always)]
    fn words(self) -> [i32; 3] {
        [
            self.stretch,
            i32::from(self.limit) | i32::from(self.scale) << 16,
            self.unit.to_bits() as i32,
        ]
    }

    #[inline(always)]
    fn stretches<S: Isa>(words: &[i32x16<S>; 3]) -> Option<i32x16<S>> {
        if words[0].simd_eq(PLAIN).all_true() { None } else { Some(words[0]) }
    }

    #[inline(always)]
    fn weights<S: Isa>(
        &[_, word, _]: &[i32x16<S>; 3],
        offsets: &[Halves<S>],
        [masks, bits]: [Halves<S>; 2],
    ) -> Halves<S> {
        let mut rest = lows(word, word).cast_unsigned();
        for &offset in offsets {
            rest = rest.saturating_sub(S::times(offset, offset).cast_unsigned());
        }
        let mut weights = rest.cast_signed() * S::plus_or_minus(highs(word, word), masks & bits);
        for _ in 0..3 {
            weights = S::times(weights, weights);
        }
        weights
    }

    #[inline(always)]
    fn forces<S: Isa>(words: &[i32x16<S>; 3], sums: i32x16<S>) -> i32x16<S> {
        const MOST: f32 = (1u32 << 30) as f32;
        (sums.to_float::<f32x16<S>>() * words[2].bitcast::<f32x16<S>>())
            .max(-MOST)
            .min(MOST)
            .to_int()
    }
}

impl Sealed for Power16 {
    #[inline(always)]
    fn words(self) -> [i32; 3] {
        [self.shift as i32, self.fraction.into(), 0]
    }

    #[inline(always)]
    fn stretches<S: Isa>(_: &[i32x16<S>; 3]) -> Option<i32x16<S>> {
        None
    }

    #[inline(always)]
    fn weights<S: Isa>(
        &[shift, fraction, _]: &[i32x16<S>; 3],
        offsets: &[Halves<S>],
        [masks, bits]: [Halves<S>; 2],
    ) -> Halves<S> {
        let coarse = S::squares(offsets[0], offsets[1], lows(shift, shift)).cast_unsigned();
        let mut weights = ((masks & bits).simd_eq(bits).to_vector().cast_unsigned())
            .saturating_sub(coarse)
            .saturating_sub(S::high(coarse, lows(fraction, fraction).cast_unsigned()));
        for _ in 0..4 {
            weights = S::high(weights, weights);
        }
        (weights >> 1).cast_signed()
    }

    #[inline(always)]
    fn forces<S: Isa>(_: &[i32x16<S>; 3], sums: i32x16<S>) -> i32x16<S> {
        sums >> (WEIGHT_BITS - FORCE_BITS)
    }
}
