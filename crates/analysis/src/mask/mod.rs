//! The scores of threshold masks.

mod sheet;
mod spectrum;

use std::fmt;

use rayon::prelude::*;
use serde::Serialize;

use crate::measures::mean;
use crate::report::{fixed, power, write_table};
use crate::{Error, Raster};
use sheet::Pictures;
use spectrum::Spectrum;

/// The tones that are scored, in 256ths.
const TONES: [usize; 11] = [1, 4, 16, 32, 64, 96, 128, 192, 240, 252, 255];
/// The edge of the low band of the greys, in cycles a pixel.
const GREY_BAND: f64 = 0.125;
/// How far the share of pixels under a threshold may be from the threshold.
const UNEVENNESS: f64 = 0.03;

/// One number for each quality of a mask; `None` where it is too small to define it.
///
/// A tone's *pattern* is the pixels under its threshold. Eleven tones from 1/256 to 255/256 are
/// scored. White noise has power 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MaskScores {
    /// The worst pattern's mean power below half a cycle per mean spacing of its minority.
    pub worst_low_power: Option<f64>,
    /// The mean of that over the patterns.
    pub mean_low_power: Option<f64>,
    /// The mean power of the mask's own values below 1/8 cycle a pixel.
    pub grey_low_power: Option<f64>,
    /// The highest power of any pattern at any frequency, which shows grids.
    pub highest_peak: Option<f64>,
}

/// The measures of tiling threshold masks. `Display` gives a short table; `Serialize` gives the
/// scores and curves.
///
/// ```
/// use bluegibbs_analysis::{MaskReport, Raster};
///
/// let diagonals = (0..4096).map(|at| ((at % 64 + 27 * (at / 64)) % 64) as f32);
/// let report = MaskReport::new(&[Raster::new(64, 64, diagonals.collect())?])?;
/// assert!(report.scores().highest_peak > Some(100.0));
/// # Ok::<(), bluegibbs_analysis::Error>(())
/// ```
#[derive(Clone, Debug, Serialize)]
pub struct MaskReport {
    masks: usize,
    size: [usize; 2],
    #[serde(flatten)]
    scores: MaskScores,
    curves: Curves,
    #[serde(skip)]
    pictures: Pictures,
}

#[derive(Clone, Debug, Serialize)]
struct Curves {
    /// Against the tone.
    low_power: Vec<[f64; 2]>,
    /// Of the greys, against cycles a pixel.
    radial_power: Vec<[f64; 2]>,
}

impl MaskReport {
    /// Measures masks of one size, or the channels of one, by their mean spectra. Values may be
    /// ranks or levels on any scale.
    ///
    /// # Errors
    /// There are no masks, their sizes differ, or one's values do not fill their range evenly.
    pub fn new(masks: &[Raster]) -> Result<Self, Error> {
        let size_of = |mask: &Raster| [mask.width(), mask.height()];
        let first = masks.first().ok_or_else(|| Error::Argument("there are no masks".into()))?;
        let size @ [width, height] = size_of(first);
        if let Some([w, h]) = masks.iter().map(size_of).find(|other| *other != size) {
            return Err(Error::Argument(format!(
                "the masks differ in size: {width}x{height} and {w}x{h}"
            )));
        }
        let thresholds = masks.iter().map(thresholds).collect::<Result<Vec<_>, _>>()?;
        let greys = Spectrum::new(masks, |_, value| value);
        let mut pictures = Pictures::new(first, &thresholds[0], greys.as_ref());
        let grey_low_power = greys.as_ref().and_then(|greys| greys.mean_below(GREY_BAND));
        let radial_power = greys.map_or(Vec::new(), |greys| greys.radial());

        let (mut low_power, mut peaks) = (Vec::new(), Vec::new());
        for tone in TONES {
            let pattern = |mask: usize, value| f32::from(value < thresholds[mask][tone]);
            let Some(spectrum) = Spectrum::new(masks, pattern) else { continue };
            let share = tone as f64 / 256.0;
            let band = 0.5 * share.min(1.0 - share).sqrt();
            low_power.extend(spectrum.mean_below(band).map(|power| [share, power]));
            peaks.push(spectrum.peak());
            pictures.add(tone, &spectrum);
        }
        let lows = || low_power.iter().map(|point| point[1]);
        let scores = MaskScores {
            worst_low_power: lows().reduce(f64::max),
            mean_low_power: mean(lows()),
            grey_low_power,
            highest_peak: peaks.into_iter().reduce(f64::max),
        };
        Ok(Self {
            masks: masks.len(),
            size,
            scores,
            curves: Curves { low_power, radial_power },
            pictures,
        })
    }

    /// The scores.
    pub fn scores(&self) -> &MaskScores {
        &self.scores
    }

    /// One labelled sheet with the spectra and a dithered ramp, as a PNG file's bytes.
    ///
    /// # Errors
    /// As for [`Sheet::to_png`](crate::plot::Sheet::to_png).
    pub fn to_png(&self, title: &str) -> Result<Vec<u8>, Error> {
        sheet::compose(self, title).to_png()
    }

    fn summary(&self) -> String {
        let masks =
            if self.masks == 1 { "1 mask".into() } else { format!("Mean of {} masks", self.masks) };
        format!("{masks} of {}x{} pixels, measured as a tile", self.size[0], self.size[1])
    }

    fn score_table(&self) -> Vec<Vec<String>> {
        let MaskScores { worst_low_power, mean_low_power, grey_low_power, highest_peak } =
            self.scores;
        let rows = [
            ("worst_low_power", worst_low_power.map(power), "in the worst tone; white noise is 1"),
            ("mean_low_power", mean_low_power.map(power), "over 11 tones"),
            ("grey_low_power", grey_low_power.map(power), "of the mask's own values"),
            ("highest_peak", highest_peak.map(fixed::<1>), "grids score hundreds; chance up to 40"),
        ];
        rows.map(|(name, value, meaning)| {
            vec![name.into(), value.unwrap_or("-".into()), meaning.into()]
        })
        .into()
    }
}

impl fmt::Display for MaskReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.summary())?;
        write_table(f, &self.score_table())
    }
}

/// For each tone from 0 to 256, the value that so many 256ths of the pixels are under.
fn thresholds(mask: &Raster) -> Result<Vec<f32>, Error> {
    let mut sorted = mask.values().to_vec();
    sorted.par_sort_unstable_by(f32::total_cmp);
    let count = sorted.len();
    let (least, range) =
        (f64::from(sorted[0]), f64::from(sorted[count - 1]) - f64::from(sorted[0]));
    // A mask with few distinct values has a step's worth of error by nature.
    let steps = sorted.chunk_by(|a, b| a == b).count().max(16);
    let is_even = |(at, &value): (usize, &f32)| {
        let share = (f64::from(value) - least) / range;
        (share - at as f64 / (count - 1) as f64).abs() <= UNEVENNESS + 1.0 / steps as f64
    };
    if !sorted.iter().enumerate().all(is_even) {
        return Err(Error::Argument(
            "a mask's values fill their range evenly, and these do not".into(),
        ));
    }
    let under = |tone: u64| (tone * count as u64).div_ceil(256) as usize;
    Ok((0..=256).map(|tone| sorted.get(under(tone)).copied().unwrap_or(f32::INFINITY)).collect())
}
