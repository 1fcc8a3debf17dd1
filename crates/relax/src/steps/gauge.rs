//! Measures local spacings.
//!
//! A point's *local spacing* comes from the Gaussian around it that holds a set number of the
//! target's points. On an even tone it is the mean spacing, and on a thin line it is close to the
//! spacing along it, which the density over an area would put far too high.

use std::f64::consts::TAU;

use bluegibbs_model::{Grid, Pyramid, Rect};

use super::choice::Choice;
use super::ladder::{GRADES_PER_OCTAVE, Ladder};
use super::levels::variances;
use super::relaxation::Relaxation;

const LEVELS: usize = Pyramid::DEPTH as usize + 1;

/// Kernels taper by the density in a Gaussian that holds this many times more points.
const BROAD: f32 = 8.0;

/// Reads local spacings off the levels of the target, each of which is close to a Gaussian blur.
#[derive(Clone, Debug)]
pub(super) struct Gauge {
    /// For each level, what a tone of 1 puts in its Gaussian, as a share of what that should hold.
    fills: [f32; LEVELS],
    /// For each level, the grade of a point whose Gaussian is just full there.
    grades: [f32; LEVELS],
    coarsest: u8,
    taper: f32,
}

/// What the levels so far have told about one point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reading {
    /// How full its Gaussian was at the last level.
    pub(super) fill: Option<f32>,
    /// The grade of its broad surroundings, once that is known.
    broad: Option<f32>,
}

impl Gauge {
    /// `None` if the relaxation has no holding.
    pub(super) fn new(ladder: Ladder, relaxation: &Relaxation) -> Option<Self> {
        let Ladder { density_per_tone, densest, coarseness, .. } = ladder;
        let areas: [f64; LEVELS] = std::array::from_fn(|level| {
            let [means, filters] = variances(level as u32, coarseness);
            let interpolation = f64::from(1u32 << (2 * level)) / 6.0;
            TAU * (means + filters + interpolation) / relaxation.holding
        });
        (relaxation.holding > 0.0).then(|| Self {
            fills: areas.map(|area| (area * density_per_tone) as f32),
            grades: areas.map(|area| (libm::log2(area * densest) * GRADES_PER_OCTAVE / 2.0) as f32),
            coarsest: ladder.coarsest(),
            taper: relaxation.taper as f32,
        })
    }

    /// How full the Gaussian of a level is at a site.
    #[inline(always)]
    pub(super) fn fill(&self, level: u32, grid: &Grid, (x, y): (i64, i64)) -> f32 {
        let unit = 1.0 / (2 << level) as f32;
        let split = |site: i64| {
            let twice = 2 * site + 1 - (1 << level);
            (twice >> (level + 1), (twice as i32 & ((2 << level) - 1)) as f32 * unit)
        };
        let ((left, across), (top, down)) = (split(x), split(y));
        let (upper, lower) = (grid.row(top, left..left + 2), grid.row(top + 1, left..left + 2));
        let between = |row: &[f32]| row[0] + across * (row[1] - row[0]);
        let (upper, lower) = (between(upper), between(lower));
        (upper + down * (lower - upper)) * self.fills[level as usize]
    }

    /// Whether that Gaussian is too full at all `sites` for it to bear on their grades, unless the
    /// next finer one is not.
    pub(super) fn is_brimming(&self, level: u32, grid: &Grid, sites: Rect) -> bool {
        let texels = sites.coarsened(level).grown(1);
        let least = 1.01 * BROAD / self.fills[level as usize];
        let row = |y| grid.row(y, texels.left..texels.right).iter().all(|&tone| tone > least);
        level > 1 && texels.area() <= 64 && (texels.top..texels.bottom).all(row)
    }

    /// Takes in how full the next finer level is, and chooses as soon as it can.
    #[inline(always)]
    pub(super) fn read(&self, reading: &mut Reading, level: u32, fill: f32) -> Option<Choice> {
        let above = reading.fill.replace(fill);
        if fill >= BROAD && level > 1 {
            return None;
        }
        if reading.broad.is_none() {
            reading.broad = self.grade(level, fill / BROAD, above.map(|fill| fill / BROAD));
        }
        let own = self.grade(level, fill, above)?;
        let broad = reading.broad? - log2(BROAD) * (GRADES_PER_OCTAVE / 2.0) as f32;
        // Grade 1 is about a picture's darkest. The taper is full two octaves of density below it.
        let sparseness = ((broad.max(own) - 1.0) / GRADES_PER_OCTAVE as f32).clamp(0.0, 1.0);
        let tapered = own + log2(1.0 - self.taper) * sparseness * GRADES_PER_OCTAVE as f32;
        let grade = ((tapered + 0.5) as u8).min(self.coarsest);
        let own = own.min(self.coarsest.into());
        let narrowing = (own - f32::from(grade)) * 4.0 + f32::from(Choice::EVEN) + 0.5;
        Some(Choice { grade, narrowing: (narrowing as u8).min(Choice::NARROWEST) })
    }

    /// The grade, unless the Gaussian is still full and a finer level must be read. `above` is how
    /// full it was one level up. Between levels the fill is taken to be a power of the width, and
    /// beyond them its square.
    #[inline(always)]
    fn grade(&self, level: u32, fill: f32, above: Option<f32>) -> Option<f32> {
        if fill >= 1.0 && level > 1 {
            return None;
        }
        let (here, lack) = (self.grades[level as usize], -log2(fill));
        Some(match above.filter(|_| fill < 1.0) {
            Some(above) => {
                here + (self.grades[level as usize + 1] - here) * lack / (lack + log2(above) + 1e-6)
            }
            None => here + lack * (GRADES_PER_OCTAVE / 2.0) as f32,
        })
    }
}

/// Within 0.01, and the same bits on every machine.
#[inline]
fn log2(value: f32) -> f32 {
    let bits = value.to_bits() as i32;
    let mantissa = (bits & 0x7F_FFFF) as f32 / 8_388_608.0;
    ((bits >> 23) - 127) as f32 + mantissa + 0.346 * mantissa * (1.0 - mantissa)
}
