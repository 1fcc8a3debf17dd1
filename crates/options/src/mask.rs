//! The options of `mask`.

use std::path::{Path, PathBuf};

use bluegibbs::io::{self, AtomicFile};
use bluegibbs::rank::{Mask, MaskBuilder};
use bluegibbs::{MaskFormat, Result};
use clap::Args;

use crate::Optionally;
use crate::values::pixels;

/// The options of `bluegibbs mask`.
#[derive(Args, Clone)]
pub struct MaskOptions {
    /// The size of the tile in pixels, up to 8192x8192
    #[arg(long, value_name = "WxH", value_parser = |text: &str| pixels(text, Mask::MAX_SIDE))]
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

fn bits(text: &str) -> Result<u8, &'static str> {
    text.parse().ok().filter(|bits| [8, 16].contains(bits)).ok_or("expected 8 or 16")
}

impl MaskOptions {
    /// The format of a file of this name.
    pub fn format(&self, path: &Path) -> Result<MaskFormat> {
        let format = MaskFormat::of(path)?;
        Ok(if format == MaskFormat::Png && self.bits == 16 { MaskFormat::Png16 } else { format })
    }

    /// Ranks the pixels and writes them to `outputs`, unless `progress` returns false.
    pub fn make(
        &self,
        outputs: &[PathBuf],
        progress: impl FnMut(f64) -> bool + Send,
    ) -> Result<Mask> {
        let create = |path: &PathBuf| Ok((self.format(path)?, AtomicFile::create(path)?));
        let mut files = outputs.iter().map(create).collect::<Result<Vec<_>>>()?;
        let mask = Mask::builder(self.size[0], self.size[1])
            .channels(self.channels)
            .seed(self.seed)
            .with(self.threads, MaskBuilder::threads)
            .build_while(progress)?;
        for ((format, file), path) in files.iter_mut().zip(outputs) {
            let failed = |cause| io::Error::Write { name: path.display().to_string(), cause };
            format.write(&mask, file).map_err(failed)?;
        }
        files.into_iter().try_for_each(|(_, file)| file.commit())?;
        Ok(mask)
    }
}
