//! Finds which of a few hundred sites lie in a rectangle.

use bluegibbs_model::Rect;
use bluegibbs_pairs::baseline;
use fearless_simd::prelude::*;
use fearless_simd::{u16x32, u32x16};

/// A column and a row.
pub(super) type Site = [u16; 2];

/// Hands `take` the first index of each sixteen `sites`, and a bit for each of them that lies in `rect`,
/// which must be a part of a cell.
#[inline(always)]
pub(super) fn masks(sites: &[Site], rect: Rect, mut take: impl FnMut(usize, u64)) {
    let pair = |x: i64, y: i64| u32x16::splat(baseline(), (x | y << 16) as u32).bitcast();
    let first: u16x32<_> = pair(rect.left, rect.top);
    let most = pair(rect.right - 1, rect.bottom - 1) - first;
    let ((runs, rest), mut padded) = (sites.as_chunks(), [[u16::MAX; 2]; 16]);
    padded[..rest.len()].copy_from_slice(rest);
    for index in 0..runs.len() + 1 {
        let run = u16x32::from_slice(first.simd, runs.get(index).unwrap_or(&padded).as_flattened());
        let beyond: u32x16<_> = (run - first).saturating_sub(most).bitcast();
        take(16 * index, beyond.simd_eq(0).to_bitmask());
    }
}

/// Visits the indices of those, in order.
#[inline(always)]
pub(super) fn within(sites: &[Site], rect: Rect, mut visit: impl FnMut(usize)) {
    masks(sites, rect, |first, mut bits| {
        while bits != 0 {
            visit(first + bits.trailing_zeros() as usize);
            bits &= bits - 1;
        }
    });
}
