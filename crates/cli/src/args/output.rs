//! Where the points go, and how they look.

use std::collections::HashSet;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use bluegibbs::Order;
use bluegibbs::io::{Color, Length, Output, Page, Style, refuse_overwriting};
use clap::{Args, ValueEnum};

use super::Optionally;
use super::values::{Radius, page, radius};
use crate::Usage;

const LOOK: &str = "Look";
const PAGE: &str = "Page and plotter";

/// The options that can set the number of dots.
#[derive(Args)]
pub(crate) struct PenArgs {
    /// The radius of a dot, in pixels of the image or units of the rectangle; on a page, also 0.5mm
    #[arg(long, value_name = "R", value_parser = radius, help_heading = LOOK)]
    pub(crate) dot_radius: Option<Radius>,
    /// Fit the picture on a page: a4, a3, letter, 210x297mm, 8x10in
    #[arg(long, value_parser = page, help_heading = PAGE)]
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
        (Style::new().with(self.dot_radius, |style, radius| radius.set(style)))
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
    /// Every prefix is blue noise; holds all points in memory, 89 bytes each
    Progressive,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Units {
    /// Pixels of the image, or units of the rectangle
    #[value(alias = "px")]
    Source,
    /// Millimetres on the page, with each dot's radius
    Mm,
}

#[derive(Args)]
pub(crate) struct OutputArgs {
    /// A .csv, .npy, .json, .svg, .pdf, .dxf, .png or .pbm file, or - for CSV on standard output;
    /// repeatable. {class} in the name gives a file for each class or ink
    #[arg(short, long = "output", value_name = "OUT", required = true, display_order = 0)]
    outputs: Vec<PathBuf>,
    /// The order of the points
    #[arg(long, default_value = "rows", help_heading = None)]
    order: Sequence,
    /// Join the dots of each class by one line that never crosses itself
    #[arg(long, help_heading = LOOK)]
    line: bool,
    /// Let each ink hide the ones before it, instead of overprinting them
    #[arg(long, help_heading = LOOK)]
    opaque_inks: bool,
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
    /// What the numbers in a .csv, .npy or .json are
    #[arg(long, default_value = "source", help_heading = PAGE)]
    units: Units,
    #[command(flatten)]
    pub(crate) pen: PenArgs,
}

impl OutputArgs {
    pub(crate) fn paths(&self) -> &[PathBuf] {
        &self.outputs
    }

    pub(crate) fn order(&self) -> Order {
        match self.order {
            Sequence::Tiles => Order::Tiles,
            Sequence::Progressive => Order::Progressive,
            Sequence::Rows | Sequence::Path => Order::Rows,
        }
    }

    /// Opens every output, so that a problem with one shows before the work starts.
    pub(crate) fn create(&self, inputs: &[&Path], json: bool) -> anyhow::Result<Vec<Output>> {
        if self.line && self.order == Sequence::Progressive {
            return Err(Usage(
                "--line has an order of its own, so it cannot be progressive".into(),
            )
            .into());
        }
        let style = (self.pen.style().colors(self.color.clone()).transparent(self.transparent))
            .path_order(self.order == Sequence::Path)
            .line(self.line)
            .opaque_inks(self.opaque_inks)
            .millimetres(self.units == Units::Mm)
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
        let warn = warner();
        let create = |path| Ok(Output::create(path, &style)?.on_warning(warn.clone()));
        self.outputs.iter().map(create).collect()
    }
}

/// Prints a warning once, however many outputs give it.
fn warner() -> impl Fn(&str) + Clone + Send + Sync {
    let given = Arc::new(Mutex::new(HashSet::new()));
    move |warning| {
        if given.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.to_owned()) {
            // A progress bar may be on the terminal's last line.
            let clear = if std::io::stderr().is_terminal() { "\r\x1b[K" } else { "" };
            let _ = writeln!(std::io::stderr(), "{clear}warning: {warning}");
        }
    }
}
