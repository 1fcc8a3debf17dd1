//! The picture in a TIFF or BigTIFF. Strips stream row by row, and tiles a row of tiles at a time.
//!
//! The `tiff` crate decodes a strip whole and reads no palettes, so the structure is read here.

mod codec;
mod fax;
mod pages;
mod pieces;
mod pixels;
mod predictor;
mod scale;
mod ycbcr;

use std::io::{self, Read};

use super::ifd::{Directory, List};
use super::range::Extremes;
use super::{Decoder, Header, Opened, Orientation, Range, Result, Sink, require_holdable};
use crate::error::Fault;
use crate::store::Store;
use codec::{ChunkShape, Codec};
use pixels::Pixels;
use predictor::Predictor;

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
    pub(super) const OLD_SUBFILE_TYPE: u16 = 255;
    pub(super) const GROUP_3_OPTIONS: u16 = 292;
    pub(super) const WHITE_POINT: u16 = 318;
    pub(super) const PRIMARIES: u16 = 319;
    pub(super) const LEAST_SAMPLE: u16 = 340;
    pub(super) const GREATEST_SAMPLE: u16 = 341;
    pub(super) const YCBCR_COEFFICIENTS: u16 = 529;
    pub(super) const REFERENCE_BLACK_WHITE: u16 = 532;
    pub(super) const GDAL_NO_DATA: u16 = 42113;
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

pub(super) fn open(source: &Store, range: Option<Range>) -> Result<Opened> {
    let (picture, mask) = pages::choose(source)?;
    let picture = open_page(&picture, source, range)?;
    Ok(match mask {
        Some(mask) => pages::masked(picture, open_page(&mask, source, None)?),
        None => picture,
    })
}

fn open_page(tags: &Directory, source: &Store, range: Option<Range>) -> Result<Opened> {
    let required =
        |tag| tags.number(tag)?.ok_or_else(|| Fault::damaged(format!("TIFF tag {tag} is missing")));
    let pixels = Pixels::new(tags, source, range)?;
    let mut header = Header::new(required(tag::WIDTH)?, required(tag::HEIGHT)?, pixels.layout)?;
    header.orientation = Orientation::in_directory(tags);
    header.icc = tags.bytes(tag::ICC_PROFILE).ok().flatten();
    if let Some(([xr, yr, xg, yg, xb, yb], white)) =
        tags.reals(tag::PRIMARIES).zip(tags.reals(tag::WHITE_POINT))
    {
        header.encoding.primaries = [[xr, yr], [xg, yg], [xb, yb], white];
    }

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
    let codec = Codec::new(tags, shape)?;
    let offsets = tags.list(tag::TILE_OFFSETS)?.or(tags.list(tag::STRIP_OFFSETS)?);
    let tiff = Tiff {
        predictor: if codec.predicts() {
            Predictor::new(tags, pixels.sample)?
        } else {
            Predictor::None
        },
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
        let chunks = across * down * planes;
        let bytes = across * planes * self.shape.row_bytes as u64 * u64::from(header.height);
        let subsampling = if self.pixels.chroma_block().is_some() { 3 } else { 1 };
        let least = bytes / self.codec.ratio(self.shape) / subsampling;
        if let Err(fault) = header.require_file_bytes(source, least) {
            // Only the chunks that are stored take room.
            let mut stored = 0;
            for index in 0..chunks {
                stored += u64::from(!self.is_left_out(source, index).unwrap_or(false));
                if stored.saturating_sub(1) * least.div_ceil(chunks) > source.len()
                    || stored == chunks
                {
                    return Err(fault);
                }
            }
        }
        if self.offsets.len < chunks {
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

    /// GDAL's sparse files leave out the chunks that hold nothing.
    fn is_left_out(&self, source: &Store, index: u64) -> Result<bool> {
        Ok(self.offsets.get(source, index)? == 0 && self.size(source, index)? == 0)
    }

    fn size(&self, source: &Store, index: u64) -> Result<u64> {
        self.sizes.map_or(Ok(u64::MAX), |sizes| sizes.get(source, index))
    }

    fn open_chunk<'a>(&self, source: &'a Store, index: u64) -> Result<Option<Box<dyn Read + 'a>>> {
        if self.is_left_out(source, index)? {
            return Ok(None);
        }
        let stored =
            source.cursor(self.offsets.get(source, index)?).take(self.size(source, index)?);
        let rows = if self.lowest_bit_first {
            self.codec.open(ReversedBits(stored), self.shape)
        } else {
            self.codec.open(stored, self.shape)
        }?;
        Ok(Some(match self.pixels.chroma_block() {
            Some(block) => Box::new(ycbcr::spread(rows, block, self.shape.width)),
            None => rows,
        }))
    }
}

impl Decoder for Tiff {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        self.pixels.scale.check(self.measured_rows(header, source, sink)?)
    }

    fn greatest_float(&self, header: &Header, source: &Store) -> Result<Option<f64>> {
        let measure = || Ok(self.measured_rows(header, source, &mut |_| Ok(()))?.greatest);
        self.pixels.is_unit_brightness().then(measure).transpose()
    }
}

impl Tiff {
    fn measured_rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<Extremes> {
        let [across, down, planes] = self.counts(header);
        let (row_bytes, band_rows) = (header.row_bytes(), self.band_rows(header));
        let chunk_bytes = self.shape.width * header.layout.pixel_bytes();
        let mut band = vec![0; band_rows * row_bytes];
        let mut stored = vec![vec![0; self.shape.row_bytes]; planes as usize];
        let mut found = Extremes::NONE;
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
                        let Some(reader) = reader else {
                            row.fill(0);
                            continue;
                        };
                        reader.read_exact(row)?;
                        self.predictor.undo(row, self.pixels.sample, self.shape.samples);
                    }
                    let row = &mut band[y % band_rows * row_bytes..][..row_bytes];
                    let part = &mut row[left..row_bytes.min(left + chunk_bytes)];
                    if readers.iter().all(Option::is_none) && self.pixels.is_zero_when_left_out() {
                        part.fill(0);
                    } else {
                        self.pixels.convert(&stored, self.planar, part, &mut found);
                    }
                    if column == across - 1 {
                        sink(row)?;
                    }
                }
            }
        }
        Ok(found)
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
