//! Physical lengths and sheets of paper.

use std::fmt;
use std::str::FromStr;

use crate::error::require;
use crate::{Error, Result};

pub(super) const MM_PER_INCH: f64 = 25.4;

const UNITS: [(&str, f64); 4] =
    [("mm", 1.0), ("cm", 10.0), ("in", MM_PER_INCH), ("pt", MM_PER_INCH / 72.0)];

const NAMED_PAGES: [(&str, f64, f64); 10] = [
    ("a0", 841.0, 1189.0),
    ("a1", 594.0, 841.0),
    ("a2", 420.0, 594.0),
    ("a3", 297.0, 420.0),
    ("a4", 210.0, 297.0),
    ("a5", 148.0, 210.0),
    ("a6", 105.0, 148.0),
    ("letter", 215.9, 279.4),
    ("legal", 215.9, 355.6),
    ("tabloid", 279.4, 431.8),
];

/// Splits off a trailing unit, and gives its size in millimetres.
fn split_unit(text: &str) -> (&str, Option<f64>) {
    let split = UNITS.iter().find_map(|&(unit, mm)| Some((text.strip_suffix(unit)?, Some(mm))));
    split.unwrap_or((text, None))
}

/// A length on paper, from 0 to 100 m. It parses from a number and `mm`, `cm`, `in` or `pt`; a
/// bare number is in millimetres.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Length(f64);

impl Length {
    /// This many millimetres.
    pub fn from_mm(mm: f64) -> Result<Self> {
        require!((0.0..=1e5).contains(&mm), "a length must be from 0 to 100000 mm, not {mm}");
        Ok(Self(mm))
    }

    /// The length in millimetres.
    pub fn mm(self) -> f64 {
        self.0
    }

    fn parse(text: &str, default_unit: f64) -> Option<Result<Self>> {
        let (number, unit) = split_unit(text.trim());
        Some(Self::from_mm(number.trim().parse::<f64>().ok()? * unit.unwrap_or(default_unit)))
    }
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(&text.to_ascii_lowercase(), 1.0).unwrap_or_else(|| {
            Err(Error::Invalid(format!("{text:?} is not a length such as 0.5mm, 2cm, 1in or 12pt")))
        })
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}mm", self.0)
    }
}

/// A sheet of paper.
///
/// It parses from `a0` to `a6`, `letter`, `legal` or `tabloid`, which turn to suit the picture
/// unless `-portrait` or `-landscape` follows, or from a size such as `210x297mm` or `8x10in`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Page {
    width: f64,
    height: f64,
    turns: bool,
}

impl Page {
    /// A page of this size, which does not turn.
    pub fn new(width: Length, height: Length) -> Result<Self> {
        require!(
            width.0.min(height.0) >= 1.0,
            "a page must be at least 1 mm a side, not {width} by {height}"
        );
        Ok(Self { width: width.0, height: height.0, turns: false })
    }

    /// The width and height in millimetres, for a picture that is wider than tall or not.
    pub(super) fn size(self, landscape: bool) -> [f64; 2] {
        if self.turns && landscape { [self.height, self.width] } else { [self.width, self.height] }
    }

    fn named(text: &str) -> Option<Self> {
        let (name, way) =
            text.split_once('-').map_or((text, None), |(name, way)| (name, Some(way)));
        let &(_, width, height) = NAMED_PAGES.iter().find(|page| page.0 == name)?;
        match way {
            None | Some("portrait") => Some(Self { width, height, turns: way.is_none() }),
            Some("landscape") => Some(Self { width: height, height: width, turns: false }),
            Some(_) => None,
        }
    }

    fn measured(text: &str) -> Option<Result<Self>> {
        let (width, height) = text.split_once(['x', '×'])?;
        let unit = split_unit(height).1.unwrap_or(1.0);
        let (width, height) = (Length::parse(width, unit)?, Length::parse(height, unit)?);
        Some(width.and_then(|width| Self::new(width, height?)))
    }
}

impl FromStr for Page {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        Self::named(&lower).map(Ok).or_else(|| Self::measured(&lower)).unwrap_or_else(|| {
            Err(Error::Invalid(format!(
                "{text:?} is not a page; use a0 to a6, letter, legal, tabloid, or a size such as 210x297mm"
            )))
        })
    }
}
