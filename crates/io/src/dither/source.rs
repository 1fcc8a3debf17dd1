//! An image as rows of darkness and alpha, at the size of the result.

use crate::color::Profile;
use crate::fixed::{FULL, Lookup, multiply};
use crate::image::Pixels;
use crate::raster::{Geometry, Resampler, Window};
use crate::tone::ToneMap;
use crate::{Error, Image, Result, Tone};

enum Darkness {
    Luma(ToneMap),
    Channels { profile: Profile, curve: Lookup, pixels: Vec<[u16; 4]> },
}

pub(super) struct Source<'a> {
    pixels: Pixels<'a>,
    size: [usize; 2],
    channels: usize,
    darkness: Darkness,
    /// Whether some pixel is not opaque.
    pub has_alpha: bool,
}

/// The last sample of each pixel of a decoded row.
fn alphas<'a>(pixels: &Pixels, row: &'a [u8]) -> impl Iterator<Item = u16> + use<'a> {
    let layout = pixels.header().layout;
    let (step, wide) = (layout.pixel_bytes(), usize::from(layout.wide));
    row.chunks_exact(step)
        .map(move |pixel| u16::from_be_bytes([pixel[step - 1 - wide], pixel[step - 1]]))
}

/// Decodes as far as the first row that is not opaque.
fn has_alpha(pixels: &Pixels) -> Result<bool> {
    let check = |row: &[u8]| match alphas(pixels, row).fold(FULL, u16::min) {
        FULL => Ok(()),
        _ => Err(Error::Aborted),
    };
    match pixels.header().layout.alpha.then(|| pixels.decode(check)) {
        Some(Err(Error::Aborted)) => Ok(true),
        outcome => outcome.transpose().map(|_| false),
    }
}

impl<'a> Source<'a> {
    /// With one channel or three.
    pub(super) fn new(image: &'a Image, tone: &Tone, channels: usize) -> Result<Self> {
        let pixels = image.pixels(tone.sample_range())?;
        let size = [image.width(), image.height()].map(|side| side as usize);
        let darkness = match channels {
            1 => Darkness::Luma(ToneMap::new(pixels.header(), tone)),
            _ => Darkness::Channels {
                profile: Profile::new(pixels.header()),
                curve: Lookup::of(|value| tone.of_component(value)),
                pixels: vec![[0; 4]; size[0]],
            },
        };
        Ok(Self { has_alpha: has_alpha(&pixels)?, pixels, size, channels, darkness })
    }

    /// Hands `visit` a row for each channel, and the row of alpha, which is empty if there is none.
    pub(super) fn rows(
        mut self,
        [columns, rows]: [usize; 2],
        mut visit: impl FnMut(&[u16], &[u16]) -> Result<()>,
    ) -> Result<()> {
        let ([width, height], channels) = (self.size, self.channels);
        let planes = channels + usize::from(self.has_alpha);
        // Averages are of darkness times alpha, so that clear pixels lend no colour.
        let mut straight = vec![0; if self.has_alpha { channels * columns } else { 0 }];
        let mut hand_on = |row: &[u16]| {
            let (darkness, alphas) = row.split_at(channels * columns);
            for (out, (&value, &alpha)) in
                straight.iter_mut().zip(darkness.iter().zip(alphas.iter().cycle()))
            {
                *out = (u32::from(value.min(alpha)) * 65535 / u32::from(alpha.max(1))) as u16;
            }
            visit(if alphas.is_empty() { darkness } else { &straight }, alphas)
        };
        // The planes lie side by side as one wide row, whose borders the resampling keeps.
        let mut resampler = ([columns, rows] != self.size).then(|| {
            let window = Window { columns: 0..planes * columns, rows: 0..rows };
            let [width, height, columns, rows] =
                [planes * width, height, planes * columns, rows].map(|side| side as u64);
            let gain = 1.0 / (width * height) as f64;
            Resampler::new(Geometry::new([width, height], [columns, rows], gain), &window)
        });
        let (mut row, layout) = (vec![0; planes * width], self.pixels.header().layout);
        self.pixels.decode(|bytes| {
            let (darkness, alpha) = row.split_at_mut(channels * width);
            alpha.iter_mut().zip(alphas(&self.pixels, bytes)).for_each(|(out, alpha)| *out = alpha);
            match &mut self.darkness {
                Darkness::Luma(map) => map.apply(bytes, darkness),
                Darkness::Channels { profile, curve, pixels } => {
                    profile.to_srgb(layout, bytes, pixels);
                    for (channel, plane) in darkness.chunks_exact_mut(width).enumerate() {
                        plane
                            .iter_mut()
                            .zip(&*pixels)
                            .for_each(|(out, rgb)| *out = curve.at(rgb[channel]));
                        plane
                            .iter_mut()
                            .zip(&*alpha)
                            .for_each(|(out, &alpha)| *out = multiply(*out, alpha));
                    }
                }
            }
            match &mut resampler {
                Some(resampler) => resampler.push(&row, &mut hand_on),
                None => hand_on(&row),
            }
        })
    }
}
