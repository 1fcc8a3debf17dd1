//! The target as a grade's kernel sees it.

use bluegibbs_model::{Grid, Rect};

use super::grade::Grade;
use crate::filter::filter;

/// Stored values saturate here, so that a weighted row of them still fits 16 bits.
const FULLEST: f32 = 32000.0;

/// Appends the `texels` of `source`, filtered along both axes and scaled, to `out`.
pub(super) fn blur(source: &Grid, texels: Rect, grade: &Grade, out: &mut Vec<i16>) {
    let (Grade { taps, gain, .. }, read) = (grade, grade.blurred_from(texels));
    let [values, sums] = &mut [(); 2].map(|()| Vec::with_capacity(read.area() + 256));
    let (stride, count) = (read.width(), read.width() * texels.height());
    let spaced = |step| Vec::from_iter((0..).step_by(step).zip(taps.iter().copied()));
    (read.top..read.bottom).for_each(|y| values.extend(source.row(y, read.left..read.right)));
    filter(sums, count, values, &spaced(stride));
    values.clear();
    filter(values, count, sums, &spaced(1));
    // Adding 1.5·2²³ leaves the rounded value in the low bits, and vectorises.
    let stored =
        |sum: &f32| ((sum * gain).clamp(-FULLEST, FULLEST) + 12_582_912.0).to_bits() as i16;
    values.chunks(stride).for_each(|row| out.extend(row[..texels.width()].iter().map(stored)));
}
