//! `bluegibbs mask`.

mod npy;
mod png;

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bluegibbs::Stage;
use bluegibbs::io::AtomicFile;
use bluegibbs::rank::{self, Mask};
use clap::Args;
use serde_json::json;

use crate::Usage;
use crate::args::{Optionally, ReportArgs, size};
use crate::report::{Reporter, counted};

#[derive(Args)]
pub(crate) struct MaskArgs {
    /// The size of the tile in pixels, up to 8192x8192
    #[arg(long, value_name = "WxH", value_parser = pixels)]
    size: [u32; 2],
    /// A .npy for the ranks, or a .png for them scaled; repeat it for both
    #[arg(short, long, value_name = "OUT", required = true)]
    output: Vec<PathBuf>,
    /// Independent masks in one file, from 1 to 4: grey, grey and alpha, RGB or RGBA
    #[arg(long, value_name = "C", default_value_t = 1)]
    channels: usize,
    /// The bits of a PNG's samples
    #[arg(long, value_name = "8|16", default_value = "8", value_parser = bits)]
    bits: u8,
    /// Picks one of the many possible masks
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many channels are ranked at once; it changes no pixel [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    #[command(flatten)]
    report: ReportArgs,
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
            return Err(Usage(format!(
                "a mask's file ends in .npy or .png, and {} does not",
                path.display()
            ))
            .into());
        }
    };
    Ok((format, AtomicFile::create(path)?))
}

pub(super) fn run(args: &MaskArgs) -> Result<()> {
    let (reporter, [width, height]) = (Reporter::new(args.report), args.size);
    let mut files = args.output.iter().map(|path| create(path)).collect::<Result<Vec<_>>>()?;
    let show = reporter.observer();
    let mask = Mask::builder(width, height)
        .channels(args.channels)
        .seed(args.seed)
        .with(args.threads, rank::MaskBuilder::threads)
        .build_with_progress(|done| show(Stage::Ranking, done))
        .map_err(|error| match error {
            rank::Error::Invalid(problem) => anyhow::Error::from(Usage(problem)),
            other => other.into(),
        })?;
    for ((format, file), path) in files.iter_mut().zip(&args.output) {
        let mut file = BufWriter::new(file);
        let written = match format {
            Format::Npy => npy::write(&mut file, &mask),
            Format::Png => png::write(&mut file, &mask, args.bits),
        };
        written
            .and_then(|()| file.flush())
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    files.into_iter().try_for_each(|(_, file)| file.commit())?;

    let names: Vec<_> = args.output.iter().map(|path| path.display().to_string()).collect();
    let channels = counted(args.channels as u64, "channel", "channels");
    reporter.finish(
        &format!("{}: a mask of {width}x{height} pixels and {channels}", names.join(", ")),
        json!({ "size": args.size, "channels": args.channels, "bits": args.bits, "seed": args.seed, "outputs": names }),
    )
}
