//! How an image's colours become tones.

use bluegibbs::io::Tone;
use clap::Args;

use crate::Optionally;
use crate::values::{level, range};

pub(crate) const TONE: &str = "Tone";

/// What `stipple` and `dither` share.
#[derive(Args, Clone)]
pub(crate) struct ToneArgs {
    /// The sample values of black and white, for heights and other measurements
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true, help_heading = TONE)]
    range: Option<[f64; 2]>,
    /// Raise the tone to this power; above 1 lightens the mid-tones
    #[arg(long, value_name = "G", help_heading = TONE)]
    gamma: Option<f64>,
    /// The brightness, from 0 to 1 or 100%, at and below which the image counts as black
    #[arg(long, alias = "black-point", value_name = "LEVEL", value_parser = level, help_heading = TONE)]
    black: Option<f64>,
    /// The brightness, from 0 to 1 or 100%, at and above which it counts as white
    #[arg(long, alias = "white-point", value_name = "LEVEL", value_parser = level, help_heading = TONE)]
    white: Option<f64>,
    /// Measure tone in linear light, as a print seen from afar mixes it
    #[arg(long, help_heading = TONE)]
    linear: bool,
}

impl ToneArgs {
    pub(crate) fn tone(&self) -> Tone {
        (Tone::new().linear(self.linear))
            .with(self.range, |tone, [black, white]| tone.range(black, white))
            .with(self.gamma, Tone::gamma)
            .with(self.black, Tone::black)
            .with(self.white, Tone::white)
    }
}
