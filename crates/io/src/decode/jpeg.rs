//! JPEG, decoded whole. The decoder gives the stored components; their meaning is settled here.

use std::io::{BufRead, Read};

use zune_core::bytestream::ZCursor;
use zune_core::colorspace::ColorSpace;
use zune_core::options::DecoderOptions;
use zune_jpeg::JpegDecoder;

use super::samples::Endian;
use super::{Decoder, Header, Layout, Model, Opened, Orientation, Result, Sink, require_holdable};
use crate::error::Fault;
use crate::store::Store;

const PROGRESSIVE: u8 = 0xc2;

/// The segment that marks a frame of Motion JPEG, for which the decoder has the standard tables.
const MOTION_JPEG: &[u8] = b"\xff\xe0\0\x10AVI1\0\0\0\0\0\0\0\0\0\0";

/// What the marker segments say.
#[derive(Default)]
struct Markers {
    /// The start-of-frame marker and its segment.
    frame: Option<(u8, Vec<u8>)>,
    scans: usize,
    has_huffman_tables: bool,
    has_jfif: bool,
    adobe_transform: Option<u8>,
    orientation: Option<Orientation>,
    icc_pieces: std::collections::BTreeMap<u8, Vec<u8>>,
}

impl Markers {
    /// Walks to the end-of-image marker, since the decoder would pad a truncated file with grey.
    fn read(mut reader: impl BufRead) -> Result<Self> {
        let mut markers = Self::default();
        loop {
            reader.skip_until(0xff)?;
            let mut code = [0xff];
            while code == [0xff] {
                reader.read_exact(&mut code)?;
            }
            match code[0] {
                0xd9 => return Ok(markers),
                // Stuffed bytes, restarts and the start of the image have no segment.
                0 | 1 | 0xd0..=0xd8 => {}
                code => {
                    let mut length = [0; 2];
                    reader.read_exact(&mut length)?;
                    let mut segment = vec![0; u16::from_be_bytes(length).saturating_sub(2).into()];
                    reader.read_exact(&mut segment)?;
                    markers.note(code, segment);
                }
            }
        }
    }

    fn note(&mut self, code: u8, segment: Vec<u8>) {
        match code {
            0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | 0xf7 => {
                self.frame.get_or_insert((code, segment));
            }
            0xc4 => self.has_huffman_tables = true,
            0xda => self.scans += 1,
            0xe0 if segment.starts_with(b"JFIF\0") => self.has_jfif = true,
            0xe1 if segment.starts_with(b"Exif\0\0") => {
                self.orientation.get_or_insert_with(|| Orientation::in_exif(&segment));
            }
            0xe2 => {
                if let Some([index, _, piece @ ..]) = segment.strip_prefix(b"ICC_PROFILE\0") {
                    self.icc_pieces.insert(*index, piece.to_vec());
                }
            }
            0xee if segment.starts_with(b"Adobe") => {
                self.adobe_transform = segment.get(11).copied()
            }
            _ => {}
        }
    }
}

pub(super) fn open(source: &Store) -> Result<Opened> {
    let markers = Markers::read(source.reader(0))?;
    let frame = markers.frame.filter(|(_, frame)| frame.len() >= 9);
    let (code, frame) = frame.ok_or_else(|| Fault::damaged("it has no frame header"))?;
    let model = match (code, frame[0], frame[5]) {
        (0xc9..=0xcf, _, _) => return Err(Fault::unsupported("arithmetic-coded JPEG")),
        (0xc3.., _, _) => return Err(Fault::unsupported("lossless or hierarchical JPEG")),
        (_, 8, 1) => Model::Gray,
        (_, 8, 3) => Model::Rgb,
        (_, 8, 4) => Model::Cmyk,
        (_, 8, count) => {
            return Err(Fault::unsupported(format_args!("JPEG with {count} components")));
        }
        (_, bits, _) => return Err(Fault::unsupported(format_args!("{bits}-bit JPEG"))),
    };
    check_sampling(&frame, code != PROGRESSIVE && markers.scans > 1)?;
    let layout = Layout { model, alpha: false, wide: false };
    let mut header =
        Header::new(Endian::Big.read(&frame[3..5]), Endian::Big.read(&frame[1..3]), layout)?;
    // Every block of 64 pixels takes at least a bit.
    header.require_file_bytes(source, header.pixels() / 512)?;
    // A progressive file also needs two bytes for every coefficient.
    require_holdable(
        "a JPEG",
        source.len() + header.bytes() * if code == PROGRESSIVE { 3 } else { 1 },
    )?;
    header.orientation = markers.orientation.unwrap_or(Orientation::UPRIGHT);
    header.icc = Some(markers.icc_pieces.into_values().flatten().collect());
    let named_rgb = frame[6..].iter().step_by(3).eq(b"RGB");
    let luma_chroma = match (model, markers.adobe_transform) {
        (Model::Gray, _) => false,
        (Model::Rgb, _) if markers.has_jfif && !named_rgb => true,
        (Model::Rgb, transform) => transform.map_or(!named_rgb, |transform| transform != 0),
        (Model::Cmyk, transform) => transform == Some(2),
    };
    Ok(Opened::new(header, Jpeg { luma_chroma, has_huffman_tables: markers.has_huffman_tables }))
}

/// Refuses the rare kinds of subsampling for which the decoder gives wrong pixels or none.
fn check_sampling(frame: &[u8], scan_for_each_component: bool) -> Result<()> {
    let mut factors = frame[7..].iter().step_by(3).map(|byte| (byte >> 4, byte & 15));
    let (across, down) = (frame[7] >> 4, frame[7] & 15);
    let usual = factors
        .all(|(h, v)| h.is_power_of_two() && v.is_power_of_two() && h <= across && v <= down);
    if usual && !(scan_for_each_component && down > 1) {
        return Ok(());
    }
    Err(Fault::unsupported("JPEG with this arrangement of chroma subsampling"))
}

struct Jpeg {
    /// The first three components are YCbCr.
    luma_chroma: bool,
    /// Webcams leave them out.
    has_huffman_tables: bool,
}

impl Decoder for Jpeg {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let mut bytes = Vec::with_capacity(source.len() as usize);
        source.cursor(0).read_to_end(&mut bytes)?;
        if !self.has_huffman_tables {
            bytes.splice(2..2, MOTION_JPEG.iter().copied());
        }
        let samples = header.layout.samples();
        let (mut pixels, _) =
            components(&bytes, header.width as usize, header.height as usize, samples)?;
        drop(bytes);
        for row in pixels.chunks_exact_mut(header.row_bytes()) {
            if self.luma_chroma {
                ycbcr_to_rgb(row, samples);
            }
            if header.layout.model == Model::Cmyk {
                // Adobe stores inks inverted. In YCCK the colour transform undoes that, but for black.
                let first = if self.luma_chroma { 3 } else { 0 };
                row.chunks_exact_mut(4)
                    .flat_map(|pixel| &mut pixel[first..])
                    .for_each(|ink| *ink = !*ink);
            }
            sink(row)?;
        }
        Ok(())
    }
}

/// Decodes a JPEG of at most `width` by `height` pixels to its `samples` interleaved components,
/// with no colour conversion. Also gives the bytes in a row.
pub(super) fn components(
    bytes: &[u8],
    width: usize,
    height: usize,
    samples: usize,
) -> Result<(Vec<u8>, usize)> {
    let failed = |error: zune_jpeg::errors::DecodeErrors| {
        Fault::damaged(error.to_string().trim().trim_matches('"'))
    };
    let options = DecoderOptions::default().set_use_unsafe(false).set_strict_mode(false);
    let options = options.set_max_width(width).set_max_height(height);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers().map_err(failed)?;
    let Some(info) = decoder.info().filter(|info| usize::from(info.components) == samples) else {
        return Err(Fault::damaged("its JPEG data has the wrong number of components"));
    };
    // The decoder reads the Adobe marker as if there were four components, and corrects that later.
    let stored = match (decoder.input_colorspace(), samples) {
        (Some(ColorSpace::CMYK), 3) => ColorSpace::RGB,
        (Some(ColorSpace::YCCK), 3) => ColorSpace::YCbCr,
        (Some(space), _) if space.num_components() == samples => space,
        (_, 1) => ColorSpace::Luma,
        _ => return Err(Fault::unsupported("this JPEG's colour model")),
    };
    decoder.set_options(options.jpeg_set_out_colorspace(stored));
    Ok((decoder.decode().map_err(failed)?, usize::from(info.width) * samples))
}

/// The nearest byte to each number from 0 to 511, and then from −512 on. Comparing takes longer.
static CLAMPED: [u8; 1024] = {
    let (mut table, mut number) = ([0; 1024], 0);
    while number < 512 {
        (table[number], number) = (if number < 255 { number as u8 } else { 255 }, number + 1);
    }
    table
};

/// Converts the first three of every `stride` bytes from full-range BT.601 YCbCr.
pub(super) fn ycbcr_to_rgb(row: &mut [u8], stride: usize) {
    /// What a byte of chroma adds, in 65,536ths.
    const fn times(factor: i32) -> [i32; 256] {
        let (mut table, mut byte) = ([0; 256], 0);
        while byte < 256 {
            (table[byte], byte) = (factor * (byte as i32 - 128), byte + 1);
        }
        table
    }
    static CHROMA: [[i32; 256]; 4] =
        [times(91_881), times(-22_554), times(-46_802), times(116_130)];
    let convert = |pixel: &mut [u8]| {
        let luma = (i32::from(pixel[0]) << 16) + (1 << 15);
        let (blue, red) = (usize::from(pixel[1]), usize::from(pixel[2]));
        let byte = |chroma: i32| CLAMPED[((luma + chroma) >> 16) as usize % CLAMPED.len()];
        pixel[0] = byte(CHROMA[0][red]);
        pixel[1] = byte(CHROMA[1][blue] + CHROMA[2][red]);
        pixel[2] = byte(CHROMA[3][blue]);
    };
    if stride == 3 {
        row.chunks_exact_mut(3).for_each(convert);
    } else {
        row.chunks_exact_mut(stride).for_each(convert);
    }
}
