//! Dots, and the rectangle that they lie in.

use std::sync::Arc;

use super::{Backdrop, Georeference};
use crate::error::{require, require_positive};
use crate::{Color, Inks, Overlap, Result};

/// Up to here an `f64` holds every whole number.
const MAX_COORDINATE: f64 = (1u64 << 53) as f64;

pub(crate) const MOST_CLASSES: usize = 256;

/// One point of an output. The y axis points down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dot {
    /// The position across, in canvas units.
    pub x: f64,
    /// The position down, in canvas units.
    pub y: f64,
    /// The class or ink, counted from 0.
    pub class: u8,
    /// The local darkness from 0 to 1, for [`Style::growth`](crate::Style::growth) and
    /// [`Canvas::true_tone`].
    pub tone: f32,
}

impl Dot {
    /// A dot of class 0 and full size.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y, class: 0, tone: 1.0 }
    }

    #[inline]
    pub(crate) fn validate(&self) -> Result<()> {
        let Self { x, y, tone, .. } = *self;
        require!(
            x.abs() <= MAX_COORDINATE && y.abs() <= MAX_COORDINATE && !tone.is_nan(),
            "a dot at {x},{y} with tone {tone} is out of range"
        );
        Ok(())
    }
}

/// What the sampler knows about its dots: where they lie, and how they are meant to look.
///
/// [`Output::begin`](crate::Output::begin) checks the values.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Canvas {
    pub(super) x: f64,
    pub(super) y: f64,
    pub(super) width: f64,
    pub(super) height: f64,
    pub(super) classes: usize,
    pub(super) decimals: u32,
    pub(super) is_exact: bool,
    pub(super) lattice: Option<(u64, u64)>,
    pub(super) wraps: [bool; 2],
    pub(super) inks: Vec<Color>,
    pub(super) light_on_dark: bool,
    pub(super) true_tone: Option<(f64, Overlap)>,
    dot_radius: Option<f64>,
    pub(super) expected_count: Option<u64>,
    pub(super) backdrop: Option<Arc<Backdrop>>,
    pub(super) georeference: Option<Georeference>,
}

impl Canvas {
    /// The rectangle `[x, x + width) × [y, y + height)`.
    pub fn new(x: f64, y: f64, width: f64, height: f64) -> Self {
        Self {
            x,
            y,
            width,
            height,
            classes: 1,
            decimals: 3,
            is_exact: false,
            lattice: None,
            wraps: [false; 2],
            inks: Vec::new(),
            light_on_dark: false,
            true_tone: None,
            dot_radius: None,
            expected_count: None,
            backdrop: None,
            georeference: None,
        }
    }

    /// The number of classes, from 1 to 256. With more than one, point files get a class column.
    pub fn classes(self, classes: usize) -> Self {
        Self { classes, ..self }
    }

    /// The most decimals that text formats print, up to 15. The default is 3.
    pub fn decimals(self, decimals: u32) -> Self {
        Self { decimals, ..self }
    }

    /// Makes drawings place dots as finely as the [`decimals`](Self::decimals) do, at any scale.
    pub fn exact(self, is_exact: bool) -> Self {
        Self { is_exact, ..self }
    }

    /// The radius of a dot in canvas units, unless the style sets another.
    pub fn dot_radius(self, radius: f64) -> Self {
        Self { dot_radius: Some(radius), ..self }
    }

    /// Enlarges dots where they overlap, so that they cover as much as their areas add up to. A
    /// dot's [`tone`](Dot::tone) times `peak` is that share of the paper around it.
    ///
    /// A style that fixes the size of the dots overrules this.
    pub fn true_tone(self, peak: f64, overlap: Overlap) -> Self {
        Self { true_tone: Some((peak, overlap)), ..self }
    }

    /// About how many dots will come. Without a radius, they get a quarter of their spacing.
    pub fn expected_count(self, count: u64) -> Self {
        Self { expected_count: Some(count), ..self }
    }

    /// The size of the occupancy mask. The default is one cell for each canvas unit.
    pub fn lattice(self, columns: u64, rows: u64) -> Self {
        Self { lattice: Some((columns, rows)), ..self }
    }

    /// Joins the left edge to the right, the top to the bottom, or both. A PNG, SVG or PDF then
    /// tiles: a dot that crosses such an edge is drawn at the opposite one too.
    pub fn wrap(self, across: bool, down: bool) -> Self {
        Self { wraps: [across, down], ..self }
    }

    /// Gives one class to each ink, drawn in its colour.
    pub fn inks(self, inks: &Inks) -> Self {
        Self { classes: inks.colors().len(), inks: inks.colors().to_vec(), ..self }
    }

    /// Makes white dots on black the default.
    pub fn light_on_dark(self, light_on_dark: bool) -> Self {
        Self { light_on_dark, ..self }
    }

    /// What an SVG, PDF or PNG shows under the dots. There may then be up to 254 classes.
    pub fn backdrop(self, backdrop: Backdrop) -> Self {
        Self { backdrop: Some(Arc::new(backdrop)), ..self }
    }

    /// Where the canvas lies on a map, which GeoJSON needs.
    pub fn georeference(self, georeference: Option<Georeference>) -> Self {
        Self { georeference, ..self }
    }

    /// Whether the dots stand for an image without ink.
    pub(super) fn is_blank(&self) -> bool {
        self.true_tone.is_some_and(|(peak, _)| peak == 0.0)
    }

    pub(super) fn radius(&self) -> f64 {
        let count = self.expected_count.unwrap_or(10_000).max(1) as f64;
        self.dot_radius.unwrap_or_else(|| (self.width * self.height / count).sqrt() / 4.0)
    }

    pub(super) fn validate(&self) -> Result<()> {
        require_positive("the width", self.width)?;
        require_positive("the height", self.height)?;
        let edges = [self.x, self.y, self.x + self.width, self.y + self.height];
        require!(
            edges.iter().all(|edge| edge.abs() <= MAX_COORDINATE),
            "the canvas must lie within 2^53 units of the origin"
        );
        require!(
            (1..=MOST_CLASSES).contains(&self.classes),
            "there may be 1 to 256 classes, not {}",
            self.classes
        );
        require!(
            self.backdrop.is_none() || self.classes <= MOST_CLASSES - 2,
            "a backdrop leaves room for 254 classes"
        );
        require!(self.decimals <= 15, "there may be up to 15 decimals, not {}", self.decimals);
        require!(
            self.lattice.is_none_or(|(columns, rows)| columns.min(rows) > 0),
            "the lattice is empty"
        );
        let peak = self.true_tone.map_or(0.0, |(peak, _)| peak);
        require!((0.0..=1.0).contains(&peak), "the peak tone must be from 0 to 1, not {peak}");
        require_positive("the dot radius", self.radius())
    }
}
