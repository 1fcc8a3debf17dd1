//! How numbers are laid out in the lanes of a cluster.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x8, i32x16, i64x4};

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

/// The coordinate along an axis, and above it that along the next or else 0.
#[inline(always)]
pub(crate) fn two_axes<const D: usize>(place: &[i32; D], axis: usize) -> i64 {
    i64::from(place[axis] as u32) | i64::from(*place.get(axis + 1).unwrap_or(&0)) << 32
}

/// The low 16 bits of one coordinate of two sources, each of which has a place for each half.
#[inline(always)]
pub(crate) fn side_by_side<S: Isa, const D: usize>(
    isa: S,
    places: [[&[i32; D]; 2]; 2],
    axis: usize,
) -> Halves<S> {
    // Two axes are loaded at once, and the compiler shares that between them.
    let mut both = [Halves::splat(isa, 0); 2];
    for source in 0..2 {
        let [low, high] =
            [two_axes(places[source][0], axis & !1), two_axes(places[source][1], axis & !1)];
        both[source] = i64x4::splat(isa, low).combine(i64x4::splat(isa, high)).bitcast();
    }
    if axis.is_multiple_of(2) { S::firsts(both[0], both[1]) } else { S::seconds(both[0], both[1]) }
}

/// For each half of a cluster, a bit for each lane that is negative.
#[inline(always)]
pub(crate) fn negatives<S: Simd>(values: i32x16<S>) -> [u8; 2] {
    let (low, high) = values.split();
    [low.simd_lt(0).to_bitmask() as u8, high.simd_lt(0).to_bitmask() as u8]
}
