//! The options of `analyze`, and the measuring of what it has read.

mod inputs;
mod read_mask;
mod sheet;

use std::fmt;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use bluegibbs::Error;
use bluegibbs::analysis::{Analysis, Edges, MaskReport, Raster, Report};
use bluegibbs::io::{Image, Tone};
use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::Optionally;
use crate::values::{origin, range, size};

pub use inputs::Inputs;
pub use sheet::Sheet;

/// An image is averaged down to this many pixels, which resolves any stipple that fits in memory.
const MOST_PIXELS: f64 = 64e6;

#[derive(Clone, Copy, ValueEnum)]
enum EdgeChoice {
    /// A torus, unless points collide where opposite edges would join
    Auto,
    /// A torus
    Periodic,
    /// A window on a larger pattern
    Window,
}

/// The options of `bluegibbs analyze`.
#[derive(Args, Clone)]
pub struct AnalyzeOptions {
    /// The rectangle that the points fill [default: inferred]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[f64; 2]>,
    /// Its top left corner
    #[arg(long, value_name = "X,Y", value_parser = origin, allow_hyphen_values = true)]
    origin: Option<[f64; 2]>,
    /// What lies beyond its edges
    #[arg(long, default_value = "auto")]
    edges: EdgeChoice,
    /// Compare the points, in pixels, with this image
    #[arg(long)]
    pub image: Option<PathBuf>,
    /// The points follow the image's brightness
    #[arg(long, requires = "image")]
    invert: bool,
    /// The image's sample values of black and white, for heights and other measurements
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true, requires = "image")]
    range: Option<[f64; 2]>,
}

/// A report of either kind. `Display` gives its table, and `Serialize` its scores and curves.
#[derive(Serialize)]
#[serde(untagged)]
#[allow(clippy::large_enum_variant, reason = "there is one value in a run")]
pub enum Measured {
    /// Of point sets.
    Points(Report),
    /// Of masks.
    Masks(MaskReport),
}

impl fmt::Display for Measured {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Points(report) => report.fmt(formatter),
            Self::Masks(report) => report.fmt(formatter),
        }
    }
}

impl AnalyzeOptions {
    /// Measures `inputs`. `image` is the opened one that the options name.
    pub fn measure(&self, inputs: &Inputs, image: Option<&Image>) -> Result<Measured> {
        match (inputs.sets.is_empty(), inputs.masks.is_empty(), image) {
            (_, true, _) => self.measure_points(inputs, image).map(Measured::Points),
            (true, _, None) => MaskReport::new(&inputs.masks).map(Measured::Masks).with_context(|| {
                format!(
                    "{} holds neither points, as text or an (N, 2) or (N, 3) array, nor a mask, as \
                     a grey PNG or an (H, W) or (H, W, C) array",
                    inputs.title()
                )
            }),
            (true, ..) => {
                bail!(Error::Invalid("--image is compared with points, not with a mask".into()))
            }
            _ => bail!(Error::Invalid("give point sets or masks, not both".into())),
        }
    }

    fn measure_points(&self, inputs: &Inputs, image: Option<&Image>) -> Result<Report> {
        let tone = Tone::new()
            .invert(self.invert)
            .with(self.range, |tone, [low, high]| tone.range(low, high));
        let image = image.map(|image| darkness(image, &tone)).transpose()?;
        Ok(Analysis::new()
            .with(
                self.size.or(image.as_ref().map(|&(_, size)| size)).or(inputs.size),
                |analysis, [width, height]| analysis.size(width, height),
            )
            .with(self.origin.or(inputs.origin), |analysis, [x, y]| analysis.origin(x, y))
            .with(image.as_ref(), |analysis, (raster, _)| analysis.image(raster))
            .edges(match self.edges {
                EdgeChoice::Auto => Edges::Auto,
                EdgeChoice::Periodic => Edges::Periodic,
                EdgeChoice::Window => Edges::Window,
            })
            .report(&inputs.sets)?)
    }
}

/// An image's tones, and its size in pixels.
fn darkness(image: &Image, tone: &Tone) -> Result<(Raster, [f64; 2])> {
    let size = [image.width(), image.height()].map(f64::from);
    let shrink = (size[0] * size[1] / MOST_PIXELS).sqrt().max(1.0);
    let [columns, rows] = size.map(|side| (side / shrink).ceil() as u32);
    let values = image.mean_tones(&tone.clone().stretched_if_faint(image)?, columns, rows)?;
    Ok((Raster::new(columns as usize, rows as usize, values)?, size))
}
