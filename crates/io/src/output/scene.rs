//! A canvas and a style, resolved into positions, radii and colours on a sheet.

use std::ops::Range;
use std::sync::Arc;

use super::{Backdrop, Canvas, Dot, Style};
use crate::{Color, Overlap};

/// Colours for classes that have none. They tell apart on white and on black.
const CLASS_COLORS: [u32; 16] = [
    0x1f6fc4, 0xe0402a, 0x2a9d48, 0xf0a010, 0x8e4fc0, 0x18b0c0, 0xe060a8, 0x8a5a30, 0x9ab820,
    0x707880, 0x4040e8, 0xa81850, 0x107868, 0xff8060, 0x78a8f0, 0xb89868,
];

/// How inks mix where they overprint, with each other and with the background.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Blend {
    /// Each takes away light.
    Multiply,
    /// On dark paper, each takes away darkness.
    Screen,
}

impl Blend {
    /// What SVG and PDF call it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Multiply => "Multiply",
            Self::Screen => "Screen",
        }
    }
}

/// The sheet is measured in millimetres on a page, and otherwise in canvas units from the canvas's
/// corner, which keeps the numbers small.
#[derive(Clone, Debug)]
pub(super) struct Scene {
    pub size: [f64; 2],
    /// The radius of a dot before its tone changes it.
    pub radius: f64,
    /// One for each class.
    pub colors: Vec<Color>,
    pub background: Option<Color>,
    /// Without one, a later class hides an earlier one.
    pub blend: Option<Blend>,
    /// Set if the dots are joined by a line.
    pub line_width: Option<f64>,
    /// Set if the other classes go elsewhere.
    pub only_class: Option<usize>,
    pub backdrop: Option<Arc<Backdrop>>,
    true_tone: Option<(f64, Overlap)>,
    origin: [f64; 2],
    corner: [f64; 2],
    zoom: f64,
    /// The decimals of canvas units that positions must keep.
    kept_decimals: Option<u32>,
    growth: f64,
    radius_floor: f64,
}

impl Scene {
    pub(super) fn new(canvas: &Canvas, style: &Style) -> Self {
        let (width, height) = (canvas.width, canvas.height);
        let (size, zoom) = style.fit(width, height).unwrap_or(([width, height], 1.0));
        let fixed = style.fixed_radius(width, height);
        let radius = fixed.unwrap_or(canvas.radius()) * style.dot_scale.unwrap_or(1.0) * zoom;
        // A dot as large as the sheet covers it already.
        let radius = radius.min(size[0] + size[1]);
        let (ink, paper) = if canvas.light_on_dark {
            (Color::WHITE, Color::BLACK)
        } else {
            (Color::BLACK, Color::WHITE)
        };
        let fallback = if canvas.classes == 1 {
            vec![ink]
        } else {
            CLASS_COLORS.map(Color::from_hex).to_vec()
        };
        let colors = [&style.colors, &canvas.inks]
            .into_iter()
            .find(|list| !list.is_empty())
            .unwrap_or(&fallback);
        let is_dark =
            style.background.unwrap_or(paper).rgb().map(u32::from).iter().sum::<u32>() < 384;
        let overprints = canvas.inks.len() > 1 && !style.opaque_inks;
        Self {
            size,
            radius,
            blend: overprints.then_some(if is_dark { Blend::Screen } else { Blend::Multiply }),
            line_width: style.line.then(|| style.pen_width.map_or(radius, |pen| pen.mm())),
            only_class: None,
            backdrop: canvas.backdrop.clone(),
            true_tone: canvas.true_tone.filter(|_| fixed.is_none()),
            colors: colors.iter().copied().cycle().take(canvas.classes).collect(),
            background: (!style.transparent).then_some(style.background.unwrap_or(paper)),
            origin: [canvas.x, canvas.y],
            corner: [(size[0] - width * zoom) / 2.0, (size[1] - height * zoom) / 2.0],
            zoom,
            kept_decimals: canvas.is_exact.then_some(canvas.decimals),
            growth: style.growth,
            radius_floor: style.radius_floor(zoom).min(size[0] + size[1]),
        }
    }

    /// The same scene in other units, `factor` of them to each present one.
    pub(super) fn scaled(self, factor: f64) -> Self {
        Self {
            size: self.size.map(|side| side * factor),
            radius: self.radius * factor,
            radius_floor: self.radius_floor * factor,
            line_width: self.line_width.map(|width| width * factor),
            corner: self.corner.map(|offset| offset * factor),
            zoom: self.zoom * factor,
            ..self
        }
    }

    /// The centre and radius of a dot on the sheet.
    pub(super) fn place(&self, dot: &Dot) -> [f64; 3] {
        let tone = f64::from(dot.tone.clamp(0.0, 1.0));
        let mut area = 1.0 - self.growth * (1.0 - tone);
        if let Some((peak, overlap)) = self.true_tone
            && tone * peak > 0.0
        {
            area *= overlap.dot_area(tone * peak) / (tone * peak);
        }
        [
            (dot.x - self.origin[0]) * self.zoom + self.corner[0],
            (dot.y - self.origin[1]) * self.zoom + self.corner[1],
            (self.radius * area.sqrt()).max(self.radius_floor),
        ]
    }

    pub(super) fn radius_on_canvas(&self, dot: &Dot) -> f64 {
        self.place(dot)[2] / self.zoom
    }

    /// The classes that are drawn.
    pub(super) fn classes(&self) -> Range<usize> {
        self.only_class.map_or(0..self.colors.len(), |class| class..class + 1)
    }

    /// Vector formats keep to this radius at least, since readers drop or thicken one of 0.
    pub(super) fn least_radius(&self) -> f64 {
        self.radius / 50.0
    }

    /// Enough decimals to place and size a dot within a two-hundredth of its radius.
    pub(super) fn decimals(&self) -> u32 {
        // A line gets more, so that rounding does not carry one part of it over another.
        let least = if self.line_width.is_some() { 3.0 } else { 2.0 };
        let kept = |decimals| f64::from(decimals) - libm::floor(libm::log10(self.zoom));
        let for_dots = least - libm::floor(libm::log10(self.radius));
        for_dots.max(self.kept_decimals.map_or(0.0, kept)).clamp(2.0, 15.0) as u32
    }
}
