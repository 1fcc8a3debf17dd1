//! How numbers are laid out in the lanes of a cluster.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x8, i32x16, i64x8, u8x64};

use crate::isa::Isa;

/// A 32-bit word for each of the sixteen targets, with 16 bits for each of two sources.
pub(crate) type Halves<S> = i16x32<S>;

/// The low halves of two vectors' words, side by side.
#[inline(always)]
pub(crate) fn lows<S: Simd>(a: i32x16<S>, b: i32x16<S>) -> Halves<S> {
    (a & 0xFFFF | b << 16).bitcast()
}

/// The high halves of two vectors' words, side by side.
#[inline(always)]
pub(crate) fn highs<S: Simd>(a: i32x16<S>, b: i32x16<S>) -> Halves<S> {
    ((a.cast_unsigned() >> 16).cast_signed() | b & !0xFFFF).bitcast()
}

/// One number for each half of a cluster.
#[inline(always)]
pub(crate) fn by_halves<S: Simd>(isa: S, low: i32, high: i32) -> i32x16<S> {
    i32x8::splat(isa, low).combine(i32x8::splat(isa, high))
}

/// The low 16 bits of one coordinate of two sources, each of which has a place for each half.
#[inline(always)]
pub(crate) fn side_by_side<S: Isa, const D: usize>(
    isa: S,
    places: [[&[i32; D]; 2]; 2],
    axis: usize,
) -> Halves<S> {
    // Two axes are loaded at once, and the compiler shares that between them.
    let mut block = i64x8::splat(isa, 0);
    for part in 0..4 {
        let (place, first) = (places[part % 2][part / 2], axis & !1);
        let word =
            i64::from(place[first] as u32) | i64::from(*place.get(first + 1).unwrap_or(&0)) << 32;
        let is_its =
            i64x8::from_fn(isa, |lane| (lane % 2 + lane / 4 * 2) as i64).simd_eq(part as i64);
        block = is_its.select(S::whole(i64x8::splat(isa, word).bitcast()).bitcast(), block);
    }
    let picks = u8x64::from_fn(isa, |byte| [0, 1, 8, 9][byte % 4] + 4 * (axis % 2) as u8);
    block
        .bitcast::<Halves<S>>()
        .swizzle_dyn_within_blocks(S::whole(picks.bitcast()).bitcast::<u8x64<S>>())
}
