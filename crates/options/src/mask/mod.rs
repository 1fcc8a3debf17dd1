//! The options of `mask`, and its files.

mod npy;
mod png;

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bluegibbs::Error;
use bluegibbs::io::AtomicFile;
use bluegibbs::rank::{self, Mask};
use clap::Args;

use crate::Optionally;
use crate::values::size;

/// The options of `bluegibbs mask`.
#[derive(Args, Clone)]
pub struct MaskOptions {
    /// The size of the tile in pixels, up to 8192x8192
    #[arg(long, value_name = "WxH", value_parser = pixels)]
    pub size: [u32; 2],
    /// Independent masks in one file, from 1 to 4: grey, grey and alpha, RGB or RGBA
    #[arg(long, value_name = "C", default_value_t = 1)]
    pub channels: usize,
    /// The bits of a PNG's samples
    #[arg(long, value_name = "8|16", default_value = "8", value_parser = bits)]
    pub bits: u8,
    /// Picks one of the many possible masks
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many channels are ranked at once; it changes no pixel [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

fn pixels(text: &str) -> Result<[u32; 2], String> {
    let fits = |side: &f64| side.fract() == 0.0 && *side <= Mask::MAX_SIDE.into();
    let sides = size(text).ok().filter(|sides| sides.iter().all(fits));
    let expected =
        || format!("expected whole numbers from 1 to {}, such as 128x128", Mask::MAX_SIDE);
    Ok(sides.ok_or_else(expected)?.map(|side| side as u32))
}

fn bits(text: &str) -> Result<u8, &'static str> {
    text.parse().ok().filter(|bits| [8, 16].contains(bits)).ok_or("expected 8 or 16")
}

enum Format {
    Npy,
    Png,
}

fn create(path: &Path) -> Result<(Format, AtomicFile)> {
    let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("npy") => Format::Npy,
        Some("png") => Format::Png,
        _ => {
            return Err(Error::Invalid(format!(
                "a mask's file ends in .npy or .png, and {} does not",
                path.display()
            ))
            .into());
        }
    };
    Ok((format, AtomicFile::create(path)?))
}

impl MaskOptions {
    /// Ranks the pixels and writes them to `outputs`, unless `progress` returns false.
    pub fn make(
        &self,
        outputs: &[PathBuf],
        progress: impl FnMut(f64) -> bool + Send,
    ) -> Result<Mask> {
        let mut files = outputs.iter().map(|path| create(path)).collect::<Result<Vec<_>>>()?;
        let mask = Mask::builder(self.size[0], self.size[1])
            .channels(self.channels)
            .seed(self.seed)
            .with(self.threads, rank::MaskBuilder::threads)
            .build_while(progress)
            .map_err(|error| match error {
                rank::Error::Invalid(problem) => anyhow::Error::from(Error::Invalid(problem)),
                other => other.into(),
            })?;
        for ((format, file), path) in files.iter_mut().zip(outputs) {
            let mut file = BufWriter::new(file);
            let written = match format {
                Format::Npy => npy::write(&mut file, &mask),
                Format::Png => png::write(&mut file, &mask, self.bits),
            };
            written
                .and_then(|()| file.flush())
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        files.into_iter().try_for_each(|(_, file)| file.commit())?;
        Ok(mask)
    }
}
