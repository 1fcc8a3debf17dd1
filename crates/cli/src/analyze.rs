//! `bluegibbs analyze`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use bluegibbs::io::Image;
use bluegibbs_options::{AnalyzeOptions, Inputs, Sheet};
use clap::Args;

use crate::report::print;

#[derive(Args)]
pub(crate) struct AnalyzeArgs {
    /// CSV, text, JSON or .npy files of points, or .npy or PNG masks, whose measures are averaged; - is standard input
    #[arg(required = true)]
    points: Vec<PathBuf>,
    #[command(flatten)]
    options: AnalyzeOptions,
    /// Draw a labelled sheet to this PNG file
    #[arg(short, long, value_name = "REPORT")]
    output: Option<PathBuf>,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
    /// Print no table
    #[arg(short, long)]
    quiet: bool,
}

pub(crate) fn run(args: &AnalyzeArgs) -> Result<()> {
    let (image, mut inputs) = (args.options.image.as_ref(), Inputs::default());
    let create = |path| Sheet::create(path, args.points.iter().chain(image));
    let sheet = args.output.as_deref().map(create).transpose()?;
    for path in &args.points {
        for note in inputs.open(path)?.iter().filter(|_| !args.quiet) {
            let _ = writeln!(std::io::stderr(), "note: {note}");
        }
    }
    let report = args.options.measure(&inputs, image.map(Image::open).transpose()?.as_ref())?;
    if let Some(sheet) = sheet {
        sheet.save(&report, &inputs.title())?;
    }
    match (args.json, args.quiet) {
        (true, _) => print(&format!("{}\n", serde_json::to_string(&report)?)),
        (false, false) => print(&format!("{report}\n")),
        (false, true) => Ok(()),
    }
}
