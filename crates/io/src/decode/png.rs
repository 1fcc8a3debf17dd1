//! PNG, row by row. The passes of an interlaced file wait in a store.

use std::io::{BufReader, Read, Seek};

use png::{BitDepth, DecodingError, Transformations};

use super::samples::Endian;
use super::{
    DEFLATE_RATIO, Decoder, Header, Layout, Opened, Orientation, REORDER_BUDGET, Result, Sink,
};
use crate::Error;
use crate::color::{Encoding, Transfer};
use crate::error::Fault;
use crate::store::{Cursor, Store};

type Reader<'a> = png::Reader<BufReader<Cursor<'a>>>;

/// The Adam7 passes: first column, first row, and the steps between columns and between rows.
const PASSES: [[usize; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];

impl From<DecodingError> for Fault {
    fn from(error: DecodingError) -> Self {
        match error {
            DecodingError::IoError(error) => Self::Io(error),
            DecodingError::LimitsExceeded => {
                Self::TooLarge("its metadata takes over 64 MiB".to_owned())
            }
            other => Self::damaged(other),
        }
    }
}

fn start(source: &Store) -> Result<Reader<'_>> {
    let mut decoder = png::Decoder::new(source.reader(0));
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let info = decoder.read_header_info()?;
    let header = Header::new(info.width.into(), info.height.into(), Layout::RGBA)?;
    header.require_file_bytes(
        source,
        header.pixels() * info.bits_per_pixel() as u64 / 8 / DEFLATE_RATIO,
    )?;
    Ok(decoder.read_info()?)
}

pub(super) fn open(source: &Store) -> Result<Opened> {
    let reader = start(source)?;
    let (color, depth) = reader.output_color_type();
    let info = reader.info();
    let layout = Layout::with_samples(color.samples(), depth == BitDepth::Sixteen);
    let mut header = Header::new(info.width.into(), info.height.into(), layout)?;
    if info.color_type != png::ColorType::Indexed {
        header.largest_sample = u16::MAX >> (16 - info.bit_depth as u8);
    }
    // Each description of colour overrules the ones after it.
    let coded = info.coding_independent_code_points.and_then(|code| {
        Encoding::coded(
            code.color_primaries,
            code.transfer_function,
            !code.is_video_full_range_image,
        )
    });
    match (coded, &info.icc_profile, info.srgb) {
        (Some(encoding), ..) => header.encoding = encoding,
        (_, Some(profile), _) => header.icc = Some(profile.to_vec()),
        (.., Some(_)) => {}
        _ => header.encoding = gamma_and_chromaticities(info),
    }
    header.orientation =
        exif(source).map_or(Orientation::UPRIGHT, |exif| Orientation::in_exif(&exif));
    Ok(Opened::new(header, Png))
}

fn gamma_and_chromaticities(info: &png::Info) -> Encoding {
    let real = |number: png::ScaledFloat| f64::from(number.into_scaled()) / 1e5;
    let mut encoding = Encoding::SRGB;
    // Programs write a gamma of 1/2.2 when they mean sRGB.
    let exponent = info.gama_chunk.map(|gamma| 1.0 / real(gamma));
    if let Some(exponent @ (0.1..2.15 | 2.25..=10.0)) = exponent {
        encoding.transfer = Transfer::Power(exponent);
    }
    if let Some(png::SourceChromaticities { red, green, blue, white }) = info.chrm_chunk {
        encoding.primaries = [red, green, blue, white].map(|(x, y)| [real(x), real(y)]);
    }
    encoding
}

/// The `eXIf` chunk, which some programs put after the pixels.
fn exif(source: &Store) -> Option<Vec<u8>> {
    let (mut reader, mut head) = (source.reader(8), [0; 8]);
    loop {
        reader.read_exact(&mut head).ok()?;
        let length = Endian::Big.read(&head[..4]);
        match &head[4..] {
            b"eXIf" => {
                return source.bytes_at(reader.stream_position().ok()?, length.min(1 << 24)).ok();
            }
            b"IEND" => return None,
            _ => reader.seek_relative(length as i64 + 4).ok()?,
        }
    }
}

struct Png;

impl Decoder for Png {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let mut reader = start(source)?;
        let interlaced = reader.info().interlaced;
        let mut decode = |sink: Sink| {
            while let Some(row) = reader.next_row()? {
                sink(row.data())?;
            }
            Ok(())
        };
        if !interlaced {
            return decode(sink);
        }
        let mut passes = Store::new(header.bytes(), REORDER_BUDGET)?;
        decode(&mut |row| Ok(passes.append(row)?))?;
        interleave(header, &passes, sink)
    }
}

fn interleave(header: &Header, passes: &Store, sink: Sink) -> Result<()> {
    let (width, height) = (header.width as usize, header.height as usize);
    let pixel = header.layout.pixel_bytes();
    let (mut row, mut piece) = (vec![0; header.row_bytes()], vec![0; header.row_bytes()]);
    for y in 0..height {
        let mut pass_start = 0;
        for [left, top, across, down] in PASSES {
            let piece = &mut piece[..width.saturating_sub(left).div_ceil(across) * pixel];
            let piece_bytes = piece.len() as u64;
            if y % down == top {
                passes
                    .read_at(pass_start + (y / down) as u64 * piece_bytes, piece)
                    .map_err(Error::Scratch)?;
                let targets = row.chunks_exact_mut(pixel).skip(left).step_by(across);
                targets
                    .zip(piece.chunks_exact(pixel))
                    .for_each(|(to, from)| to.copy_from_slice(from));
            }
            pass_start += height.saturating_sub(top).div_ceil(down) as u64 * piece_bytes;
        }
        sink(&row)?;
    }
    Ok(())
}
