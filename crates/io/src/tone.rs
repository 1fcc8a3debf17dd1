//! From colours to the amount of ink that they ask for.

use serde::{Deserialize, Serialize};

use crate::color::{Cube, Profile, Separation, Strengths, overprint, srgb_to_linear};
use crate::decode::{Header, Layout, Model, Range};
use crate::error::{require, require_positive};
use crate::fixed::{FULL, Lookup, multiply};
use crate::{Inks, Overlap, Result};

/// How an image's colours become the tone that dot density follows.
///
/// By default there is one channel: alpha × (1 − Rec. 709 luma of the sRGB-encoded values). The
/// controls apply in the order range, black and white points, linear light, inversion, gamma, inks, overlap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct Tone {
    invert: bool,
    gamma: f64,
    black: f64,
    white: f64,
    linear: bool,
    inks: Option<Inks>,
    // Left out while they are off, so that a plan without them is still a plan of the first release.
    #[serde(skip_serializing_if = "Option::is_none")]
    range: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    overprint: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    overlap: Option<Overlap>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    share_strengths: bool,
}

impl Default for Tone {
    fn default() -> Self {
        Self {
            invert: false,
            gamma: 1.0,
            black: 0.0,
            white: 1.0,
            linear: false,
            inks: None,
            range: None,
            overprint: false,
            overlap: None,
            share_strengths: false,
        }
    }
}

impl Tone {
    /// Plain darkness, in one channel.
    pub fn new() -> Self {
        Self::default()
    }

    /// Follows brightness instead of darkness: the paper is black.
    pub fn invert(self, invert: bool) -> Self {
        Self { invert, ..self }
    }

    /// Raises the tone to this power. Above 1, midtones get less ink.
    pub fn gamma(self, gamma: f64) -> Self {
        Self { gamma, ..self }
    }

    /// The brightness, from 0 to 1, at and below which the image counts as black.
    pub fn black(self, black: f64) -> Self {
        Self { black, ..self }
    }

    /// The brightness, from 0 to 1, at and above which the image counts as white.
    pub fn white(self, white: f64) -> Self {
        Self { white, ..self }
    }

    /// The sample values that stand for black and for white, in the file's own numbers, for
    /// rasters of measurements. Either may be the larger, and what lies outside is clipped.
    pub fn range(self, black: f64, white: f64) -> Self {
        Self { range: Some([black, white]), ..self }
    }

    /// Measures linear light instead of sRGB-encoded values, as paper seen from afar mixes it.
    pub fn linear(self, linear: bool) -> Self {
        Self { linear, ..self }
    }

    /// Gives one channel for each ink: the share of the paper that it should cover. Unless they
    /// [`overprint`](Self::overprint), the inks lie side by side and the shares add up to 1 at most.
    pub fn inks(self, inks: Inks) -> Self {
        Self { inks: Some(inks), ..self }
    }

    /// Separates for inks that fall independently and print over each other, as on paper. Each
    /// may then cover all of it. A stipple sets this from its own settings.
    pub fn overprint(self, overprint: bool) -> Self {
        Self { overprint, ..self }
    }

    /// Has inks of one hue and several strengths, such as grey pens, share the tones, the lightest
    /// ink taking the lightest. A stipple sets this from its own settings.
    pub fn share_strengths(self, share_strengths: bool) -> Self {
        Self { share_strengths, ..self }
    }

    /// Asks for more dots where dots of one size overlap, so that what they cover is the tone. A
    /// channel then holds the dots' summed area, in units of [`full_area`](Self::full_area).
    pub fn overlap(self, overlap: Overlap) -> Self {
        Self { overlap: Some(overlap), ..self }
    }

    /// The summed area of the dots on a pixel whose tone is 1. It is 1, unless the tone allows
    /// for [`overlap`](Self::overlap).
    pub fn full_area(&self) -> f64 {
        self.overlap.map_or(1.0, |overlap| overlap.dot_area(1.0))
    }

    /// The number of channels: one, or one for each ink.
    pub fn channels(&self) -> usize {
        self.inks.as_ref().map_or(1, |inks| inks.colors().len())
    }

    /// Whether the tone follows brightness.
    pub fn is_inverted(&self) -> bool {
        self.invert
    }

    /// The inks, if any were set.
    pub fn ink_set(&self) -> Option<&Inks> {
        self.inks.as_ref()
    }

    /// Checks the settings. Every pass over an image does so too.
    pub fn validate(&self) -> Result<()> {
        require_positive("gamma", self.gamma)?;
        let Self { black, white, .. } = *self;
        require!(
            0.0 <= black && black < white && white <= 1.0,
            "the black point ({black}) must be below the white point ({white}), both from 0 to 1"
        );
        if let Some([black, white]) = self.range {
            require!(
                black != white && (white - black).is_finite(),
                "the range needs two different finite values, not {black} and {white}"
            );
        }
        Ok(())
    }

    pub(crate) fn sample_range(&self) -> Option<Range> {
        self.range.map(Range)
    }

    /// How far an encoded value is from the paper's, before any correction.
    pub(crate) fn distance_from_paper(&self, encoded: f64) -> f64 {
        let light = if self.linear { srgb_to_linear(encoded) } else { encoded };
        if self.invert { light } else { 1.0 - light }
    }

    /// The tone of one encoded component, or of a grey.
    pub(crate) fn of_component(&self, encoded: f64) -> f64 {
        self.raised(self.distance_from_paper(self.levels(encoded)))
    }

    fn raised(&self, tone: f64) -> f64 {
        if self.gamma == 1.0 { tone } else { libm::pow(tone, self.gamma) }
    }

    fn levels(&self, encoded: f64) -> f64 {
        ((encoded - self.black) / (self.white - self.black)).clamp(0.0, 1.0)
    }
}

/// Rec. 709 luma, with weights that add up to 2^16 so that greys keep their value.
pub(crate) fn luma([red, green, blue]: [u16; 3]) -> u16 {
    let sum = 13933 * u32::from(red) + 46871 * u32::from(green) + 4732 * u32::from(blue);
    ((sum + (1 << 15)) >> 16) as u16
}

/// What a [`Tone`] does to an opaque sRGB colour.
enum Rule {
    /// Luma, with these bits flipped.
    Plain(u16),
    Curved(Lookup),
    Linear {
        component: Lookup,
        gamma: Lookup,
    },
    Inks {
        component: Lookup,
        shares: Cube,
        strengths: Option<Strengths>,
    },
}

impl Rule {
    fn new(tone: &Tone) -> Self {
        let distance = |value| tone.distance_from_paper(tone.levels(value));
        let gamma = |value| tone.raised(value);
        let whole = || Lookup::of(|value| tone.of_component(value));
        if let Some(inks) = &tone.inks {
            let component = |byte| tone.distance_from_paper(f64::from(byte) / 255.0);
            let inks: Vec<_> = inks.colors().iter().map(|ink| ink.rgb().map(component)).collect();
            let shares = if tone.overprint {
                overprint::tabulate(&inks)
            } else {
                Separation::new(&inks).tabulate()
            };
            let strengths = tone.share_strengths.then(|| Strengths::new(&inks, tone.overprint));
            Self::Inks { component: whole(), shares, strengths }
        } else if tone.linear {
            Self::Linear { component: Lookup::of(distance), gamma: Lookup::of(gamma) }
        } else if (tone.gamma, tone.black, tone.white) == (1.0, 0.0, 1.0) {
            Self::Plain(if tone.invert { 0 } else { FULL })
        } else {
            Self::Curved(whole())
        }
    }

    fn apply(&self, pixels: &[[u16; 4]], tones: &mut [u16]) {
        fn each(pixels: &[[u16; 4]], tones: &mut [u16], rule: impl Fn([u16; 3]) -> u16) {
            for (tone, &[red, green, blue, alpha]) in tones.iter_mut().zip(pixels) {
                *tone = multiply(rule([red, green, blue]), alpha);
            }
        }
        match self {
            Self::Plain(flip) => each(pixels, tones, |rgb| luma(rgb) ^ flip),
            Self::Curved(curve) => each(pixels, tones, |rgb| curve.at(luma(rgb))),
            Self::Linear { component, gamma } => {
                each(pixels, tones, |rgb| gamma.at(luma(rgb.map(|value| component.at(value)))));
            }
            Self::Inks { component, shares, strengths } => {
                for (x, &[red, green, blue, alpha]) in pixels.iter().enumerate() {
                    let color = [red, green, blue].map(|value| component.at(value));
                    for (ink, share) in shares.at(color).enumerate() {
                        // Rounding down keeps the sum of the shares within 1.
                        let share = u32::from(share) * u32::from(alpha) / 65535;
                        tones[ink * pixels.len() + x] = share as u16;
                    }
                }
                strengths.iter().for_each(|strengths| strengths.share(tones, pixels.len()));
            }
        }
    }
}

/// Turns the decoded rows of one image into rows of tones.
pub(crate) struct ToneMap {
    layout: Layout,
    profile: Profile,
    rule: Rule,
    /// From cover to the dots' area, if they overlap.
    area: Option<Lookup>,
    /// For 8-bit grey images, each channel's tone at each value.
    by_gray: Vec<u16>,
    pixels: Vec<[u16; 4]>,
}

impl ToneMap {
    pub(crate) fn new(header: &Header, tone: &Tone) -> Self {
        let layout = header.layout;
        let profile = Profile::new(header);
        let mut map = Self {
            layout,
            profile,
            rule: Rule::new(tone),
            area: tone
                .overlap
                .map(|overlap| Lookup::of(|cover| overlap.dot_area(cover) / tone.full_area())),
            by_gray: Vec::new(),
            pixels: Vec::new(),
        };
        if layout.pixel_bytes() == 1 {
            let mut by_gray = vec![0; 256 * tone.channels()];
            map.apply_in_general(&Vec::from_iter(0..=255), &mut by_gray);
            map.by_gray = by_gray;
        }
        map
    }

    /// Fills `tones` with one row for each channel.
    pub(crate) fn apply(&mut self, row: &[u8], tones: &mut [u16]) {
        let widen = |byte: u8| u16::from(byte) * 257;
        let Layout { model, alpha, wide } = self.layout;
        match (&self.rule, &self.profile, model, alpha || wide) {
            (Rule::Plain(flip), Profile::Srgb, Model::Gray, false) => {
                tones.iter_mut().zip(row).for_each(|(tone, &gray)| *tone = widen(gray) ^ flip);
            }
            (Rule::Plain(flip), Profile::Srgb, Model::Rgb, false) => {
                for (tone, &[red, green, blue]) in tones.iter_mut().zip(row.as_chunks().0) {
                    *tone = luma([widen(red), widen(green), widen(blue)]) ^ flip;
                }
            }
            (_, _, Model::Gray, false) => {
                let tables = self.by_gray.as_chunks::<256>().0;
                for (tones, table) in tones.chunks_exact_mut(row.len()).zip(tables) {
                    tones
                        .iter_mut()
                        .zip(row)
                        .for_each(|(tone, &gray)| *tone = table[usize::from(gray)]);
                }
            }
            _ => self.apply_in_general(row, tones),
        }
        if let Some(area) = &self.area {
            // The faintest tone stays above 0, which means that no dot may land there.
            tones.iter_mut().for_each(|tone| *tone = area.at(*tone).max(u16::from(*tone > 0)));
        }
    }

    fn apply_in_general(&mut self, row: &[u8], tones: &mut [u16]) {
        self.pixels.resize(row.len() / self.layout.pixel_bytes(), [0; 4]);
        self.profile.to_srgb(self.layout, row, &mut self.pixels);
        self.rule.apply(&self.pixels, tones);
    }
}
