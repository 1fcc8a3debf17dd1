//! The options of `dither`.

use std::path::{Path, PathBuf};

use bluegibbs::io::{Bitmap, Color, Image};
use bluegibbs::{Dither, Result};
use clap::Args;

use crate::Optionally;
use crate::outputs::check_outputs;
use crate::tone::{TONE, ToneArgs};
use crate::values::pixels;

/// A change of shape by this factor shows in a face.
const VISIBLE_STRETCH: f64 = 1.05;

/// The options of `bluegibbs dither`.
#[derive(Args, Clone)]
pub struct DitherOptions {
    /// This many evenly spaced greys, from 2 to 256 [default: 2, black and white]
    #[arg(long, value_name = "N", conflicts_with = "palette")]
    levels: Option<usize>,
    /// From 2 to 16 colours, such as black,white,#c03020; files keep their order
    #[arg(long, value_name = "COLOUR,...", value_delimiter = ',')]
    palette: Vec<Color>,
    /// Resample the image to this many pixels first
    #[arg(long, value_name = "WxH", value_parser = |text: &str| pixels(text, 1 << 20))]
    size: Option<[u32; 2]>,
    /// Take the thresholds from this file, as `bluegibbs mask` writes it [default: built in]
    #[arg(long, value_name = "FILE")]
    pub mask: Option<PathBuf>,
    /// Move the mask, for another pattern
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Give the negative
    #[arg(long, help_heading = TONE)]
    invert: bool,
    #[command(flatten)]
    tone: ToneArgs,
}

impl DitherOptions {
    /// Opens every output, so that a problem with one shows before the work starts.
    pub fn create_outputs(paths: &[PathBuf], inputs: &[&Path]) -> Result<Vec<Bitmap>> {
        check_outputs(paths, inputs)?;
        paths.iter().map(|path| Ok(Bitmap::create(path)?)).collect()
    }

    /// `mask` is the opened one, if there is any.
    pub fn dither(&self, mask: Option<&Image>) -> Result<Dither> {
        let dither = (Dither::new().seed(self.seed).tone(self.tone.tone().invert(self.invert)))
            .with(self.levels, Dither::levels)
            .with(Some(&*self.palette).filter(|colors| !colors.is_empty()), Dither::palette)
            .with(self.size, |dither, [width, height]| dither.size(width, height));
        Ok(mask.into_iter().try_fold(dither, Dither::mask)?)
    }

    /// The warning for a size that changes the shape of `image` by more than rounding does.
    pub fn stretch_warning(&self, image: &Image) -> Option<String> {
        let [width, height] = self.size?.map(f64::from);
        let fitting = width * f64::from(image.height()) / f64::from(image.width());
        let stretch = (fitting / height).max(height / fitting);
        (stretch > VISIBLE_STRETCH && (fitting - height).abs() > 1.0).then(|| {
            format!(
                "the image has {}x{} pixels, so {width}x{height} stretches it; crop it to that shape first",
                image.width(),
                image.height()
            )
        })
    }
}
