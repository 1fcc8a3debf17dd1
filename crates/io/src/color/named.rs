//! Colours and sets of inks, as users spell them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::require;
use crate::{Error, Result};

/// An opaque sRGB colour. It parses from `#rgb`, `#rrggbb` or a common CSS name, and displays as
/// `#rrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Color([u8; 3]);

#[rustfmt::skip]
const NAMES: [(&str, u32); 36] = [
    ("black", 0x000000), ("white", 0xffffff), ("gray", 0x808080), ("grey", 0x808080),
    ("silver", 0xc0c0c0), ("red", 0xff0000), ("green", 0x008000), ("blue", 0x0000ff),
    ("cyan", 0x00ffff), ("magenta", 0xff00ff), ("yellow", 0xffff00), ("orange", 0xffa500),
    ("purple", 0x800080), ("brown", 0xa52a2a), ("pink", 0xffc0cb), ("lime", 0x00ff00),
    ("navy", 0x000080), ("teal", 0x008080), ("olive", 0x808000), ("maroon", 0x800000),
    ("gold", 0xffd700), ("violet", 0xee82ee), ("indigo", 0x4b0082), ("crimson", 0xdc143c),
    ("coral", 0xff7f50), ("salmon", 0xfa8072), ("sienna", 0xa0522d), ("tan", 0xd2b48c),
    ("beige", 0xf5f5dc), ("ivory", 0xfffff0), ("turquoise", 0x40e0d0), ("skyblue", 0x87ceeb),
    ("aqua", 0x00ffff), ("fuchsia", 0xff00ff), ("darkblue", 0x00008b), ("darkgreen", 0x006400),
];

impl Color {
    /// `#000000`.
    pub const BLACK: Self = Self([0; 3]);
    /// `#ffffff`.
    pub const WHITE: Self = Self([255; 3]);

    /// The colour with these sRGB components.
    pub const fn new(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue])
    }

    /// Red, green and blue.
    pub const fn rgb(self) -> [u8; 3] {
        self.0
    }

    pub(crate) const fn from_hex(hex: u32) -> Self {
        let [_, red, green, blue] = hex.to_be_bytes();
        Self([red, green, blue])
    }

    pub(crate) fn luma(self) -> u16 {
        crate::tone::luma(self.0.map(|byte| u16::from(byte) * 257))
    }

    /// The colour's common name, or else its `#rrggbb`.
    pub(crate) fn name(self) -> String {
        let known = NAMES.iter().find(|(_, hex)| Self::from_hex(*hex) == self);
        known.map_or_else(|| self.to_string(), |(name, _)| (*name).to_owned())
    }
}

impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let word = text.trim().to_ascii_lowercase();
        if let Some((_, hex)) = NAMES.iter().find(|(name, _)| *name == word) {
            return Ok(Self::from_hex(*hex));
        }
        // Shells take a bare # for a comment, so it may be left out.
        let digits = word.strip_prefix('#').unwrap_or(&word).chars();
        let digits: Option<Vec<u8>> = digits.map(|digit| Some(digit.to_digit(16)? as u8)).collect();
        match digits.as_deref() {
            Some(&[r, g, b]) => Ok(Self([r * 17, g * 17, b * 17])),
            Some(&[r, r0, g, g0, b, b0]) => Ok(Self([r * 16 + r0, g * 16 + g0, b * 16 + b0])),
            _ => Err(Error::Invalid(format!(
                "{text:?} is not a colour; use #rgb, #rrggbb or a name such as black, red or navy"
            ))),
        }
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// From 1 to 16 different inks. They parse from `cmyk` or from colours with commas between them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Inks(Vec<Color>);

impl Inks {
    /// The inks of these colours, in this order.
    pub fn new(colors: impl Into<Vec<Color>>) -> Result<Self> {
        let colors = colors.into();
        require!((1..=16).contains(&colors.len()), "give 1 to 16 inks, not {}", colors.len());
        for (index, color) in colors.iter().enumerate() {
            require!(!colors[..index].contains(color), "the ink {} is given twice", color.name());
        }
        Ok(Self(colors))
    }

    /// Each ink's colour.
    pub fn colors(&self) -> &[Color] {
        &self.0
    }

    /// Each ink's common name, or else its `#rrggbb`.
    pub fn names(&self) -> Vec<String> {
        self.0.iter().map(|color| color.name()).collect()
    }
}

impl FromStr for Inks {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let is_cmyk = text.trim().eq_ignore_ascii_case("cmyk");
        let list = if is_cmyk { "cyan,magenta,yellow,black" } else { text };
        Self::new(list.split(',').map(str::parse).collect::<Result<Vec<_>>>()?)
    }
}

impl fmt::Display for Inks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.names().join(","))
    }
}

impl TryFrom<String> for Inks {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Inks> for String {
    fn from(inks: Inks) -> Self {
        inks.to_string()
    }
}
