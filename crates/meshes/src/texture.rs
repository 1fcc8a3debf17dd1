//! A model's pictures, which are decoded when a colour is first asked for.

use std::sync::OnceLock;

use crate::error::{Parsed, check};

/// The longest side of a texture.
const LONGEST: usize = 16_384;

struct Pixels {
    width: usize,
    height: usize,
    /// Bytes for each pixel. With fewer than three it is grey.
    channels: usize,
    bytes: Vec<u8>,
}

pub(crate) struct Texture {
    file: Vec<u8>,
    pixels: OnceLock<Option<Pixels>>,
}

impl Texture {
    pub(crate) fn new(file: Vec<u8>) -> Parsed<Self> {
        let is_known = file.starts_with(b"\x89PNG") || file.starts_with(b"\xff\xd8");
        check!(is_known && cfg!(feature = "pictures"), "only PNG and JPEG textures are read");
        Ok(Self { file, pixels: OnceLock::new() })
    }

    pub(crate) fn is_damaged(&self) -> bool {
        matches!(self.pixels.get(), Some(None))
    }

    /// The colour of the nearest texel, with v running down and both axes repeating. A damaged
    /// texture is white.
    pub(crate) fn colour(&self, [u, v]: [f64; 2]) -> [f64; 3] {
        let Some(pixels) = self.pixels.get_or_init(|| decode(&self.file)) else { return [1.0; 3] };
        let texel = |share: f64, side: usize| {
            let share = if share == 1.0 { share } else { share - share.floor() };
            ((share * side as f64) as usize).min(side - 1)
        };
        let at =
            (texel(v, pixels.height) * pixels.width + texel(u, pixels.width)) * pixels.channels;
        let channels = if pixels.channels < 3 { [0; 3] } else { [0, 1, 2] };
        channels.map(|channel| f64::from(pixels.bytes[at + channel]) / 255.0)
    }
}

#[cfg(not(feature = "pictures"))]
fn decode(_: &[u8]) -> Option<Pixels> {
    None
}

#[cfg(feature = "pictures")]
fn decode(file: &[u8]) -> Option<Pixels> {
    // Neither format packs a picture into less than this share of its pixels.
    let is_credible = |width: usize, height: usize| {
        width.max(height) <= LONGEST
            && (1..=file.len().saturating_mul(8200)).contains(&(width * height))
    };
    let (width, height, bytes) = if file.starts_with(b"\x89PNG") {
        let mut decoder = png::Decoder::new(std::io::Cursor::new(file));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().ok()?;
        let (width, height) = (reader.info().width as usize, reader.info().height as usize);
        is_credible(width, height).then_some(())?;
        let mut bytes = vec![0; reader.output_buffer_size()?];
        reader.next_frame(&mut bytes).ok()?;
        (width, height, bytes)
    } else {
        let options = zune_core::options::DecoderOptions::default()
            .set_max_width(LONGEST)
            .set_max_height(LONGEST);
        let mut decoder =
            zune_jpeg::JpegDecoder::new_with_options(std::io::Cursor::new(file), options);
        decoder.decode_headers().ok()?;
        let (width, height) =
            decoder.dimensions().filter(|&(width, height)| is_credible(width, height))?;
        (width, height, decoder.decode().ok()?)
    };
    let channels = bytes.len() / (width * height);
    (channels > 0).then_some(Pixels { width, height, channels, bytes })
}
