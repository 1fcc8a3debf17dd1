//! The energy between two pixels of a torus: a Gaussian, as the product of one profile an axis.

use crate::schedule::{self, Stage};

/// The width s of exp(−d²/s²), in mean spacings of the minority.
const WIDTH: f64 = 0.64;
/// The least width in pixels. A narrower kernel draws chequerboards in the middle tones.
const LEAST_WIDTH: f64 = 1.7;
/// Where the Gaussian is cut, in widths.
const REACH: f64 = 2.5;
const PEAK: f64 = 4096.0;
/// Weights leave these bits of an energy alone.
pub(crate) const LOW_BITS: u32 = 63;

/// Weights along one axis, for each pixel at most once.
#[derive(Default)]
pub(crate) struct Profile {
    /// How far before the centre the first weight lies.
    pub(crate) back: usize,
    pub(crate) weights: Vec<u16>,
}

impl Profile {
    fn new(width: f64, side: usize) -> Self {
        let reach = (REACH * width + 0.5) as usize;
        let mut sums = vec![0.0; side.min(2 * reach + 1)];
        for step in 0..=2 * reach {
            let distance = step.abs_diff(reach) as f64 / width;
            sums[step % side] += libm::exp(-distance * distance);
        }
        let back = reach % side;
        Self {
            back,
            weights: sums.iter().map(|sum| (PEAK * sum / sums[back] + 0.5) as u16).collect(),
        }
    }
}

/// Stages that halve the minority. They quarter it in the middle tones, which all have the least
/// width, and beyond the tones that 8 bits can tell apart.
pub(crate) fn stages(count: u32) -> Vec<Stage> {
    let halved = count / 256..=count / 4;
    let fewer = |minority: u32| minority / if halved.contains(&minority) { 2 } else { 4 };
    schedule::stages(count, fewer, fewer)
}

/// The profiles across and down for a stage.
pub(crate) fn profiles(size: [usize; 2], stage: &Stage) -> [Profile; 2] {
    let area = (size[0] * size[1]) as f64 / stage.minority;
    // On a narrow strip the minority stands in single file.
    let spacing = libm::sqrt(area).max(area / size[0].min(size[1]) as f64);
    size.map(|side| Profile::new((WIDTH * spacing).max(LEAST_WIDTH), side))
}

/// The kernel, from its two profiles' weights. It is at most about 2²⁴.
pub(crate) fn weight(across: u16, down: u16) -> u32 {
    (u32::from(across) * u32::from(down)) & !LOW_BITS
}
