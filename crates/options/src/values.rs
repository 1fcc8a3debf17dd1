//! Parsers of option values.

use bluegibbs::io::{Length, Page, Style};
use clap::builder::{PossibleValuesParser, TypedValueParser};

/// One of a few names, each standing for a value.
pub(crate) fn named<T: Copy + Send + Sync + 'static>(
    names: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let value = |name: String| {
        names
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(&name))
            .map(|&(_, value)| value)
            .ok_or("unknown name")
    };
    PossibleValuesParser::new(names.iter().map(|&(name, _)| name)).try_map(value)
}

/// A positive whole number, also as `20k`, `1.2M`, `1e6` or `20_000`.
pub(crate) fn count(text: &str) -> Result<u64, String> {
    let text = text.trim().replace('_', "");
    let scaled = |suffixes: [char; 2], zeros: &str| {
        text.strip_suffix(suffixes).map(|number| format!("{number}e{zeros}"))
    };
    let number =
        scaled(['k', 'K'], "3").or_else(|| scaled(['m', 'M'], "6")).unwrap_or_else(|| text.clone());
    // 20.000 is twenty thousand in much of the world, so a plain number may have no point.
    let plain_with_point = number.contains('.') && !number.contains(['e', 'E']);
    match number.parse::<f64>() {
        Ok(count) if (1.0..=1e15).contains(&count) && count.fract() == 0.0 && !plain_with_point => {
            Ok(count as u64)
        }
        _ => Err("expected a positive whole number, such as 20000, 20k or 1e6".into()),
    }
}

/// `WxH`, or one side of a square.
pub(crate) fn size(text: &str) -> Result<[f64; 2], String> {
    let (width, height) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    pair(width, height)
        .filter(|sides| sides.iter().all(|&side| side > 0.0))
        .ok_or_else(|| "expected two positive numbers, such as 640x480".into())
}

/// A size in whole pixels, up to `most` a side.
pub(crate) fn pixels(text: &str, most: u32) -> Result<[u32; 2], String> {
    let fits = |side: &f64| side.fract() == 0.0 && *side <= most.into();
    let sides = size(text).ok().filter(|sides| sides.iter().all(fits));
    let expected = || format!("expected whole numbers from 1 to {most}, such as 128x128");
    Ok(sides.ok_or_else(expected)?.map(|side| side as u32))
}

/// `X,Y`.
pub(crate) fn origin(text: &str) -> Result<[f64; 2], String> {
    text.split_once(',')
        .and_then(|(x, y)| pair(x, y))
        .ok_or_else(|| "expected two numbers, such as -100,250".into())
}

/// `LOW,HIGH`.
pub(crate) fn range(text: &str) -> Result<[f64; 2], &'static str> {
    origin(text).map_err(|_| "expected the values of black and white, such as 0,255")
}

/// A brightness as a share or a percentage.
pub(crate) fn level(text: &str) -> Result<f64, &'static str> {
    // Shifting the exponent makes 95% the very number that 0.95 is.
    let text = text.trim();
    let number =
        text.strip_suffix('%').map_or(text.into(), |percent| format!("{}e-2", percent.trim()));
    number.parse().map_err(|_| "expected a number from 0 to 1, or a percentage such as 95%")
}

/// The radius of a dot.
#[derive(Clone, Copy)]
pub(crate) enum Radius {
    Plain(f64),
    OnPage(Length),
}

impl Radius {
    /// It in the units of a picture of this size. The `name` is for the error.
    pub(crate) fn in_units(
        self,
        name: &str,
        style: &Style,
        [width, height]: [f64; 2],
    ) -> bluegibbs::Result<f64> {
        match self {
            Self::Plain(length) => Ok(length),
            Self::OnPage(length) => style.in_units(length, width, height).ok_or_else(|| {
                bluegibbs::Error::Invalid(format!("{name} with a unit needs a --page"))
            }),
        }
    }

    pub(crate) fn set(self, style: Style) -> Style {
        match self {
            Self::Plain(radius) => style.dot_radius(radius),
            Self::OnPage(radius) => style.dot_radius_on_page(radius),
        }
    }
}

pub(crate) fn radius(text: &str) -> bluegibbs::io::Result<Radius> {
    text.trim().parse().map(Radius::Plain).or_else(|_| text.parse().map(Radius::OnPage))
}

/// A page. Bare numbers are millimetres, unless they look like inches or centimetres.
pub(crate) fn page(text: &str) -> Result<Page, String> {
    const LEAST_BARE_MM: f64 = 50.0;
    match size(text) {
        Ok([width, height]) if width.max(height) < LEAST_BARE_MM => Err(format!(
            "give the unit, as in {width}x{height}in, {width}x{height}cm or {width}x{height}mm"
        )),
        _ => text.parse().map_err(|error: bluegibbs::io::Error| error.to_string()),
    }
}

fn pair(first: &str, second: &str) -> Option<[f64; 2]> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    Some([number(first)?, number(second)?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_read_as_people_type_them_or_refused() {
        for (text, value) in
            [("7", 7), ("20k", 20_000), ("1.2M", 1_200_000), ("1e6", 1_000_000), ("20_000", 20_000)]
        {
            assert_eq!(count(text), Ok(value));
        }
        for text in ["0", "-3", "1.5", "20.000", "20,000", "nan", "inf", "", "k"] {
            assert!(count(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_and_origins_are_finite() {
        assert_eq!(size("3.5x2"), Ok([3.5, 2.0]));
        assert_eq!(size("8"), Ok([8.0, 8.0]));
        assert_eq!(origin("-1e9, 2"), Ok([-1e9, 2.0]));
        assert!(
            size("0x5").is_err()
                && size("nanx1").is_err()
                && origin("1").is_err()
                && origin("inf,0").is_err()
        );
    }
}
