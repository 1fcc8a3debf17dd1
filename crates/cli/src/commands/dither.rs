//! `bluegibbs dither`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use bluegibbs::Stage;
use bluegibbs::io::Image;
use bluegibbs_options::DitherOptions;
use clap::Args;
use serde_json::json;

use crate::args::{ImageArgs, ReportArgs};
use crate::report::{Reporter, warn};

/// Progress is shown once for this many rows.
const ROWS_SHOWN: u32 = 256;

#[derive(Args)]
pub(crate) struct DitherArgs {
    #[command(flatten)]
    input: ImageArgs,
    /// A .png, .bmp or .pbm file; repeatable
    #[arg(short, long, value_name = "OUT", required = true)]
    output: Vec<PathBuf>,
    #[command(flatten)]
    options: DitherOptions,
    #[command(flatten)]
    report: ReportArgs,
}

pub(super) fn run(DitherArgs { input, output, options, report }: &DitherArgs) -> Result<()> {
    let (reporter, mask) = (Reporter::new(*report), options.mask.as_deref());
    let inputs: Vec<&Path> = [&*input.image].into_iter().chain(mask).collect();
    let outputs = DitherOptions::create_outputs(output, &inputs)?;
    let dither = options.dither(mask.map(Image::open).transpose()?.as_ref())?;
    let (colors, image) = (dither.colors()?, input.open()?);
    let ([width, height], show, mut rows) = (dither.size_for(&image), reporter.observer(), 0);
    dither.stream(&image, outputs, |_| {
        rows += 1;
        if rows % ROWS_SHOWN == 0 {
            show(Stage::Reading, f64::from(rows) / f64::from(height));
        }
        true
    })?;

    options.stretch_warning(&image).inspect(|warning| warn(warning));
    let names: Vec<_> = output.iter().map(|path| path.display().to_string()).collect();
    let palette: Vec<_> = colors.iter().map(ToString::to_string).collect();
    reporter.finish(
        &format!("{}: {width}x{height} pixels of {} colours", names.join(", "), colors.len()),
        json!({ "size": [width, height], "palette": palette, "seed": options.seed, "outputs": names }),
    )
}
