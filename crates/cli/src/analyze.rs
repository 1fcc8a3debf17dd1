//! `bluegibbs analyze`.

use std::fmt::Display;
use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bluegibbs::analysis::{self, Analysis, Edges, MaskReport, PointFile, PointSet, Raster, Report};
use bluegibbs::io::{AtomicFile, Image, Tone, refuse_overwriting};
use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::Usage;
use crate::args::{Optionally, origin, range, size};
use crate::commands::read_mask::{HEAD_BYTES, Layout};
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
    /// CSV, text, JSON or .npy files of points, or .npy or PNG masks, whose measures are averaged; - is standard input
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
    /// The image's sample values of black and white, for heights and other measurements
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true, requires = "image")]
    range: Option<[f64; 2]>,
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

/// What one file holds.
enum Input {
    Points(PointFile),
    Channels(Vec<Raster>),
}

/// The rectangle that the first file to give one gives.
#[derive(Clone, Copy, Default)]
struct Stated {
    size: Option<[f64; 2]>,
    origin: Option<[f64; 2]>,
}

pub(crate) fn run(args: &AnalyzeArgs) -> Result<()> {
    let sheet = args.output.as_ref().map(|path| create_sheet(args, path)).transpose()?;
    let (mut sets, mut masks) = (Vec::new(), Vec::new());
    let mut stated = Stated::default();
    for path in &args.points {
        match read(path).with_context(|| format!("cannot read {}", path.display()))? {
            Input::Points(file) => {
                for note in file.notes().iter().filter(|_| !args.quiet) {
                    let _ = writeln!(std::io::stderr(), "note: {}: {note}", path.display());
                }
                stated = Stated {
                    size: stated.size.or(file.size()),
                    origin: stated.origin.or(file.origin()),
                };
                sets.extend(file.into_sets());
            }
            Input::Channels(channels) => masks.extend(channels),
        }
    }
    match (sets.is_empty(), masks.is_empty()) {
        (_, true) => present(args, sheet, &measure_points(args, stated, &sets)?, Report::to_png),
        (true, _) => present(args, sheet, &measure_masks(args, &masks)?, MaskReport::to_png),
        _ => Err(Usage("give point sets or masks, not both".into()).into()),
    }
}

fn measure_masks(args: &AnalyzeArgs, masks: &[Raster]) -> Result<MaskReport> {
    if args.image.is_some() {
        return Err(Usage("--image is compared with points, not with a mask".into()).into());
    }
    MaskReport::new(masks).with_context(|| {
        format!(
            "{} holds neither points, as text or an (N, 2) or (N, 3) array, nor a mask, as a grey \
             PNG or an (H, W) or (H, W, C) array",
            title(args)
        )
    })
}

fn measure_points(args: &AnalyzeArgs, stated: Stated, sets: &[PointSet]) -> Result<Report> {
    let tone =
        Tone::new().invert(args.invert).with(args.range, |tone, [low, high]| tone.range(low, high));
    let image = args.image.as_ref().map(|path| darkness(path, &tone)).transpose()?;
    Ok(Analysis::new()
        .with(
            args.size.or(image.as_ref().map(|&(_, size)| size)).or(stated.size),
            |analysis, [width, height]| analysis.size(width, height),
        )
        .with(args.origin.or(stated.origin), |analysis, [x, y]| analysis.origin(x, y))
        .with(image.as_ref(), |analysis, (raster, _)| analysis.image(raster))
        .edges(match args.edges {
            EdgeChoice::Auto => Edges::Auto,
            EdgeChoice::Periodic => Edges::Periodic,
            EdgeChoice::Window => Edges::Window,
        })
        .report(sets)?)
}

fn title(args: &AnalyzeArgs) -> String {
    let name = args.points[0].file_name().unwrap_or_default().display();
    match args.points.len() - 1 {
        0 => name.to_string(),
        more => format!("{name} and {more} more"),
    }
}

fn present<R: Display + Serialize>(
    args: &AnalyzeArgs,
    sheet: Option<AtomicFile>,
    report: &R,
    draw: impl FnOnce(&R, &str) -> Result<Vec<u8>, analysis::Error>,
) -> Result<()> {
    if let Some((file, path)) = sheet.zip(args.output.as_ref()) {
        save(file, path, &draw(report, &title(args))?)?;
    }
    match (args.json, args.quiet) {
        (true, _) => print(&format!("{}\n", serde_json::to_string(report)?)),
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

fn read(path: &Path) -> Result<Input> {
    let mut file: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        Box::new(File::open(path)?)
    };
    let mut head = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(match Layout::recognise(&head) {
        Some(layout) => Input::Channels(layout.read(file)?),
        None => Input::Points(PointSet::read_file(head.chain(file))?),
    })
}

/// An image's tones, and its size in pixels.
fn darkness(path: &Path, tone: &Tone) -> Result<(Raster, [f64; 2])> {
    let image = Image::open(path)?;
    let size = [image.width(), image.height()].map(f64::from);
    let shrink = (size[0] * size[1] / MOST_PIXELS).sqrt().max(1.0);
    let [columns, rows] = size.map(|side| (side / shrink).ceil() as u32);
    let values = image.mean_tones(tone, columns, rows)?;
    Ok((Raster::new(columns as usize, rows as usize, values)?, size))
}
