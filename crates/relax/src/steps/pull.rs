//! The pull of a varying density.
//!
//! A point is pushed by its neighbours and pulled by the target, both seen through the same
//! kernel, so the two cancel where the points match the target.

use bluegibbs_model::{Grid, Rect};

use super::grade::Grade;
use super::levels::Levels;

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
    [line, sums]: [&mut Vec<f32>; 2],
    out: &mut Vec<i16>,
) {
    let read = texels.grown(taps.len() as i64 / 2);
    let accumulate = |sums: &mut [f32], values: &[f32], tap: f32| {
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += tap * value);
    };
    for y in read.top..read.top + texels.height() as i64 {
        line.clear();
        line.resize(read.width(), 0.0);
        for (&tap, y) in taps.iter().zip(y..) {
            accumulate(line, source.row(y, read.left..read.right), tap);
        }
        sums.clear();
        sums.resize(texels.width(), 0.0);
        for (offset, &tap) in taps.iter().enumerate() {
            accumulate(sums, &line[offset..], tap);
        }
        // Adding 1.5·2²³ leaves the rounded value in the low bits, and vectorises.
        out.extend(
            sums.iter()
                .map(|sum| ((sum * gain).clamp(-FULLEST, FULLEST) + 12_582_912.0).to_bits() as i16),
        );
    }
}
