//! The pull of a varying density.
//!
//! A point is pushed by its neighbours and pulled by the target, both seen through the same
//! kernel, so the two cancel where the points match the target.

use bluegibbs_model::{Grid, Rect};
use bluegibbs_pairs::Vectors;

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
    line.resize(read.width(), 0.0);
    sums.resize(texels.width(), 0.0);
    Vectors::at_most(256).run(
        #[inline(always)]
        || {
            for y in read.top..read.top + texels.height() as i64 {
                filter(line, taps, |tap| source.row(y + tap as i64, read.left..read.right));
                filter(sums, taps, |tap| &line[tap..]);
                let first = out.len();
                out.resize(first + sums.len(), 0);
                for (index, value) in out[first..].iter_mut().enumerate() {
                    // Adding 1.5·2²³ leaves the rounded value in the low bits, and vectorises.
                    let stored = (sums[index] * gain).clamp(-FULLEST, FULLEST) + 12_582_912.0;
                    *value = stored.to_bits() as i16;
                }
            }
        },
    );
}

/// Sums each tap times its `values`, from the first on.
#[inline(always)]
fn filter<'a>(sums: &mut [f32], taps: &[f32], values: impl Fn(usize) -> &'a [f32]) {
    sums.fill(0.0);
    for (index, tap) in taps.iter().enumerate() {
        let values = &values(index)[..sums.len()];
        sums.iter_mut().enumerate().for_each(|(texel, sum)| *sum += tap * values[texel]);
    }
}
