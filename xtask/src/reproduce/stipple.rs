//! An image rebuilt from its stipple by kernel density estimation.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use bluegibbs::analysis::plot::{Colours, Panel, Sheet};
use bluegibbs::analysis::{Analysis, Raster};
use bluegibbs::io::{Image, Tone};
use bluegibbs::{Count, Execution, Halo, Point, Quality, Settings, Stipple};

use super::Inputs;
use super::claim::{Claim, Findings};
use super::curve::Fit;
use super::ensemble::point_set;
use crate::shell::root;

/// The image is averaged down to this side for scoring.
const LONGEST_SIDE: u32 = 4096;

/// The paper's tiles have this halo, and it leaves their σ_max open.
const HALO: usize = 128;
const LARGEST_SCALE: f64 = 8.0;

/// The Gibbs sample alone.
fn unrelaxed(seed: u64) -> Settings {
    Settings::new().seed(seed).quality(Quality::Gibbs).count(Count::Expected)
}

/// The paper's method, with one site per pixel.
pub(super) fn as_in_paper(seed: u64) -> Stipple {
    Stipple::new().paper(true).settings(unrelaxed(seed))
}

/// The sites where tiles with the paper's halo differ from the proven stipple.
fn differing_sites(image: &Image, settings: Settings) -> Result<usize> {
    let stipple = Stipple::new().paper(true).settings(settings);
    let sites = |execution: Execution| -> Result<BTreeSet<_>> {
        Ok(stipple.prepare(image, &execution)?.collect()?.0.iter().map(Point::site).collect())
    };
    let tiled = sites(Execution::new().tile(256).halo(Halo::Fixed(HALO)))?;
    Ok(tiled.symmetric_difference(&sites(Execution::new())?).count())
}

fn darkness(image: &Image) -> Result<Raster> {
    let merged = image.width().max(image.height()).div_ceil(LONGEST_SIDE);
    let (columns, rows) = (image.width().div_ceil(merged), image.height().div_ceil(merged));
    let values = image.mean_tones(&Tone::new(), columns, rows)?;
    Ok(Raster::new(columns as usize, rows as usize, values)?)
}

/// How well some dots rebuild the image.
struct Likeness {
    correlation: f64,
    figure: String,
    panels: [Panel; 4],
}

fn likeness(label: &str, dots: &[Point], analysis: Analysis<'_>) -> Result<Likeness> {
    let report = analysis.report(&[point_set(dots)?])?;
    let kde = report.reconstruction().context("the analysis has no image")?;
    let pixels = kde.target.values().iter().zip(kde.matched.values());
    let pixels: Vec<[f64; 2]> = pixels.map(|(&a, &b)| [a.into(), b.into()]).collect();
    let (correlation, psnr) = (Fit::of(&pixels).correlation, report.scores().psnr_2);
    let figure = format!("correlation {correlation:.3}, psnr_2 {:.1} dB", psnr.unwrap_or(f64::NAN));
    let grey = |title: String, raster| Panel::image(title, raster, Colours::Grey, 1.0..=0.0);
    let panels = [
        grey("Image".into(), &kde.target),
        report
            .points_panel()
            .title(format!("{label}: dots"))
            .caption(format!("{} dots", dots.len())),
        grey(format!("{label}: reconstruction"), &kde.matched).caption(&figure),
        Panel::image(format!("{label}: tone error"), &kde.error, Colours::Diverging, -0.1..=0.1)
            .caption("red is too much ink")
            .colour_bar(),
    ];
    Ok(Likeness { correlation, figure, panels })
}

pub(super) fn run(inputs: &Inputs) -> Result<Findings> {
    let path = inputs.image.clone().unwrap_or_else(|| root().join("docs/images/sample.png"));
    let image = Image::open(&path)?;
    let proven = as_in_paper(inputs.seed(0)).points(&image)?;
    let capped = differing_sites(&image, unrelaxed(inputs.seed(0)).largest_scale(LARGEST_SCALE))?;
    let preset = differing_sites(&image, unrelaxed(inputs.seed(0)))?;
    let default = Stipple::new().settings(Settings::new().seed(inputs.seed(0)));
    let relaxed = default.count(proven.len() as u64).points(&image)?;

    let darkness = darkness(&image)?;
    let analysis =
        || Analysis::new().size(image.width().into(), image.height().into()).image(&darkness);
    let paper = likeness("Paper's method", &proven, analysis())?;
    let ours = likeness("Our default", &relaxed, analysis())?;
    let mut claims = vec![
        Claim::new(
            "The dots' density, given the image's histogram, recovers the image (correlation over 0.85)",
            format!("paper's method: {}; our default: {}", paper.figure, ours.figure),
            paper.correlation > 0.85 && ours.correlation > 0.85,
        ),
        Claim::new(
            "A halo of 128 gives the dots of the whole image (at σ_max = 8)",
            format!("{capped} differing sites; {preset} at our preset σ_max"),
            capped == 0,
        ),
    ];
    if inputs.image.is_some() {
        claims = claims.into_iter().map(Claim::only_reported).collect();
    }
    let sheet = Sheet::new("An image rebuilt from its stipple").subtitle(format!(
        "{}; the dots are blurred by half a mean spacing and given the image's histogram",
        path.file_name().unwrap_or_default().display()
    ));
    Ok(Findings {
        sheet: paper.panels.into_iter().chain(ours.panels).fold(sheet, Sheet::panel),
        claims,
    })
}
