//! Lengths with or without a unit.

use std::str::FromStr;

use crate::{Error, Result, require};

/// Millimetres in each unit. One that ends another comes after it.
const UNITS: [(&str, f64); 8] = [
    ("mm", 1.0),
    ("cm", 10.0),
    ("km", 1e6),
    ("m", 1e3),
    ("in", 25.4),
    ("pt", 25.4 / 72.0),
    ("ft", 304.8),
    ("mi", 1_609_344.0),
];

/// A length. It parses from a number, alone or with `mm`, `cm`, `m`, `km`, `in`, `pt`, `ft` or `mi`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Distance {
    /// In the units of the outline's coordinates, or in metres if those are degrees.
    Plain(f64),
    /// On the finished drawing, or on the ground of a map.
    Millimetres(f64),
}

impl Distance {
    /// In units that are `unit` millimetres long. Without one, `advice` says how to get one.
    pub(crate) fn in_units(self, name: &str, unit: Option<f64>, advice: &str) -> Result<f64> {
        let length = match (self, unit) {
            (Self::Plain(length), _) => length,
            (Self::Millimetres(length), Some(unit)) => length / unit,
            (Self::Millimetres(_), None) => {
                return Err(Error::Invalid(format!("the {name} has a unit, but {advice}")));
            }
        };
        require!(
            length >= 0.0 && length.is_finite(),
            "the {name} must be a positive number, not {length}"
        );
        Ok(length)
    }
}

impl FromStr for Distance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lower = text.trim().to_ascii_lowercase();
        let with_unit = |&(unit, mm): &(&str, f64)| {
            Some(lower.strip_suffix(unit)?.trim().parse::<f64>().ok()? * mm)
        };
        let distance = lower
            .parse()
            .ok()
            .map(Self::Plain)
            .or(UNITS.iter().find_map(with_unit).map(Self::Millimetres));
        distance.ok_or_else(|| {
            Error::Invalid(format!("{text:?} is not a length such as 4, 4mm, 0.2in, 500m or 2km"))
        })
    }
}
