//! The middle of a set, small enough to draw, and the zone plate that it samples.

use std::f64::consts::PI;

use crate::Raster;
use crate::patch::Patch;

/// The longest side of an excerpt, in mean spacings.
const MAX_SIDE: f64 = 64.0;
const PLATE_PIXELS: f64 = 384.0;
/// The standard deviation, in mean spacings, of the filter that rebuilds the zone plate.
const PLATE_FILTER: f64 = 0.42;

#[derive(Clone, Debug)]
pub(crate) struct Excerpt {
    pub(crate) size: [f64; 2],
    pub(crate) points: Vec<[f64; 2]>,
    pub(crate) valences: Vec<u8>,
    pub(crate) is_whole: bool,
}

impl Excerpt {
    pub(crate) fn new(patch: &Patch, valences: &[u8]) -> Self {
        let size = patch.size.map(|side| side.min(MAX_SIDE));
        let corners = [-0.5, 0.5].map(|way| [0, 1].map(|a| patch.size[a] / 2.0 + way * size[a]));
        let mut excerpt =
            Self { size, points: Vec::new(), valences: Vec::new(), is_whole: size == patch.size };
        patch.within(corners, |index, [x, y]| {
            if let Some(index) = index {
                excerpt.points.push([x - corners[0][0], y - corners[0][1]]);
                excerpt.valences.push(valences[index]);
            }
        });
        excerpt
    }

    /// Rings around the top left corner, sampled at the points and filtered back to pixels.
    /// Their frequency rises to one cycle per mean spacing at the end of the longer side.
    pub(crate) fn zone_plate(&self) -> Raster {
        let longest = self.size[0].max(self.size[1]);
        let scale = PLATE_PIXELS / longest;
        let [width, height] = self.size.map(|side| ((side * scale).round() as usize).max(1));
        let mut sums = vec![[0.0; 2]; width * height];
        let filter = |centre: f64, pixels: usize| -> Vec<(usize, f64)> {
            let (centre, sigma) = (centre * scale, PLATE_FILTER * scale);
            let span =
                (centre - 5.0 * sigma) as usize..pixels.min((centre + 5.0 * sigma) as usize + 1);
            span.map(|at| (at, (-0.5 * ((at as f64 + 0.5 - centre) / sigma).powi(2)).exp()))
                .collect()
        };
        for &[x, y] in &self.points {
            let sample = 0.5 + 0.5 * (PI * (x * x + y * y) / longest).cos();
            let columns = filter(x, width);
            for (row, down) in filter(y, height) {
                for &(column, across) in &columns {
                    let [value, weight] = &mut sums[row * width + column];
                    *value += sample * down * across;
                    *weight += down * across;
                }
            }
        }
        Raster::from_fn(width, height, |x, y| match sums[y * width + x] {
            [_, 0.0] => 0.5,
            [value, weight] => (value / weight) as f32,
        })
    }
}
