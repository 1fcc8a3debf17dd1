//! A canvas and a style, resolved into positions, radii and colours on a sheet.

use super::{Canvas, Dot, Style};
use crate::Color;

/// Colours for classes that have none. They tell apart on white and on black.
const CLASS_COLORS: [u32; 16] = [
    0x1f6fc4, 0xe0402a, 0x2a9d48, 0xf0a010, 0x8e4fc0, 0x18b0c0, 0xe060a8, 0x8a5a30, 0x9ab820,
    0x707880, 0x4040e8, 0xa81850, 0x107868, 0xff8060, 0x78a8f0, 0xb89868,
];

/// The sheet is measured in millimetres on a page, and otherwise in canvas units from the canvas's
/// corner, which keeps the numbers small.
#[derive(Clone, Debug)]
pub(super) struct Scene {
    pub size: [f64; 2],
    /// The radius of a full dot.
    pub radius: f64,
    /// One for each class.
    pub colors: Vec<Color>,
    pub background: Option<Color>,
    origin: [f64; 2],
    corner: [f64; 2],
    zoom: f64,
    growth: f64,
}

impl Scene {
    pub(super) fn new(canvas: &Canvas, style: &Style) -> Self {
        let (width, height) = (canvas.width, canvas.height);
        let (size, zoom) = style.fit(width, height).unwrap_or(([width, height], 1.0));
        let radius =
            style.dot_radius.or(style.pen_radius(width, height)).unwrap_or(canvas.radius());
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
        Self {
            size,
            // A dot as large as the sheet covers it already.
            radius: (radius * style.dot_scale.unwrap_or(1.0) * zoom).min(size[0] + size[1]),
            colors: colors.iter().copied().cycle().take(canvas.classes).collect(),
            background: (!style.transparent).then_some(style.background.unwrap_or(paper)),
            origin: [canvas.x, canvas.y],
            corner: [(size[0] - width * zoom) / 2.0, (size[1] - height * zoom) / 2.0],
            zoom,
            growth: style.growth,
        }
    }

    /// The same scene in other units, `factor` of them to each present one.
    pub(super) fn scaled(self, factor: f64) -> Self {
        Self {
            size: self.size.map(|side| side * factor),
            radius: self.radius * factor,
            corner: self.corner.map(|offset| offset * factor),
            zoom: self.zoom * factor,
            ..self
        }
    }

    /// The centre and radius of a dot on the sheet.
    pub(super) fn place(&self, dot: &Dot) -> [f64; 3] {
        let area = 1.0 - self.growth * (1.0 - f64::from(dot.tone.clamp(0.0, 1.0)));
        [
            (dot.x - self.origin[0]) * self.zoom + self.corner[0],
            (dot.y - self.origin[1]) * self.zoom + self.corner[1],
            self.radius * area.sqrt(),
        ]
    }

    /// Enough decimals to place and size a dot within a two-hundredth of its radius.
    pub(super) fn decimals(&self) -> u32 {
        (2.0 - libm::floor(libm::log10(self.radius))).clamp(2.0, 15.0) as u32
    }
}
