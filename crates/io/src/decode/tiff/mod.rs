//! The first page of a TIFF or BigTIFF. Strips stream row by row, and tiles a row of tiles at a time.
//!
//! The `tiff` crate decodes a strip whole and reads no palettes, so the structure is read here.

mod codec;
mod pixels;

use std::io::{self, Read};

use super::ifd::{Directory, List};
use super::samples::{Endian, Sample};
use super::{Decoder, Header, Opened, Orientation, Result, Sink, require_holdable};
use crate::error::Fault;
use crate::store::Store;
use codec::{ChunkShape, Codec};
use pixels::Pixels;

mod tag {
    pub(super) const WIDTH: u16 = 256;
    pub(super) const HEIGHT: u16 = 257;
    pub(super) const BITS_PER_SAMPLE: u16 = 258;
    pub(super) const COMPRESSION: u16 = 259;
    pub(super) const PHOTOMETRIC: u16 = 262;
    pub(super) const FILL_ORDER: u16 = 266;
    pub(super) const STRIP_OFFSETS: u16 = 273;
    pub(super) const SAMPLES_PER_PIXEL: u16 = 277;
    pub(super) const ROWS_PER_STRIP: u16 = 278;
    pub(super) const STRIP_SIZES: u16 = 279;
    pub(super) const PLANAR: u16 = 284;
    pub(super) const PREDICTOR: u16 = 317;
    pub(super) const COLOR_MAP: u16 = 320;
    pub(super) const TILE_WIDTH: u16 = 322;
    pub(super) const TILE_HEIGHT: u16 = 323;
    pub(super) const TILE_OFFSETS: u16 = 324;
    pub(super) const TILE_SIZES: u16 = 325;
    pub(super) const EXTRA_SAMPLES: u16 = 338;
    pub(super) const SAMPLE_FORMAT: u16 = 339;
    pub(super) const JPEG_TABLES: u16 = 347;
    pub(super) const YCBCR_SUBSAMPLING: u16 = 530;
    pub(super) const SUBFILE_TYPE: u16 = 254;
    pub(super) const SUB_DIRECTORIES: u16 = 330;
    pub(super) const ICC_PROFILE: u16 = 34675;
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Predictor {
    None,
    Horizontal,
    FloatingPoint,
}

struct Tiff {
    pixels: Pixels,
    codec: Codec,
    predictor: Predictor,
    shape: ChunkShape,
    planar: bool,
    lowest_bit_first: bool,
    offsets: List,
    sizes: Option<List>,
}

pub(super) fn open(source: &Store) -> Result<Opened> {
    let tags = Directory::first(source)?;
    if tags.number(tag::SUBFILE_TYPE)? == Some(1) && tags.list(tag::SUB_DIRECTORIES)?.is_some() {
        // Its first page is only a thumbnail.
        return Err(Fault::unsupported("camera raw (DNG, NEF or the like)"));
    }
    let required =
        |tag| tags.number(tag)?.ok_or_else(|| Fault::damaged(format!("TIFF tag {tag} is missing")));
    let pixels = Pixels::new(&tags, source)?;
    let mut header = Header::new(required(tag::WIDTH)?, required(tag::HEIGHT)?, pixels.layout)?;
    header.orientation = Orientation::in_directory(&tags);
    header.icc = tags.bytes(tag::ICC_PROFILE).ok().flatten();

    let chunk = match tags.number(tag::TILE_WIDTH)? {
        Some(width) => Header::new(width, required(tag::TILE_HEIGHT)?, pixels.layout)?,
        None => {
            let rows = tags.number(tag::ROWS_PER_STRIP)?.unwrap_or(u64::MAX);
            Header::new(header.width.into(), rows.min(header.height.into()), pixels.layout)?
        }
    };
    let planar = pixels.stored > 1 && tags.number(tag::PLANAR)? == Some(2);
    let (width, samples) = (chunk.width as usize, if planar { 1 } else { pixels.stored });
    let row_bytes = (width * samples * pixels.sample.bits).div_ceil(8);
    let shape = ChunkShape { width, height: chunk.height as usize, samples, row_bytes };
    let codec = Codec::new(
        tags.number(tag::COMPRESSION)?.unwrap_or(1),
        tags.bytes(tag::JPEG_TABLES)?,
        shape,
    )?;
    let offsets = tags.list(tag::TILE_OFFSETS)?.or(tags.list(tag::STRIP_OFFSETS)?);
    let tiff = Tiff {
        predictor: predictor(&tags, &codec, pixels.sample)?,
        lowest_bit_first: tags.number(tag::FILL_ORDER)? == Some(2)
            && !matches!(codec, Codec::Jpeg(_)),
        offsets: offsets.ok_or_else(|| Fault::damaged("it has no strips or tiles"))?,
        sizes: tags.list(tag::TILE_SIZES)?.or(tags.list(tag::STRIP_SIZES)?),
        pixels,
        codec,
        shape,
        planar,
    };
    tiff.check_sizes(&header, source)?;
    Ok(Opened::new(header, tiff))
}

fn predictor(tags: &Directory, codec: &Codec, sample: Sample) -> Result<Predictor> {
    match (tags.number(tag::PREDICTOR)?.unwrap_or(1), sample.bits) {
        _ if !matches!(codec, Codec::Lzw | Codec::Deflate) => Ok(Predictor::None),
        (1, _) => Ok(Predictor::None),
        (2, 8 | 16 | 32 | 64) => Ok(Predictor::Horizontal),
        (3, 16 | 32 | 64) => Ok(Predictor::FloatingPoint),
        (code, bits) => {
            Err(Fault::unsupported(format_args!("{bits}-bit TIFF with predictor {code}")))
        }
    }
}

impl Tiff {
    /// The number of chunks across and down, and of planes to read.
    fn counts(&self, header: &Header) -> [u64; 3] {
        [
            (header.width as usize).div_ceil(self.shape.width),
            (header.height as usize).div_ceil(self.shape.height),
            if self.planar { self.pixels.used() } else { 1 },
        ]
        .map(|count| count as u64)
    }

    fn check_sizes(&self, header: &Header, source: &Store) -> Result<()> {
        let [across, down, planes] = self.counts(header);
        let bytes = across * planes * self.shape.row_bytes as u64 * u64::from(header.height);
        header.require_file_bytes(source, bytes / self.codec.ratio(self.shape))?;
        if self.offsets.len < across * down * planes {
            return Err(Fault::damaged("it has too few strips or tiles"));
        }
        require_holdable("a row of tiles", (self.band_rows(header) * header.row_bytes()) as u64)
    }

    /// The rows that are decoded before any is handed on.
    fn band_rows(&self, header: &Header) -> usize {
        if self.shape.width >= header.width as usize {
            1
        } else {
            self.shape.height.min(header.height as usize)
        }
    }

    fn open_chunk<'a>(&self, source: &'a Store, index: u64) -> Result<Box<dyn Read + 'a>> {
        let size = self.sizes.map_or(Ok(u64::MAX), |sizes| sizes.get(source, index))?;
        let stored = source.cursor(self.offsets.get(source, index)?).take(size);
        if self.lowest_bit_first {
            self.codec.open(ReversedBits(stored), self.shape)
        } else {
            self.codec.open(stored, self.shape)
        }
    }

    fn undo_prediction(&self, row: &mut [u8]) {
        let (size, stride) = (self.pixels.sample.bits / 8, self.shape.samples);
        let endian = self.pixels.sample.endian;
        if self.predictor == Predictor::None {
            return;
        }
        if self.predictor == Predictor::Horizontal && size > 1 {
            return match size {
                2 => accumulate::<2>(row, stride, endian),
                4 => accumulate::<4>(row, stride, endian),
                _ => accumulate::<8>(row, stride, endian),
            };
        }
        accumulate::<1>(row, stride, endian);
        if self.predictor == Predictor::FloatingPoint {
            // The row holds every sample's highest byte, then every second byte, and so on.
            for (rank, bytes) in row.to_vec().chunks_exact(row.len() / size).enumerate() {
                let place = if endian == Endian::Big { rank } else { size - 1 - rank };
                row.chunks_exact_mut(size)
                    .zip(bytes)
                    .for_each(|(sample, &byte)| sample[place] = byte);
            }
        }
    }
}

/// Adds to each number of `SIZE` bytes the one that lies `stride` before it.
fn accumulate<const SIZE: usize>(row: &mut [u8], stride: usize, endian: Endian) {
    let numbers = row.as_chunks_mut::<SIZE>().0;
    for index in stride..numbers.len() {
        let sum = endian.read(&numbers[index]).wrapping_add(endian.read(&numbers[index - stride]));
        numbers[index].copy_from_slice(&sum.to_le_bytes()[..SIZE]);
        if endian == Endian::Big {
            numbers[index].reverse();
        }
    }
}

impl Decoder for Tiff {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let [across, down, planes] = self.counts(header);
        let (row_bytes, band_rows) = (header.row_bytes(), self.band_rows(header));
        let chunk_bytes = self.shape.width * header.layout.pixel_bytes();
        let mut band = vec![0; band_rows * row_bytes];
        let mut stored = vec![vec![0; self.shape.row_bytes]; planes as usize];
        for (chunk_row, top) in
            (0..down).zip((0..header.height as usize).step_by(self.shape.height))
        {
            let rows = self.shape.height.min(header.height as usize - top);
            for (column, left) in (0..across).zip((0..row_bytes).step_by(chunk_bytes)) {
                let open =
                    |plane| self.open_chunk(source, (plane * down + chunk_row) * across + column);
                let mut readers = (0..planes).map(open).collect::<Result<Vec<_>>>()?;
                for y in 0..rows {
                    for (reader, row) in readers.iter_mut().zip(&mut stored) {
                        reader.read_exact(row)?;
                        self.undo_prediction(row);
                    }
                    let row = &mut band[y % band_rows * row_bytes..][..row_bytes];
                    self.pixels.convert(
                        &stored,
                        self.planar,
                        &mut row[left..row_bytes.min(left + chunk_bytes)],
                    );
                    if column == across - 1 {
                        sink(row)?;
                    }
                }
            }
        }
        Ok(())
    }
}

struct ReversedBits<R>(R);

impl<R: Read> Read for ReversedBits<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(out)?;
        out[..count].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        Ok(count)
    }
}
