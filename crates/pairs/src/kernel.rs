//! How the weight of a pair falls with its distance.

use std::ops::RangeInclusive;

/// A force has this many more fractional bits than a position.
pub const FORCE_BITS: u32 = 6;

/// The fractional bits of a weight.
pub(crate) const WEIGHT_BITS: u32 = 15;

/// The stretch of a kernel that takes offsets as they are.
pub(crate) const PLAIN: i32 = 1 << 16;

/// The radii that need no stretch. Their squares keep nine bits or more, and an offset wraps only at
/// two radii. Any other is stretched to the last.
const PLAIN_RADII: RangeInclusive<f64> = 4096.0..=16_384.0;
const STRETCHED: f64 = 11_585.0;

/// The weight `(1 − |d|²/R²)ᵖ` of a pair that is `d` apart, for a power p of 8 or 16.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Kernel {
    /// Offsets are multiplied by this over 2¹⁶. It is 0 for the sixteenth power, which needs none.
    pub(crate) stretch: i32,
    /// The stretched radius squared, over 2¹⁵, and the whole number that takes it nearly to 2¹⁵.
    /// For the sixteenth power, its shift and its fraction.
    pub(crate) shape: [u16; 2],
    /// What turns a sum of stretched offsets into a force, and makes up for that "nearly".
    pub(crate) unit: f32,
}

impl Kernel {
    /// The eighth power, in 16-bit arithmetic throughout. R is clamped to between 1 and 2²⁹, and is
    /// fastest from 4,096 to 16,384. Forces saturate at 2³⁰, which a radius above 2²⁵ can reach.
    /// A listed pair must stay within 3 radii along each axis, or it may pass for a near one.
    pub fn eighth(radius: f64) -> Self {
        let radius = if radius >= 1.0 { radius.min(f64::from(1 << 29)) } else { 1.0 };
        let is_plain = PLAIN_RADII.contains(&radius);
        let stretch = if is_plain { PLAIN } else { (STRETCHED * f64::from(PLAIN) / radius) as i32 };
        let factor = f64::from(stretch) / f64::from(PLAIN);
        let limit = (radius * factor * radius * factor / 32768.0 + 0.5) as u16;
        let scale = 0x7FFF / limit;
        let top = (0..3).fold(f64::from(limit * scale) / 32768.0, |power, _| power * power);
        let unit = 1.0 / (top * factor * f64::from(1 << (WEIGHT_BITS - FORCE_BITS)));
        Self { stretch, shape: [limit, scale], unit: unit as f32 }
    }

    /// The sixteenth power, from exact squares, which is slower. `|d|²/R²` is `r + r·fraction/2¹⁶`
    /// out of 2¹⁶, where `r` is `|d|² >> shift`. A shift above 16 counts as 16.
    /// Only the first two axes count, and a listed pair must stay within 2¹⁵ along each.
    pub fn sixteenth(shift: u32, fraction: u16) -> Self {
        Self { stretch: 0, shape: [shift.min(16) as u16, fraction], unit: 0.0 }
    }
}
