//! `bluegibbs analyze`.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bluegibbs::analysis::{Analysis, Edges, PointSet, Raster};
use bluegibbs::io::{AtomicFile, Image, Tone, refuse_overwriting};
use clap::{Args, ValueEnum};

use crate::Usage;
use crate::args::{Optionally, origin, size};
use crate::commands::save;
use crate::report::print;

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

#[derive(Args)]
pub(crate) struct AnalyzeArgs {
    /// CSV, text, JSON or .npy files, whose measures are averaged; - is standard input
    #[arg(required = true)]
    points: Vec<PathBuf>,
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
    image: Option<PathBuf>,
    /// The points follow the image's brightness
    #[arg(long, requires = "image")]
    invert: bool,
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
    let sheet = args
        .output
        .as_ref()
        .map(|path| create_sheet(args, path).map(|file| (file, path)))
        .transpose()?;
    let sets = args
        .points
        .iter()
        .map(|path| read(path).with_context(|| format!("cannot read {}", path.display())));
    let sets = sets.collect::<Result<Vec<_>>>()?;
    let image = args.image.as_ref().map(|path| darkness(path, args.invert)).transpose()?;
    let report = Analysis::new()
        .with(args.size.or(image.as_ref().map(|&(_, size)| size)), |analysis, [width, height]| {
            analysis.size(width, height)
        })
        .with(args.origin, |analysis, [x, y]| analysis.origin(x, y))
        .with(image.as_ref(), |analysis, (raster, _)| analysis.image(raster))
        .edges(match args.edges {
            EdgeChoice::Auto => Edges::Auto,
            EdgeChoice::Periodic => Edges::Periodic,
            EdgeChoice::Window => Edges::Window,
        })
        .report(&sets)?;

    if let Some((file, path)) = sheet {
        let name = args.points[0].file_name().unwrap_or_default().display();
        let title = if sets.len() == 1 {
            name.to_string()
        } else {
            format!("{name} and {} more", sets.len() - 1)
        };
        save(file, path, &report.to_png(&title)?)?;
    }
    match (args.json, args.quiet) {
        (true, _) => print(&format!("{}\n", serde_json::to_string(&report)?)),
        (false, false) => print(&format!("{report}\n")),
        (false, true) => Ok(()),
    }
}

fn create_sheet(args: &AnalyzeArgs, path: &Path) -> Result<AtomicFile> {
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err(Usage(format!(
            "the report is a PNG, so {} should end in .png",
            path.display()
        ))
        .into());
    }
    args.points.iter().chain(&args.image).try_for_each(|input| refuse_overwriting(input, path))?;
    Ok(AtomicFile::create(path)?)
}

fn read(path: &Path) -> Result<PointSet> {
    Ok(if path == Path::new("-") {
        PointSet::read(std::io::stdin().lock())?
    } else {
        PointSet::read(File::open(path)?)?
    })
}

/// An image's tones, and its size in pixels.
fn darkness(path: &Path, invert: bool) -> Result<(Raster, [f64; 2])> {
    let (image, tone) = (Image::open(path)?, Tone::new().invert(invert));
    let size = [image.width(), image.height()].map(f64::from);
    let shrink = (size[0] * size[1] / MOST_PIXELS).sqrt().max(1.0);
    let [columns, rows] = size.map(|side| (side / shrink).ceil() as u32);
    let values = image.mean_tones(&tone, columns, rows)?;
    Ok((Raster::new(columns as usize, rows as usize, values)?, size))
}
