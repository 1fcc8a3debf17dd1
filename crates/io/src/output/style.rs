//! The user's choices about how an output looks.

use super::page::MM_PER_INCH;
use super::{Length, Page};
use crate::error::{require, require_positive};
use crate::{Color, Result};

const DEFAULT_MARGIN_MM: f64 = 10.0;

/// How dots are drawn. Point files heed only the order of the dots, unless they are in
/// [`millimetres`](Self::millimetres).
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Style {
    dot_radius: Option<f64>,
    dot_radius_on_page: Option<Length>,
    pub(super) dot_scale: Option<f64>,
    pub(super) colors: Vec<Color>,
    pub(super) background: Option<Color>,
    pub(super) transparent: bool,
    pub(super) growth: f64,
    min_radius: Option<f64>,
    min_radius_on_page: Option<Length>,
    pub(super) scale: Option<f64>,
    pub(super) dpi: Option<f64>,
    pub(super) page: Option<Page>,
    margin: Option<Length>,
    pub(super) pen_width: Option<Length>,
    pub(super) path_order: bool,
    pub(super) line: bool,
    pub(super) millimetres: bool,
    pub(super) opaque_inks: bool,
}

impl Style {
    /// The look that the canvas asks for.
    pub fn new() -> Self {
        Self::default()
    }

    /// The radius of a dot in canvas units, instead of the canvas's or the pen's.
    pub fn dot_radius(self, radius: f64) -> Self {
        Self { dot_radius: Some(radius), dot_radius_on_page: None, ..self }
    }

    /// The same as a length on paper. It needs a page.
    pub fn dot_radius_on_page(self, radius: Length) -> Self {
        Self { dot_radius: None, dot_radius_on_page: Some(radius), ..self }
    }

    /// Multiplies the radius of every dot.
    pub fn dot_scale(self, factor: f64) -> Self {
        Self { dot_scale: Some(factor), ..self }
    }

    /// The colour of each class. A list that is too short repeats.
    pub fn colors(self, colors: impl Into<Vec<Color>>) -> Self {
        Self { colors: colors.into(), ..self }
    }

    /// The colour behind the dots.
    pub fn background(self, color: Color) -> Self {
        Self { background: Some(color), ..self }
    }

    /// Leaves the background out.
    pub fn transparent(self, transparent: bool) -> Self {
        Self { transparent, ..self }
    }

    /// How much dots grow with darkness, from 0 (the default) to 1. A dot's area is
    /// 1 − growth × (1 − [`tone`](crate::Dot::tone)) of the full one.
    pub fn growth(self, growth: f64) -> Self {
        Self { growth, ..self }
    }

    /// The least radius of a dot in canvas units, whatever its [`growth`](Self::growth) and scale.
    pub fn min_radius(self, radius: f64) -> Self {
        Self { min_radius: Some(radius), min_radius_on_page: None, ..self }
    }

    /// The same as a length on paper. It needs a page.
    pub fn min_radius_on_page(self, radius: Length) -> Self {
        Self { min_radius: None, min_radius_on_page: Some(radius), ..self }
    }

    /// Pixels for each canvas unit. Without it, a PNG takes a scale that resolves its dots.
    pub fn scale(self, scale: f64) -> Self {
        Self { scale: Some(scale), ..self }
    }

    /// Pixels for each inch. On a page this sets the resolution of a PNG, 300 by default; without
    /// one it sets the printed size of a picture.
    pub fn dpi(self, dpi: f64) -> Self {
        Self { dpi: Some(dpi), ..self }
    }

    /// Fits the canvas in the middle of a page.
    pub fn page(self, page: Page) -> Self {
        Self { page: Some(page), ..self }
    }

    /// The least space around the canvas on its page. The default is 10 mm, or a tenth of the
    /// page's shorter side if that is less.
    pub fn margin(self, margin: Length) -> Self {
        Self { margin: Some(margin), ..self }
    }

    /// Draws each dot as one touch of a pen of this width. It needs a page.
    pub fn pen_width(self, width: Length) -> Self {
        Self { pen_width: Some(width), ..self }
    }

    /// Orders each class's dots for short pen travel. The writer then holds them all in memory.
    pub fn path_order(self, path_order: bool) -> Self {
        Self { path_order, ..self }
    }

    /// Draws one line through the dots of each class, which keeps to where they are and never
    /// crosses itself; point files hold the dots in its order. It is as wide as the pen, or else
    /// as a dot's radius. The writer holds all dots in memory.
    pub fn line(self, line: bool) -> Self {
        Self { line, ..self }
    }

    /// Has point files hold millimetres from the page's top left corner, and each dot's radius.
    pub fn millimetres(self, millimetres: bool) -> Self {
        Self { millimetres, ..self }
    }

    /// Has each ink hide the ones before it, where otherwise they would overprint.
    pub fn opaque_inks(self, opaque_inks: bool) -> Self {
        Self { opaque_inks, ..self }
    }

    /// The radius that this style gives every dot, in the units of a canvas of this size: the one
    /// that was set, or else the pen's.
    pub fn fixed_radius(&self, width: f64, height: f64) -> Option<f64> {
        let on_page = || self.in_units(self.dot_radius_on_page?, width, height);
        self.dot_radius.or_else(on_page).or(self.pen_radius(width, height))
    }

    /// A length on the page in the units of a canvas of this size, if a page is set.
    pub fn in_units(&self, length: Length, width: f64, height: f64) -> Option<f64> {
        Some(length.mm() / self.fit(width, height)?.1)
    }

    /// The radius of the pen's dot, in the units of a canvas of this size, if pen and page are set.
    pub fn pen_radius(&self, width: f64, height: f64) -> Option<f64> {
        Some(self.pen_width?.mm() / 2.0 / self.fit(width, height)?.1)
    }

    /// Whether a page or a scale is set.
    pub fn sets_size(&self) -> bool {
        self.page.is_some() || self.scale.is_some()
    }

    /// Whether point files hold the dots in the order of a pen's travel.
    pub fn is_toured(&self) -> bool {
        self.path_order || self.line
    }

    /// Whether point files hold [`millimetres`](Self::millimetres).
    pub fn has_millimetres(&self) -> bool {
        self.millimetres
    }

    /// Checks the settings. [`Output::create`](crate::Output::create) does so too.
    pub fn validate(&self) -> Result<()> {
        let positive = [
            ("the dot radius", self.dot_radius.or(self.dot_radius_on_page.map(Length::mm))),
            ("the dot size", self.dot_scale),
            ("the scale", self.scale),
            ("the DPI", self.dpi),
            ("the pen width", self.pen_width.map(Length::mm)),
        ];
        for (what, value) in positive {
            value.map_or(Ok(()), |value| require_positive(what, value))?;
        }
        let least = self.min_radius.unwrap_or(0.0);
        require!(
            least >= 0.0 && least.is_finite(),
            "the least radius must be 0 or a positive number, not {least}"
        );
        require!(
            (0.0..=1.0).contains(&self.growth),
            "dot growth must be from 0 to 1, not {}",
            self.growth
        );
        if let Some((_, mm_per_unit)) = self.fit(1.0, 1.0) {
            require!(self.scale.is_none(), "a page sets the scale; give a DPI instead");
            require!(mm_per_unit > 0.0, "the margin leaves no room on the page");
        } else {
            require!(self.pen_width.is_none(), "a pen width needs a page, such as a4");
            require!(self.margin.is_none(), "a margin needs a page, such as a4");
            require!(
                self.dot_radius_on_page.is_none(),
                "a dot radius with a unit needs a page, such as a4"
            );
            require!(
                self.min_radius_on_page.is_none(),
                "a least radius with a unit needs a page, such as a4"
            );
            require!(!self.millimetres, "a table in millimetres needs a page, such as a4");
        }
        Ok(())
    }

    /// The least radius of a dot, on a sheet that has `zoom` units for each of the canvas.
    pub(super) fn radius_floor(&self, zoom: f64) -> f64 {
        self.min_radius_on_page.map_or(self.min_radius.unwrap_or(0.0) * zoom, Length::mm)
    }

    /// The units of an SVG or DXF for each unit of its sheet, and whether they are millimetres.
    pub(super) fn vector_scale(&self) -> (f64, bool) {
        let scale = self.scale.unwrap_or(1.0);
        match (self.page, self.dpi) {
            (Some(_), _) => (1.0, true),
            (None, Some(dpi)) => (scale * MM_PER_INCH / dpi, true),
            (None, None) => (scale, false),
        }
    }

    /// The page's size in millimetres, and the millimetres for each unit of a canvas fitted to it.
    pub(super) fn fit(&self, width: f64, height: f64) -> Option<([f64; 2], f64)> {
        let size @ [across, down] = self.page?.size(width > height);
        let margin = self.margin.map_or(DEFAULT_MARGIN_MM.min(across.min(down) / 10.0), Length::mm);
        Some((size, ((across - 2.0 * margin) / width).min((down - 2.0 * margin) / height)))
    }
}
