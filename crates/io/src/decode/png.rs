//! PNG, row by row. The passes of an interlaced file wait in a store.

use std::io::BufReader;

use png::{BitDepth, DecodingError, Transformations};

use super::{
    DEFLATE_RATIO, Decoder, Header, Layout, Opened, Orientation, REORDER_BUDGET, Result, Sink,
};
use crate::Error;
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
    header.icc = info.icc_profile.as_deref().map(<[u8]>::to_vec);
    header.orientation =
        info.exif_metadata.as_deref().map_or(Orientation::UPRIGHT, Orientation::in_exif);
    Ok(Opened::new(header, Png))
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
