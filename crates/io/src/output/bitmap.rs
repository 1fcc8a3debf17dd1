//! Pictures whose pixels are numbers in a palette: PNG, BMP and PBM, written row by row.

use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use png::{BitDepth, ColorType};

use super::buffer::Shared;
use super::png_rows::PngRows;
use super::{BUFFER_BYTES, Buffer, Finished, Handle, Result, Stream};
use crate::error::{Fault, require};
use crate::{AtomicFile, Color, Error};

#[derive(Clone, Copy)]
enum Format {
    Png,
    Bmp,
    Pbm,
}

impl Format {
    fn of(path: &Path) -> crate::Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("bmp") => Ok(Self::Bmp),
            Some("pbm") => Ok(Self::Pbm),
            _ => Err(Error::Invalid(format!(
                "a dithered picture's file ends in .png, .bmp or .pbm, and {} does not",
                path.display()
            ))),
        }
    }
}

/// An open destination of a [`Dither`](crate::Dither).
#[doc(hidden)]
pub struct Bitmap {
    name: String,
    format: Format,
    file: Option<AtomicFile>,
    out: Box<dyn Handle>,
}

impl Bitmap {
    /// Opens the temporary file. The extension picks the format.
    pub fn create(path: &Path) -> crate::Result<Self> {
        let (name, format) = (path.display().to_string(), Format::of(path)?);
        let file = AtomicFile::create(path)?;
        let out = Box::new(file.handle().map_err(|cause| Fault::Io(cause).writing(&name))?);
        Ok(Self { name, format, file: Some(file), out })
    }

    /// The same without a file, and the buffer that gets its bytes.
    pub fn in_memory(name: &str) -> crate::Result<(Self, Buffer)> {
        let (format, shared) = (Format::of(Path::new(name))?, Shared::default());
        let out = Box::new(shared.clone());
        Ok((Self { name: name.into(), format, file: None, out }, Buffer(shared)))
    }

    /// With `has_clear`, the number after the last colour's stands for a transparent pixel.
    pub(crate) fn begin(
        self,
        size: [u32; 2],
        colors: &[Color],
        has_clear: bool,
    ) -> crate::Result<BitmapWriter> {
        let Self { name, format, file, out } = self;
        let numbers = (0..=u8::MAX).take(colors.len());
        let lightest = numbers.max_by_key(|&at| colors[usize::from(at)].luma()).unwrap_or(0);
        let code = |number: usize| match format {
            Format::Png => number as u8,
            Format::Bmp => {
                if number < colors.len() {
                    number as u8
                } else {
                    lightest
                }
            }
            Format::Pbm => u8::from(number < colors.len() && number != lightest.into()),
        };
        let started = match format {
            Format::Png => start_png(out, size, colors, has_clear),
            Format::Bmp => start_bmp(out, size, colors),
            Format::Pbm => start_pbm(out, size, colors),
        };
        let (rows, depth) = started.map_err(|fault| fault.writing(&name))?;
        let codes = std::array::from_fn(code);
        Ok(BitmapWriter { name, file, rows, depth, codes, packed: Vec::new() })
    }
}

enum Rows {
    Png(Box<PngRows>),
    /// From the bottom up, as the firmware of panels expects. The next row ends at `end`.
    Bmp {
        out: Box<dyn Handle>,
        end: u64,
    },
    Pbm(BufWriter<Box<dyn Handle>>),
}

fn start_png(out: Stream, size: [u32; 2], colors: &[Color], has_clear: bool) -> Result<(Rows, u8)> {
    let entries = colors.len() + usize::from(has_clear);
    let depths = [BitDepth::One, BitDepth::Two, BitDepth::Four];
    let depth =
        depths.into_iter().find(|&bits| entries <= 1 << bits as u8).unwrap_or(BitDepth::Eight);
    let mut header = png::Encoder::new(BufWriter::new(out), size[0], size[1]);
    header.set_depth(depth);
    let greys = (0..=u8::MAX).step_by(255 / ((1 << depth as u8) - 1));
    if !has_clear && colors.iter().copied().eq(greys.map(|grey| Color::new(grey, grey, grey))) {
        header.set_color(ColorType::Grayscale);
    } else {
        let palette = colors.iter().chain(has_clear.then_some(&Color::WHITE));
        header.set_color(ColorType::Indexed);
        header.set_palette(Vec::from_iter(palette.flat_map(|color| color.rgb())));
        if has_clear {
            header.set_trns([vec![u8::MAX; colors.len()], vec![0]].concat());
        }
    }
    Ok((Rows::Png(Box::new(PngRows::new(header)?)), depth as u8))
}

fn start_bmp(mut out: Box<dyn Handle>, size: [u32; 2], colors: &[Color]) -> Result<(Rows, u8)> {
    const INFO_BYTES: u32 = 40;
    const PIXELS_PER_METRE: u32 = 3780;
    let depth: u8 = [1, 4].into_iter().find(|bits| colors.len() <= 1 << bits).unwrap_or(8);
    let (entries, [width, height]) = (1u32 << depth, size);
    let start = 14 + INFO_BYTES + 4 * entries;
    let end = u64::from(start)
        + u64::from((width * u32::from(depth)).div_ceil(32) * 4) * u64::from(height);
    let length = u32::try_from(end).map_err(|_| Fault::TooLarge("a BMP may hold 4 GiB".into()))?;
    let (planes_and_depth, uncompressed) = (1 | u32::from(depth) << 16, 0);
    let file = [length, 0, start];
    let info = [INFO_BYTES, width, height, planes_and_depth, uncompressed, length - start];
    let rest = [PIXELS_PER_METRE, PIXELS_PER_METRE, entries, 0];
    let palette = colors
        .iter()
        .map(|color| u32::from_be_bytes([0, color.rgb()[0], color.rgb()[1], color.rgb()[2]]));
    let words = file.into_iter().chain(info).chain(rest).chain(palette);
    let mut header = Vec::from_iter(b"BM".iter().copied().chain(words.flat_map(u32::to_le_bytes)));
    header.resize(start as usize, 0);
    out.write_all(&header)?;
    Ok((Rows::Bmp { out, end }, depth))
}

fn start_pbm(out: Box<dyn Handle>, size: [u32; 2], colors: &[Color]) -> Result<(Rows, u8)> {
    require!(
        colors.len() == 2,
        "a .pbm holds 2 colours, not {}; write a .png or .bmp",
        colors.len()
    );
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
    write!(out, "P4\n{} {}\n", size[0], size[1])?;
    Ok((Rows::Pbm(out), 1))
}

pub(crate) struct BitmapWriter {
    name: String,
    file: Option<AtomicFile>,
    rows: Rows,
    depth: u8,
    /// What the file holds for each number.
    codes: [u8; 256],
    packed: Vec<u8>,
}

impl BitmapWriter {
    pub(crate) fn push(&mut self, numbers: &[u8]) -> crate::Result<()> {
        match self.depth {
            1 => self.pack::<8>(numbers),
            2 => self.pack::<4>(numbers),
            4 => self.pack::<2>(numbers),
            _ => self.pack::<1>(numbers),
        }
        self.write_packed().map_err(|fault| fault.writing(&self.name))
    }

    /// Puts `N` pixels in each byte, from its highest bit.
    fn pack<const N: usize>(&mut self, numbers: &[u8]) {
        let byte = |numbers: &[u8]| {
            let shifted = |(at, &number)| self.codes[usize::from(number)] << (8 / N * (N - 1 - at));
            numbers.iter().enumerate().map(shifted).fold(0u8, |byte, bits| byte | bits)
        };
        let (whole, rest) = numbers.as_chunks::<N>();
        self.packed.clear();
        self.packed.extend(whole.iter().map(|numbers| byte(numbers)));
        self.packed.extend((!rest.is_empty()).then(|| byte(rest)));
    }

    fn write_packed(&mut self) -> Result<()> {
        match &mut self.rows {
            Rows::Png(rows) => rows.push(&self.packed),
            Rows::Pbm(out) => Ok(out.write_all(&self.packed)?),
            Rows::Bmp { out, end } => {
                self.packed.resize(self.packed.len().next_multiple_of(4), 0);
                *end -= self.packed.len() as u64;
                out.seek(SeekFrom::Start(*end))?;
                Ok(out.write_all(&self.packed)?)
            }
        }
    }

    pub(crate) fn finish(mut self) -> crate::Result<Finished> {
        let ended = match self.rows {
            Rows::Png(rows) => rows.finish(),
            Rows::Pbm(mut out) => out.flush().map_err(Fault::Io),
            Rows::Bmp { .. } => Ok(()),
        };
        let synced =
            ended.and_then(|()| Ok(self.file.iter_mut().try_for_each(AtomicFile::sync)?));
        synced.map_err(|fault| fault.writing(&self.name))?;
        Ok(Finished(self.file.into_iter().collect()))
    }
}
