//! The pull of a varying density.
//!
//! A point is pushed by its neighbours and pulled by the target, both seen through the same
//! kernel, so the two cancel where the points match the target.

use bluegibbs_model::{Grid, Rect};

use super::grade::Grade;
use super::levels::Levels;
use crate::filter::filter;

/// How the nominal density of a grade is stored.
pub(super) const NOMINAL: f32 = 2048.0;

/// Stored values saturate here, so that a weighted row of them still fits 16 bits.
const FULLEST: f32 = 32000.0;

/// The target that pulls, and what a tone of 1 means.
pub(super) struct Pull<'a> {
    pub(super) levels: Levels<'a>,
    pub(super) density_per_tone: f64,
    pub(super) grades: &'a [Grade],
    /// The fractional bits of a position.
    pub(super) bits: u32,
}

impl Pull<'_> {
    /// The texels that a point of `grade` can read, however it roams from one of `texels`.
    pub(super) fn roamed(&self, grade: &Grade, texels: Rect) -> Rect {
        texels.grown(i64::from(grade.roam >> (self.bits + grade.level)) + 3)
    }

    /// What turns a tone into a stored value.
    pub(super) fn gain(&self, grade: &Grade) -> f32 {
        (self.density_per_tone * grade.spacing * grade.spacing) as f32 * NOMINAL
    }
}

/// Appends the `texels` of `source`, filtered along both axes and scaled, to `out`.
pub(super) fn blur(
    source: &Grid,
    texels: Rect,
    taps: &[f32],
    gain: f32,
    [values, sums]: &mut [Vec<f32>; 2],
    out: &mut Vec<i16>,
) {
    let read = texels.grown(taps.len() as i64 / 2);
    let (stride, count) = (read.width(), read.width() * texels.height());
    let spaced = |step| Vec::from_iter((0..).step_by(step).zip(taps.iter().copied()));
    values.clear();
    sums.clear();
    (read.top..read.bottom).for_each(|y| values.extend(source.row(y, read.left..read.right)));
    filter(sums, count, values, &spaced(stride));
    values.clear();
    filter(values, count, sums, &spaced(1));
    // Adding 1.5·2²³ leaves the rounded value in the low bits, and vectorises.
    let stored =
        |sum: &f32| ((sum * gain).clamp(-FULLEST, FULLEST) + 12_582_912.0).to_bits() as i16;
    values.chunks(stride).for_each(|row| out.extend(row[..texels.width()].iter().map(stored)));
}
