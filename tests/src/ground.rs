//! Kinds of ground that photographs do not cover, generated at any size.

use crate::dice::Dice;

/// A kind of ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ground {
    /// A few small dark marks, far apart on white.
    Specks,
    /// Lines one pixel wide on white.
    Hairlines,
    /// Pale paper with one dark mark.
    Pale,
    /// Nothing.
    Blank,
    /// Full ink.
    Solid,
}

impl Ground {
    /// Every kind.
    pub const ALL: [Self; 5] =
        [Self::Specks, Self::Hairlines, Self::Pale, Self::Blank, Self::Solid];

    /// The darkness of each pixel, out of 65535, row by row.
    pub fn tones(self, dice: &mut Dice, width: usize, height: usize) -> Vec<u16> {
        let (paper, marks, side) = match self {
            Self::Specks => (0, dice.between(3, 9), dice.between(3, 9)),
            Self::Pale => (dice.pick(&[257, 1000]), 1, width.min(height) / 8 + 1),
            Self::Hairlines | Self::Blank => (0, 0, 0),
            Self::Solid => (u16::MAX, 0, 0),
        };
        let mut tones = vec![paper; width * height];
        for _ in 0..marks {
            // Most marks lie whole multiples of 64 apart, where 16-bit positions look alike.
            let mut along = |length: usize| {
                let anywhere = dice.between(0, length.saturating_sub(side));
                dice.pick(&[
                    anywhere,
                    anywhere / 64 * 64,
                    anywhere / 128 * 128,
                    anywhere / 128 * 128,
                ])
            };
            let (left, top) = (along(width), along(height));
            for row in tones.chunks_mut(width).skip(top).take(side) {
                row[left..width.min(left + side)].fill(u16::MAX);
            }
        }
        for _ in 0..if self == Self::Hairlines { dice.between(2, 5) } else { 0 } {
            let (from, to) = (dice.real(0.0, 0.999), dice.real(0.0, 0.999));
            let steep = dice.pick(&[false, true]);
            let [long, across] = if steep { [height, width] } else { [width, height] };
            for along in 0..long {
                let beside =
                    ((from + (to - from) * along as f64 / long as f64) * across as f64) as usize;
                tones[if steep { along * width + beside } else { beside * width + along }] =
                    u16::MAX;
            }
        }
        tones
    }
}
