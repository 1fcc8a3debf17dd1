//! What the samples of a TIFF mean.

use super::scale::Scale;
use super::tag;
use super::ycbcr::YCbCr;
use crate::decode::ifd::Directory;
use crate::decode::range::Extremes;
use crate::decode::samples::{Endian, Kind, Sample, rescale};
use crate::decode::{Layout, Model, Range, Result};
use crate::error::Fault;
use crate::fixed::FULL;
use crate::store::Store;

const MAX_SAMPLES: u64 = 64;

#[derive(Debug, PartialEq)]
enum Meaning {
    Direct,
    MinIsWhite,
    YCbCr(YCbCr),
    Palette(Vec<[u16; 3]>),
}

#[derive(Debug)]
pub(super) struct Pixels {
    pub sample: Sample,
    /// The samples stored for each pixel. Any but the colour and its alpha are ignored.
    pub stored: usize,
    pub layout: Layout,
    pub scale: Scale,
    meaning: Meaning,
    /// Which of the stored samples is alpha.
    alpha: Option<usize>,
    premultiplied: bool,
}

fn sample_type(tags: &Directory, source: &Store) -> Result<Sample> {
    let bits = tags.number(tag::BITS_PER_SAMPLE)?.unwrap_or(1);
    if let Some(list) = tags.list(tag::BITS_PER_SAMPLE)? {
        for index in 1..list.len.min(MAX_SAMPLES) {
            if list.get(source, index)? != bits {
                return Err(Fault::unsupported("TIFF with samples of mixed sizes"));
            }
        }
    }
    let kind = match tags.number(tag::SAMPLE_FORMAT)?.unwrap_or(1) {
        1 | 4 => Kind::Unsigned,
        2 => Kind::Signed,
        3 => Kind::Float,
        _ => return Err(Fault::unsupported("TIFF with complex samples")),
    };
    let sample = Sample { kind, bits: bits.min(255) as usize, endian: tags.endian };
    let refusal = || Fault::unsupported(format_args!("TIFF with this kind of {bits}-bit sample"));
    sample.is_readable().then_some(sample).ok_or_else(refusal)
}

fn palette(tags: &Directory, bits: usize) -> Result<Vec<[u16; 3]>> {
    let bytes = tags.bytes(tag::COLOR_MAP)?.filter(|bytes| bits <= 16 && bytes.len() == 6 << bits);
    let bytes =
        bytes.ok_or_else(|| Fault::damaged("its palette is missing or has the wrong size"))?;
    let values: Vec<u16> =
        bytes.chunks_exact(2).map(|pair| tags.endian.read(pair) as u16).collect();
    // Some writers store 8-bit colours as they are, and some only shift them up.
    let widen: fn(u16) -> u16 = if values.iter().all(|&value| value < 256) {
        |value| value * 257
    } else if values.iter().all(|&value| value % 256 == 0) {
        |value| value | value >> 8
    } else {
        |value| value
    };
    Ok((0..1 << bits)
        .map(|index| [0, 1, 2].map(|part| widen(values[(part << bits) + index])))
        .collect())
}

impl Pixels {
    pub(super) fn new(tags: &Directory, source: &Store, range: Option<Range>) -> Result<Self> {
        let sample = sample_type(tags, source)?;
        let stored = tags.number(tag::SAMPLES_PER_PIXEL)?.unwrap_or(1);
        let (model, meaning) =
            match tags.number(tag::PHOTOMETRIC)?.unwrap_or(if stored < 3 { 1 } else { 2 }) {
                0 if range.is_none() => (Model::Gray, Meaning::MinIsWhite),
                // 4 is a mask.
                0 | 1 | 4 => (Model::Gray, Meaning::Direct),
                2 => (Model::Rgb, Meaning::Direct),
                3 => (Model::Rgb, Meaning::Palette(palette(tags, sample.bits)?)),
                5 => (Model::Cmyk, Meaning::Direct),
                6 if sample.bits == 8 && sample.kind == Kind::Unsigned => {
                    (Model::Rgb, Meaning::YCbCr(YCbCr::new(tags)?))
                }
                6 => return Err(Fault::unsupported("TIFF in YCbCr of other than 8 bits")),
                8..=10 => return Err(Fault::unsupported("TIFF in Lab colour")),
                32803 | 34892 => {
                    return Err(Fault::unsupported("camera raw (DNG, NEF or the like)"));
                }
                other => {
                    return Err(Fault::unsupported(format_args!("TIFF in colour model {other}")));
                }
            };
        let is_palette = matches!(meaning, Meaning::Palette(_));
        let colors = if is_palette { 1 } else { model as u64 };
        if !(colors..=MAX_SAMPLES).contains(&stored) {
            return Err(Fault::unsupported(format_args!(
                "this kind of TIFF with {stored} samples a pixel"
            )));
        }
        let is_ycbcr = matches!(meaning, Meaning::YCbCr(_));
        if range.is_some() && (is_palette || is_ycbcr) {
            let kind = if is_palette { "palette indices" } else { "YCbCr" };
            return Err(Fault::Unsupported(format!(
                "it holds {kind}, to which a range cannot apply"
            )));
        }
        let (mut alpha, mut premultiplied) = ((stored == colors + 1).then_some(colors), false);
        if let Some(extras) = tags.list(tag::EXTRA_SAMPLES)? {
            let kind = |index: u64| extras.get(source, index - colors).ok();
            alpha = (colors..stored).find(|&index| matches!(kind(index), Some(1 | 2)));
            premultiplied = alpha.and_then(kind) == Some(1) && !is_ycbcr;
        }
        let scale = Scale::new(tags, sample, range);
        let wide = sample.bits > 8 || premultiplied || is_palette || scale.range.is_some();
        Ok(Self {
            sample,
            stored: stored as usize,
            layout: Layout { model, alpha: alpha.is_some() || scale.has_gaps(), wide },
            scale,
            meaning,
            alpha: alpha.map(|index| index as usize),
            premultiplied,
        })
    }

    /// The stored samples that hold the colour, which come first.
    fn colors(&self) -> usize {
        if matches!(self.meaning, Meaning::Palette(_)) { 1 } else { self.layout.model as usize }
    }

    /// The stored samples up to the last that is needed.
    pub(super) fn used(&self) -> usize {
        self.alpha.map_or(self.colors(), |index| index + 1)
    }

    /// The pixels across and down that share their chroma, if there are several.
    pub(super) fn chroma_block(&self) -> Option<[usize; 2]> {
        match &self.meaning {
            Meaning::YCbCr(ycbcr) if ycbcr.block != [1, 1] => Some(ycbcr.block),
            _ => None,
        }
    }

    /// Whether the samples are floats of which 0 is black and 1 white.
    pub(super) fn is_unit_brightness(&self) -> bool {
        let is_light = self.meaning == Meaning::Direct && self.layout.model != Model::Cmyk;
        is_light && self.sample.kind == Kind::Float && self.scale.range.is_none()
    }

    /// Whether a chunk that is left out decodes to zeros, and not as if its samples were zeros.
    pub(super) fn is_zero_when_left_out(&self) -> bool {
        self.scale.no_data.is_some() || matches!(self.meaning, Meaning::YCbCr(_))
    }

    /// Fills `out` from one row of a chunk, given as a single plane or as one for each sample.
    pub(super) fn convert(
        &self,
        planes: &[Vec<u8>],
        planar: bool,
        out: &mut [u8],
        found: &mut Extremes,
    ) {
        let is_direct = matches!(self.meaning, Meaning::Direct | Meaning::YCbCr(_))
            && !self.premultiplied
            && self.scale.range.is_none()
            && !self.scale.has_gaps();
        let is_whole = matches!(self.sample.bits, 8 | 16) && self.sample.kind == Kind::Unsigned;
        if is_direct && is_whole && !planar && self.stored == self.layout.samples() {
            out.copy_from_slice(&planes[0][..out.len()]);
            if self.layout.wide && self.sample.endian == Endian::Little {
                out.chunks_exact_mut(2).for_each(<[u8]>::reverse);
            }
        } else {
            for (x, pixel) in out.chunks_exact_mut(self.layout.pixel_bytes()).enumerate() {
                let levels = self.levels(found, |index| match planar {
                    true => self.sample.bits_at(&planes[index], x),
                    false => self.sample.bits_at(&planes[0], x * self.stored + index),
                });
                if self.layout.wide {
                    pixel
                        .as_chunks_mut()
                        .0
                        .iter_mut()
                        .zip(levels)
                        .for_each(|(out, level)| *out = level.to_be_bytes());
                } else {
                    pixel.iter_mut().zip(levels).for_each(|(out, level)| *out = (level >> 8) as u8);
                }
            }
        }
        if let Meaning::YCbCr(ycbcr) = &self.meaning {
            ycbcr.to_rgb(out, self.layout.samples());
        }
    }

    #[inline]
    fn levels(&self, found: &mut Extremes, bits_of: impl Fn(usize) -> u64) -> [u16; 5] {
        if self.scale.has_gaps() || self.sample.kind == Kind::Signed {
            let values = || (0..self.colors()).map(|index| self.sample.value(bits_of(index)));
            let data = || values().filter(|&value| !self.scale.is_no_data(value));
            if values().any(f64::is_nan) || data().next().is_none() {
                return [0; 5];
            }
            data().for_each(|value| found.meet(value));
        }
        let colors = self.layout.model as usize;
        let mut levels = [FULL; 5];
        if let Some(index) = self.alpha {
            levels[colors] = self.sample.level(bits_of(index));
        }
        if let Meaning::Palette(palette) = &self.meaning {
            levels[..3].copy_from_slice(&palette[bits_of(0) as usize]);
            return levels;
        }
        let alpha = u32::from(levels[colors]);
        for (index, level) in levels[..colors].iter_mut().enumerate() {
            *level = self.scale.level(bits_of(index));
            if self.premultiplied {
                *level = rescale((*level).into(), alpha.max(1));
            }
            if self.meaning == Meaning::MinIsWhite {
                *level = FULL - *level;
            }
        }
        levels
    }
}
