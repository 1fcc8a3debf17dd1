//! Kernels in SIMD.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use crate::clusters::{LANES, Lanes, each};
use crate::halves::{Halves, highs, lows};
use crate::isa::Isa;
use crate::kernel::{FORCE_BITS, Kernel, PLAIN, WEIGHT_BITS};

/// The kernels of a cluster's targets, ready for any number of sums.
#[derive(Clone, Copy, Debug)]
pub struct Kernels {
    pub(crate) form: Form,
    pub(crate) stretches: Lanes<i32>,
    pub(crate) shapes: Lanes<i32>,
    pub(crate) units: Lanes<f32>,
}

/// The arithmetic that a cluster needs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Plain,
    Stretched,
    Sixteenth,
}

impl Kernels {
    /// Those of each cluster, for `count` targets. All must have a `kernel` of the same power.
    pub fn all(count: usize, kernel: impl Fn(usize) -> Kernel) -> Vec<Self> {
        let of_cluster = |cluster| {
            let kernels = each(count, cluster, &kernel);
            let (mut stretches, mut shapes, mut units) = ([0; LANES], [0; LANES], [0.0; LANES]);
            for (lane, &Kernel { stretch, shape: [low, high], unit }) in kernels.iter().enumerate()
            {
                (stretches[lane], units[lane]) = (stretch, unit);
                shapes[lane] = i32::from(low) | i32::from(high) << 16;
            }
            let form = if stretches == [PLAIN; LANES] { Form::Plain } else { Form::Stretched };
            let form = if stretches[0] == 0 { Form::Sixteenth } else { form };
            Self { form, stretches, shapes, units }
        };
        (0..count.div_ceil(LANES)).map(of_cluster).collect()
    }
}

impl Form {
    /// The weights of `offsets`, for the pairs whose mask has their bit.
    #[inline(always)]
    pub(crate) fn weights<S: Isa>(
        self,
        shapes: i32x16<S>,
        offsets: &[Halves<S>],
        [masks, bits]: [Halves<S>; 2],
    ) -> Halves<S> {
        let (first, second) = (lows(shapes, shapes), highs(shapes, shapes));
        if self == Self::Sixteenth {
            let coarse = S::squares(offsets[0], offsets[1], first).cast_unsigned();
            let mut weights = ((masks & bits).simd_eq(bits).to_vector().cast_unsigned())
                .saturating_sub(coarse)
                .saturating_sub(S::high(coarse, second.cast_unsigned()));
            for _ in 0..4 {
                weights = S::high(weights, weights);
            }
            return (weights >> 1).cast_signed();
        }
        let mut rest = first.cast_unsigned();
        for &offset in offsets {
            rest = rest.saturating_sub(S::times(offset, offset).cast_unsigned());
        }
        let mut weights = S::plus_or_minus(rest.cast_signed() * second, masks & bits);
        for _ in 0..3 {
            weights = S::times(weights, weights);
        }
        weights
    }

    /// From sums of weighted offsets.
    #[inline(always)]
    pub(crate) fn forces<S: Isa>(self, sums: i32x16<S>, units: f32x16<S>) -> i32x16<S> {
        const MOST: f32 = (1u32 << 30) as f32;
        match self {
            Self::Sixteenth => sums >> (WEIGHT_BITS - FORCE_BITS),
            _ => (sums.to_float::<f32x16<S>>() * units).max(-MOST).min(MOST).to_int(),
        }
    }
}
