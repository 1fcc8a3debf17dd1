//! A mask's levels as a PNG.

use std::io::{Error, Result, Write};

use bluegibbs_rank::Mask;
use png::{BitDepth, ColorType, Compression, Encoder};

/// The colour types with one to four samples a pixel.
const COLOUR_TYPES: [ColorType; Mask::MAX_CHANNELS] =
    [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba];

pub(super) fn write(file: &mut impl Write, mask: &Mask, bits: u8) -> Result<()> {
    let mut encoder = Encoder::new(file, mask.width(), mask.height());
    encoder.set_color(COLOUR_TYPES[mask.channels() - 1]);
    encoder.set_depth(if bits == 8 { BitDepth::Eight } else { BitDepth::Sixteen });
    // Noise with a flat histogram hardly compresses.
    encoder.set_compression(Compression::NoCompression);
    let mut image = encoder.write_header()?;
    let (mut rows, mut row) = (image.stream_writer()?, Vec::new());
    let mut levels = mask.levels(bits.into()).map_err(Error::other)?;
    for _ in 0..mask.height() {
        row.clear();
        for level in levels.by_ref().take(mask.width() as usize * mask.channels()) {
            row.extend_from_slice(&level.to_be_bytes()[usize::from(bits == 8)..]);
        }
        rows.write_all(&row)?;
    }
    rows.finish()?;
    Ok(image.finish()?)
}
