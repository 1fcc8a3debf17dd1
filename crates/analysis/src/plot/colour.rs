//! Colours for series, and scales of colour for images.

/// An opaque sRGB colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub(super) [u8; 3]);

/// Neighbours in this list differ in lightness as well as hue.
const PALETTE: [u32; 16] = [
    0x1f63b5, 0xe0592a, 0x1d9a6c, 0x8b4bb8, 0xe2a713, 0x35b3d6, 0xd1458e, 0x7a5230, 0x8cb82b,
    0x6b7686, 0x12326b, 0x9c1c25, 0x0c5c48, 0xbc9be6, 0xf59d8a, 0x7fd1b0,
];

impl Colour {
    /// The near-black of text.
    pub const INK: Self = Self::hex(0x1b2230);
    pub(super) const MUTED: Self = Self::hex(0x5a6475);
    pub(super) const FRAME: Self = Self::hex(0xb4bbc6);
    pub(super) const GRID: Self = Self::hex(0xe8ebf0);
    pub(super) const PAPER: Self = Self::hex(0xffffff);

    /// A colour from its red, green and blue.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue])
    }

    /// The colour of a plot's series at `index`. There are 16, and then they repeat.
    pub const fn nth(index: usize) -> Self {
        Self::hex(PALETTE[index % PALETTE.len()])
    }

    const fn hex(code: u32) -> Self {
        let [_, red, green, blue] = code.to_be_bytes();
        Self([red, green, blue])
    }

    pub(super) fn towards(self, other: Self, share: f32) -> Self {
        Self([0, 1, 2].map(|c| {
            (f32::from(self.0[c]) * (1.0 - share) + f32::from(other.0[c]) * share).round() as u8
        }))
    }
}

/// A scale from the start of an image's range to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colours {
    /// Black to white.
    Grey,
    /// Black through blue and amber to cream, growing steadily lighter.
    Heat,
    /// Blue through white to red.
    Diverging,
}

impl Colours {
    pub(super) fn at(self, share: f32) -> Colour {
        let stops: &[u32] = match self {
            Self::Grey => &[0x000000, 0xffffff],
            Self::Heat => &[0x05060f, 0x2c5a99, 0x8fa3b0, 0xf2c46b, 0xfffbe6],
            Self::Diverging => &[0x17458f, 0x74a9d8, 0xffffff, 0xee9572, 0xa51d23],
        };
        let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
        let stop = (position as usize).min(stops.len() - 2);
        Colour::hex(stops[stop]).towards(Colour::hex(stops[stop + 1]), position - stop as f32)
    }
}
