//! Which colour of the palette a pixel gets, from its darkness and its threshold.

use crate::color::Mixer;
use crate::fixed::{FULL, to_fixed};
use crate::{Color, Tone};

/// The greys on either side of a darkness, and the share of the lighter.
#[derive(Clone, Copy)]
pub(super) struct Between {
    share: u16,
    lighter: u8,
    darker: u8,
}

pub(super) enum Choice {
    /// The numbers of white and of black, which need no table.
    Two([u8; 2]),
    /// For each darkness.
    Greys(Vec<Between>),
    /// The mixer knows the colours in this order.
    Colors(Box<Mixer>, Vec<u8>),
}

impl Choice {
    /// For 2 to 256 different colours, mixed in the kind of light that `tone` measures.
    pub(super) fn new(colors: &[Color], tone: &Tone) -> Self {
        // A threshold meets the colours from light to dark, so both ends are blue noise.
        let mut order = Vec::from_iter((0..=u8::MAX).take(colors.len()));
        order.sort_by_key(|&number| std::cmp::Reverse(colors[usize::from(number)].luma()));
        let on_white = tone.clone().invert(false);
        let darkness = |byte| to_fixed(on_white.distance_from_paper(f64::from(byte) / 255.0));
        let darks =
            Vec::from_iter(order.iter().map(|&at| colors[usize::from(at)].rgb().map(darkness)));
        if darks.iter().any(|&[red, green, blue]| red != green || green != blue) {
            return Self::Colors(Box::new(Mixer::new(&darks)), order);
        }
        if darks == [[0; 3], [FULL; 3]] {
            return Self::Two([order[0], order[1]]);
        }
        let mut upper = 1;
        let between = |darkness: u16| {
            upper += usize::from(upper + 1 < darks.len() && darkness > darks[upper][0]);
            let [light, dark] = [upper - 1, upper].map(|at| u32::from(darks[at][0]));
            let share = (dark - u32::from(darkness).clamp(light, dark)) * 65535 / (dark - light);
            Between { share: share as u16, lighter: order[upper - 1], darker: order[upper] }
        };
        Self::Greys((0..=FULL).map(between).collect())
    }

    /// The darknesses of a pixel: that of its luma, or of red, green and blue.
    pub(super) fn channels(&self) -> usize {
        if matches!(self, Self::Colors(..)) { 3 } else { 1 }
    }

    /// `darkness` has a row for each channel.
    pub(super) fn apply(&mut self, darkness: &[u16], thresholds: &[u16], numbers: &mut [u8]) {
        let (width, pixels) = (numbers.len(), numbers.iter_mut().zip(thresholds));
        match self {
            &mut Self::Two([white, black]) => {
                for ((number, &threshold), &darkness) in pixels.zip(darkness) {
                    *number = if FULL - darkness > threshold { white } else { black };
                }
            }
            Self::Greys(table) => {
                for ((number, &threshold), &darkness) in pixels.zip(darkness) {
                    let Between { share, lighter, darker } = table[usize::from(darkness)];
                    *number = std::hint::select_unpredictable(share > threshold, lighter, darker);
                }
            }
            Self::Colors(mixer, order) => {
                for (x, (number, &threshold)) in pixels.enumerate() {
                    let color = [0, 1, 2].map(|channel| darkness[channel * width + x]);
                    *number = order[mixer.pick(color, f64::from(threshold) / 65536.0)];
                }
            }
        }
    }
}
