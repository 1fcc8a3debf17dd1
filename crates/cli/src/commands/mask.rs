//! `bluegibbs mask`.

use std::path::PathBuf;

use anyhow::Result;
use bluegibbs::Stage;
use bluegibbs_options::MaskOptions;
use clap::Args;
use serde_json::json;

use crate::args::ReportArgs;
use crate::report::{Reporter, counted};

#[derive(Args)]
pub(crate) struct MaskArgs {
    /// A .npy for the ranks, or a .png for them scaled; repeat it for both
    #[arg(short, long, value_name = "OUT", required = true)]
    output: Vec<PathBuf>,
    #[command(flatten)]
    options: MaskOptions,
    #[command(flatten)]
    report: ReportArgs,
}

pub(super) fn run(args: &MaskArgs) -> Result<()> {
    let MaskOptions { size: [width, height], channels, bits, seed, .. } = args.options;
    let reporter = Reporter::new(args.report);
    let show = reporter.observer();
    args.options.make(&args.output, |done| {
        show(Stage::Ranking, done);
        true
    })?;

    let names: Vec<_> = args.output.iter().map(|path| path.display().to_string()).collect();
    let counted = counted(channels as u64, "channel", "channels");
    reporter.finish(
        &format!("{}: a mask of {width}x{height} pixels and {counted}", names.join(", ")),
        json!({ "size": [width, height], "channels": channels, "bits": bits, "seed": seed, "outputs": names }),
    )
}
