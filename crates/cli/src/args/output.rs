//! Where the points go, and how they look.

use std::path::{Path, PathBuf};

use bluegibbs::Order;
use bluegibbs::io::{Color, Length, Output, Page, Style, refuse_overwriting};
use clap::{Args, ValueEnum};

use super::Optionally;
use crate::Usage;

const LOOK: &str = "Look";
const PAGE: &str = "Page and plotter";

/// The options that can set the number of dots.
#[derive(Args)]
pub(crate) struct PenArgs {
    /// The radius of a dot, in pixels of the image or units of the rectangle
    #[arg(long, value_name = "R", help_heading = LOOK)]
    pub(crate) dot_radius: Option<f64>,
    /// Fit the picture on a page: a4, a3, letter, 210x297mm, 8x10in
    #[arg(long, help_heading = PAGE)]
    page: Option<Page>,
    /// The least space around the picture [default: 10mm]
    #[arg(long, value_name = "LENGTH", help_heading = PAGE)]
    margin: Option<Length>,
    /// Draw each dot as one touch of this pen, such as 0.5mm; it sets the count of a stipple
    #[arg(long, alias = "pen-width", value_name = "WIDTH", help_heading = PAGE)]
    pen: Option<Length>,
}

impl PenArgs {
    pub(crate) fn style(&self) -> Style {
        (Style::new().with(self.dot_radius, Style::dot_radius))
            .with(self.page, Style::page)
            .with(self.margin, Style::margin)
            .with(self.pen, Style::pen_width)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Sequence {
    /// By lattice row, whatever the tiles and threads
    #[value(alias = "canonical")]
    Rows,
    /// Tile by tile, so that memory does not grow with the width
    #[value(alias = "tile")]
    Tiles,
    /// For short pen travel; holds all points in memory
    Path,
}

#[derive(Args)]
pub(crate) struct OutputArgs {
    /// A .csv, .npy, .json, .svg, .pdf, .png or .pbm file, or - for CSV on standard output; repeatable
    #[arg(short, long = "output", value_name = "OUT", required = true, display_order = 0)]
    outputs: Vec<PathBuf>,
    /// The order of the points
    #[arg(long, default_value = "rows", help_heading = None)]
    order: Sequence,
    /// Multiply the size of every dot
    #[arg(long, alias = "dot-size", value_name = "FACTOR", help_heading = LOOK)]
    dot_scale: Option<f64>,
    /// Let dots grow with darkness, from 0 to 1; light parts get lighter
    #[arg(long, value_name = "AMOUNT", help_heading = LOOK)]
    growth: Option<f64>,
    /// The colour of the dots, or of each class
    #[arg(long, aliases = ["colors", "colour", "colours"], value_delimiter = ',', help_heading = LOOK)]
    color: Vec<Color>,
    /// The colour behind the dots
    #[arg(long, value_name = "COLOR", help_heading = LOOK)]
    background: Option<Color>,
    /// Leave the background out
    #[arg(long, conflicts_with = "background", help_heading = LOOK)]
    transparent: bool,
    /// Output pixels for each pixel of the image or unit of the rectangle
    #[arg(long, help_heading = LOOK)]
    scale: Option<f64>,
    /// Pixels per inch [default on a page: 300]
    #[arg(long, help_heading = PAGE)]
    dpi: Option<f64>,
    #[command(flatten)]
    pub(crate) pen: PenArgs,
}

impl OutputArgs {
    pub(crate) fn paths(&self) -> &[PathBuf] {
        &self.outputs
    }

    pub(crate) fn order(&self) -> Order {
        if self.order == Sequence::Tiles { Order::Tiles } else { Order::Rows }
    }

    /// Opens every output, so that a problem with one shows before the work starts.
    pub(crate) fn create(&self, inputs: &[&Path], json: bool) -> anyhow::Result<Vec<Output>> {
        let style = (self.pen.style().colors(self.color.clone()).transparent(self.transparent))
            .path_order(self.order == Sequence::Path)
            .with(self.dot_scale, Style::dot_scale)
            .with(self.growth, Style::growth)
            .with(self.background, Style::background)
            .with(self.scale, Style::scale)
            .with(self.dpi, Style::dpi);
        for (index, path) in self.outputs.iter().enumerate() {
            if self.outputs[..index].contains(path) {
                return Err(Usage(format!("{} is named as an output twice", path.display())).into());
            }
            if path != Path::new("-") {
                inputs.iter().try_for_each(|input| refuse_overwriting(input, path))?;
            } else if json {
                return Err(Usage("--json and -o - both want standard output".into()).into());
            }
        }
        Ok(self
            .outputs
            .iter()
            .map(|path| Output::create(path, &style))
            .collect::<Result<_, _>>()?)
    }
}
