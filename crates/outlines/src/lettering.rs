//! The outlines of a line of text.

use ab_glyph::{Font, FontRef, OutlineCurve, Point};

use crate::{Path, curves};

/// Text in DejaVu Sans at a size of 1, from the start of its baseline, with y down.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Lettering {
    /// To be filled by the rule of nonzero winding.
    pub rings: Vec<Path>,
    /// Where further text would start.
    pub width: f64,
}

impl Lettering {
    /// Sets characters side by side. Those that the font lacks become boxes.
    pub fn of(text: &str) -> Self {
        let mut set = Self::default();
        let Ok(font) = FontRef::try_from_slice(dejavu::sans::regular()) else { return set };
        let em = font.units_per_em().map_or(1.0, f64::from);
        for glyph in text.chars().map(|letter| font.glyph_id(letter)) {
            let place = |at: &Point| [set.width + f64::from(at.x) / em, -f64::from(at.y) / em];
            for curve in font.outline(glyph).into_iter().flat_map(|outline| outline.curves) {
                let points: Path = match curve {
                    OutlineCurve::Line(a, b) => [a, b].iter().map(place).collect(),
                    OutlineCurve::Quad(a, b, c) => [a, b, c].iter().map(place).collect(),
                    OutlineCurve::Cubic(a, b, c, d) => [a, b, c, d].iter().map(place).collect(),
                };
                let mut ring = set
                    .rings
                    .pop_if(|ring| ring.last() == points.first())
                    .unwrap_or(vec![points[0]]);
                curves::extend(&mut ring, &points[1..], 0.003);
                set.rings.push(ring);
            }
            set.width += f64::from(font.h_advance_unscaled(glyph)) / em;
        }
        set
    }
}
