//! Figures as PNG bytes: a [`Sheet`] is a grid of titled [`Panel`]s.
//!
//! Values that cannot be drawn (NaN, or zero on a logarithmic axis) are left out. Text is set in
//! an embedded DejaVu Sans, which has Greek letters and mathematical signs.
//!
//! ```
//! use bluegibbs_analysis::plot::{Panel, Plot, Series, Sheet};
//!
//! let kernel = |p: i32| (0..=90).map(move |r| f64::from(r) / 10.0).map(move |r| {
//!     [r, (-(r / 6.0).powi(p)).exp()]
//! });
//! let plot = Plot::new("distance", "weight")
//!     .series(Series::line("p = 2", kernel(2)))
//!     .series(Series::line("p = 6", kernel(6)));
//! let png = Sheet::new("Kernels at σ = 6")
//!     .panel(Panel::plot("Shape", plot.clone()))
//!     .panel(Panel::plot("Tail", plot.log_y()))
//!     .to_png()?;
//! assert!(png.starts_with(b"\x89PNG"));
//! # Ok::<(), bluegibbs_analysis::Error>(())
//! ```

mod axis;
mod canvas;
mod chart;
mod colour;
mod legend;
mod panel;
mod picture;

pub use chart::{Plot, Series};
pub use colour::{Colour, Colours};
pub use panel::Panel;
pub use picture::Dots;

use crate::Error;
use canvas::{Area, Canvas, Text};

/// The side of a panel's content, in pixels.
const SIDE: f32 = 480.0;
const GAP: f32 = 40.0;
const MARGIN: f32 = 44.0;
const TITLE_HEIGHT: f32 = 52.0;
const SUBTITLE_HEIGHT: f32 = 28.0;
const MAX_PANELS: usize = 256;

/// A title above rows of panels, each 480 pixels square.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sheet {
    title: String,
    subtitles: Vec<String>,
    columns: usize,
    panels: Vec<Panel>,
}

impl Sheet {
    /// An empty sheet of up to four columns.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), subtitles: Vec::new(), columns: 4, panels: Vec::new() }
    }

    /// Adds a line under the title.
    pub fn subtitle(mut self, line: impl Into<String>) -> Self {
        self.subtitles.push(line.into());
        self
    }

    /// The number of columns, from 1 to 16, after which a new row starts.
    pub fn columns(self, columns: usize) -> Self {
        Self { columns: columns.clamp(1, 16), ..self }
    }

    /// Adds a panel after the last, in reading order.
    pub fn panel(mut self, panel: Panel) -> Self {
        self.panels.push(panel);
        self
    }

    /// Draws the sheet and returns a PNG file's bytes.
    ///
    /// # Errors
    /// The sheet has no panel, or more than 256.
    pub fn to_png(&self) -> Result<Vec<u8>, Error> {
        if !(1..=MAX_PANELS).contains(&self.panels.len()) {
            let count = self.panels.len();
            return Err(Error::Argument(format!(
                "a sheet holds 1 to {MAX_PANELS} panels, not {count}"
            )));
        }
        let heading = MARGIN + TITLE_HEIGHT + SUBTITLE_HEIGHT * self.subtitles.len() as f32;
        let areas = self.arrange(heading + GAP / 2.0);
        let right = areas.iter().map(Area::right).fold(0.0, f32::max);
        let bottom = areas.iter().map(Area::bottom).fold(0.0, f32::max) + panel::FOOTER;
        let mut canvas = Canvas::new(right + MARGIN, bottom + MARGIN / 2.0)?;
        let room = right - MARGIN;
        canvas.text(&self.title, [MARGIN, MARGIN + 14.0], Text::new(36.0).bold().within(room));
        for (index, line) in self.subtitles.iter().enumerate() {
            let y = MARGIN + TITLE_HEIGHT + SUBTITLE_HEIGHT * index as f32 + 6.0;
            canvas.text(line, [MARGIN, y], Text::new(21.0).muted().within(room));
        }
        self.panels.iter().zip(areas).for_each(|(panel, area)| panel.draw(&mut canvas, area));
        canvas.into_png()
    }

    /// Where each panel's content goes.
    fn arrange(&self, top: f32) -> Vec<Area> {
        let (mut column, mut y) = (0, top + panel::HEADER);
        let place = |panel: &Panel| {
            let span = panel.span.clamp(1, self.columns);
            if column + span > self.columns {
                (column, y) = (0, y + SIDE + panel::FOOTER + panel::HEADER + GAP / 2.0);
            }
            let x = MARGIN + column as f32 * (SIDE + GAP);
            column += span;
            Area { x, y, width: span as f32 * (SIDE + GAP) - GAP, height: SIDE }
        };
        self.panels.iter().map(place).collect()
    }
}
