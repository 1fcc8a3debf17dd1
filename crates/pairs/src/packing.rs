//! Numbers that are picked out of vectors, and laid in a row.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask32x16};

use crate::clusters::{HALF, LANES};

/// Writes the `wanted` lanes of `values` to `row` from `first` on, and returns where they end. Up to
/// sixteen zeros may follow them.
#[inline(always)]
pub(crate) fn pack<S: Simd>(
    row: &mut [i32],
    first: usize,
    values: i32x16<S>,
    wanted: mask32x16<S>,
) -> usize {
    let out = &mut row[first..first + LANES];
    if S::i32s::LEN == LANES {
        values.compress(wanted).store_slice(out);
        return first + wanted.to_bitmask().count_ones() as usize;
    }
    let ((low, high), masks) = (values.split(), values.simd.split_mask32x16(wanted));
    let middle = (masks.0.to_bitmask() as u8).count_ones() as usize;
    low.compress(masks.0).store_slice(&mut out[..HALF]);
    high.compress(masks.1).store_slice(&mut out[middle..middle + HALF]);
    first + middle + masks.1.to_bitmask().count_ones() as usize
}

/// A row with room for `count` numbers to be packed.
#[inline(always)]
pub(crate) fn room(row: &mut Vec<i32>, count: usize) -> &mut [i32] {
    if row.len() < count + LANES {
        row.resize(2 * count + LANES, 0);
    }
    &mut row[..count + LANES]
}

/// The sixteen numbers from `first` on.
#[inline(always)]
pub(crate) fn counting<S: Simd>(isa: S, first: usize) -> i32x16<S> {
    i32x16::from_fn(isa, |lane| lane as i32) + first as i32
}
