//! How the points look, and their order.

use bluegibbs::io::{Color, Length, Page, Style};
use bluegibbs::{Error, Order, Result};
use clap::{Args, ValueEnum};

use crate::Optionally;
use crate::values::{Radius, page, radius};

const LOOK: &str = "Look";
const PAGE: &str = "Page and plotter";

/// The options that can set the number of dots.
#[derive(Args, Clone)]
pub struct PenArgs {
    /// The radius of a dot, in pixels of the image or units of the rectangle; on a page, also 0.5mm
    #[arg(long, value_name = "R", value_parser = radius, help_heading = LOOK)]
    dot_radius: Option<Radius>,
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
    /// The page, the pen and the radius of a dot.
    pub fn style(&self) -> Style {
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

/// What outputs show, and in which order.
#[derive(Args, Clone)]
pub struct LookArgs {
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
    /// With --growth, no dot is smaller than this radius; on a page, also 0.2mm
    #[arg(long, value_name = "R", value_parser = radius, help_heading = LOOK)]
    min_radius: Option<Radius>,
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

impl LookArgs {
    /// The order in which a run hands on its points.
    pub fn order(&self) -> Order {
        match self.order {
            Sequence::Tiles => Order::Tiles,
            Sequence::Progressive => Order::Progressive,
            Sequence::Rows | Sequence::Path => Order::Rows,
        }
    }

    /// The style of every output.
    pub fn style(&self) -> Result<Style> {
        if self.line && self.order == Sequence::Progressive {
            return Err(Error::Invalid(
                "--line has an order of its own, so it cannot be progressive".into(),
            ));
        }
        Ok((self.pen.style().colors(self.color.clone()).transparent(self.transparent))
            .path_order(self.order == Sequence::Path)
            .line(self.line)
            .opaque_inks(self.opaque_inks)
            .millimetres(self.units == Units::Mm)
            .with(self.dot_scale, Style::dot_scale)
            .with(self.growth, Style::growth)
            .with(self.min_radius, |style, radius| match radius {
                Radius::Plain(radius) => style.min_radius(radius),
                Radius::OnPage(radius) => style.min_radius_on_page(radius),
            })
            .with(self.background, Style::background)
            .with(self.scale, Style::scale)
            .with(self.dpi, Style::dpi))
    }
}
