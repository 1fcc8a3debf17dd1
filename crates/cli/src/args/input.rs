//! Where the image comes from.

use std::path::{Path, PathBuf};

use bluegibbs::io::{Image, Result};
use clap::Args;

#[derive(Args)]
pub(crate) struct ImageArgs {
    /// A PNG, JPEG, TIFF, WebP, BMP, GIF, PNM or .npy file; - is standard input
    pub(crate) image: PathBuf,
}

impl ImageArgs {
    pub(crate) fn open(&self) -> Result<Image> {
        if self.image == Path::new("-") {
            Image::from_reader(std::io::stdin().lock(), "standard input")
        } else {
            Image::open(&self.image)
        }
    }
}
