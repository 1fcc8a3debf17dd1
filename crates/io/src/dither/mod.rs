//! A picture in a few colours, by a threshold mask.

mod choice;
mod source;
mod thresholds;

use std::path::Path;
use std::sync::Arc;

use crate::error::require;
use crate::output::{Bitmap, BitmapWriter};
use crate::{Color, Error, Finished, Image, Result, Tone};
use choice::Choice;
use source::Source;
use thresholds::Thresholds;

const MAX_SIDE: u32 = 1 << 20;
const MAX_PIXELS: u64 = 1 << 34;

#[derive(Clone, Debug)]
enum Colors {
    Levels(usize),
    Palette(Vec<Color>),
}

/// How to draw an image with a few colours, a pixel at a time and in constant memory.
///
/// A pixel depends on nothing but its own colour and place.
///
/// ```
/// use bluegibbs_io::{Dither, Image};
///
/// let grey = Image::from_gray(64, 64, vec![16384; 64 * 64])?;
/// let white = Dither::new().indices(&grey)?.iter().filter(|&&index| index == 1).count();
/// assert!((1000..1050).contains(&white));
/// # Ok::<(), bluegibbs_io::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Dither {
    colors: Colors,
    size: Option<[u32; 2]>,
    tone: Tone,
    mask: Option<Arc<Thresholds>>,
    seed: u64,
}

impl Default for Dither {
    fn default() -> Self {
        Self { colors: Colors::Levels(2), size: None, tone: Tone::new(), mask: None, seed: 0 }
    }
}

impl Dither {
    /// Black and white, at the image's size, with the built-in mask.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses 2 to 256 evenly spaced greys, from black to white.
    pub fn levels(self, levels: usize) -> Self {
        Self { colors: Colors::Levels(levels), ..self }
    }

    /// Uses 2 to 16 colours instead, which files keep in this order.
    pub fn palette(self, colors: impl Into<Vec<Color>>) -> Self {
        Self { colors: Colors::Palette(colors.into()), ..self }
    }

    /// Resamples the image to this many pixels first, whatever its shape.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: Some([width, height]), ..self }
    }

    /// Adjusts the darkness of each channel. An inverted tone gives the negative.
    pub fn tone(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    /// Takes the thresholds from the first channel of `mask`. Only the order of its values counts.
    pub fn mask(self, mask: &Image) -> Result<Self> {
        Ok(Self { mask: Some(Arc::new(Thresholds::of(mask)?)), ..self })
    }

    /// Moves the mask, which gives another pattern.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The colours, in the order of their indices.
    pub fn colors(&self) -> Result<Vec<Color>> {
        match self.colors {
            Colors::Levels(levels) => {
                require!((2..=256).contains(&levels), "there may be 2 to 256 levels, not {levels}");
                let grey = |level| ((255 * level + (levels - 1) / 2) / (levels - 1)) as u8;
                Ok((0..levels).map(grey).map(|grey| Color::new(grey, grey, grey)).collect())
            }
            Colors::Palette(ref colors) => {
                let count = colors.len();
                require!((2..=16).contains(&count), "a palette has 2 to 16 colours, not {count}");
                for (index, color) in colors.iter().enumerate() {
                    require!(
                        !colors[..index].contains(color),
                        "the palette has {} twice",
                        color.name()
                    );
                }
                Ok(colors.clone())
            }
        }
    }

    /// The width and height of the result.
    pub fn size_for(&self, image: &Image) -> [u32; 2] {
        self.size.unwrap_or([image.width(), image.height()])
    }

    /// Writes a `.png`, `.bmp` or `.pbm` file, which is replaced only once it is complete.
    pub fn save(&self, image: &Image, path: impl AsRef<Path>) -> Result<()> {
        self.stream(image, vec![Bitmap::create(path.as_ref())?], |_| true)
    }

    /// The index of each pixel's colour, row by row. A transparent one has the next after the last.
    pub fn indices(&self, image: &Image) -> Result<Vec<u8>> {
        self.collect_while(image, Vec::new(), |_| true)
    }

    /// The [`indices`](Self::indices) and the `outputs`, unless `progress` returns false.
    #[doc(hidden)]
    pub fn collect_while(
        &self,
        image: &Image,
        outputs: Vec<Bitmap>,
        mut progress: impl FnMut(f64) -> bool,
    ) -> Result<Vec<u8>> {
        let ([width, height], mut indices) = (self.size_for(image), Vec::new());
        let pixels = u64::from(width) * u64::from(height);
        require!(
            pixels < 1 << 31 && indices.try_reserve_exact(pixels as usize).is_ok(),
            "{width}x{height} pixels are too many to be held in memory"
        );
        self.stream(image, outputs, |row| {
            indices.extend_from_slice(row);
            progress(indices.len() as f64 / pixels as f64)
        })?;
        Ok(indices)
    }

    /// Writes the `outputs` and shows `visit` each row of indices, unless that returns false.
    #[doc(hidden)]
    pub fn stream(
        &self,
        image: &Image,
        outputs: Vec<Bitmap>,
        mut visit: impl FnMut(&[u8]) -> bool,
    ) -> Result<()> {
        let (colors, size @ [width, height]) = (self.colors()?, self.size_for(image));
        self.tone.validate()?;
        require!(self.tone.ink_set().is_none(), "a dither takes a palette, not inks");
        require!(
            size.iter().all(|side| (1..=MAX_SIDE).contains(side))
                && u64::from(width) * u64::from(height) <= MAX_PIXELS,
            "a dither has 1 to {MAX_SIDE} pixels a side and {MAX_PIXELS} in all, not {width}x{height}"
        );
        let mask = self.mask.clone().map_or_else(Thresholds::built_in, Ok)?;
        let mut choice = Choice::new(&colors, &self.tone);
        let source = Source::new(image, &self.tone, choice.channels())?;
        require!(
            colors.len() < 256 || !source.has_alpha,
            "a picture with transparency has room for 255 levels, not 256"
        );
        let begin = |output: Bitmap| output.begin(size, &colors, source.has_alpha);
        let mut writers = outputs.into_iter().map(begin).collect::<Result<Vec<_>>>()?;

        let (mut thresholds, mut indices) = (vec![0; width as usize], vec![0; width as usize]);
        let mut y = 0;
        source.rows(size.map(|side| side as usize), |darkness, alphas| {
            mask.fill(y, self.seed, &mut thresholds);
            choice.apply(darkness, &thresholds, &mut indices);
            if !alphas.is_empty() {
                // Another part of the mask, or the pixels that stay would be the lighter ones.
                mask.fill(y, self.seed.wrapping_add(1), &mut thresholds);
                for ((index, alpha), threshold) in indices.iter_mut().zip(alphas).zip(&thresholds) {
                    *index = if alpha > threshold { *index } else { colors.len() as u8 };
                }
            }
            y += 1;
            writers.iter_mut().try_for_each(|writer| writer.push(&indices))?;
            visit(&indices).then_some(()).ok_or(Error::Aborted)
        })?;
        let finished = writers.into_iter().map(BitmapWriter::finish).collect::<Result<Vec<_>>>()?;
        finished.into_iter().try_for_each(Finished::commit)
    }
}
