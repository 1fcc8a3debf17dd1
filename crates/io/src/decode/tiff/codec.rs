//! The compressions of TIFF. Each but JPEG streams, so a strip may be as large as the image.

use std::io::{self, BufRead, BufReader, Bytes, Read};

use fax::decoder::{DecodeStatus, Group4Decoder};
use flate2::bufread::ZlibDecoder;
use weezl::{BitOrder, LzwStatus};

use crate::decode::{DEFLATE_RATIO, LZW_RATIO, Result, jpeg, require_holdable};
use crate::error::Fault;

#[derive(Debug)]
pub(super) enum Codec {
    None,
    Lzw,
    Deflate,
    PackBits,
    Group4,
    /// With the tables that every chunk shares.
    Jpeg(Vec<u8>),
}

/// The size of a strip or tile.
#[derive(Clone, Copy, Debug)]
pub(super) struct ChunkShape {
    pub width: usize,
    pub height: usize,
    /// For each pixel: 1 in a planar file.
    pub samples: usize,
    pub row_bytes: usize,
}

impl Codec {
    pub(super) fn new(code: u64, jpeg_tables: Option<Vec<u8>>, shape: ChunkShape) -> Result<Self> {
        let name = match code {
            1 => return Ok(Self::None),
            4 if shape.width <= u16::MAX.into() => return Ok(Self::Group4),
            5 => return Ok(Self::Lzw),
            7 => {
                require_holdable("a JPEG strip", shape.row_bytes as u64 * shape.height as u64)?;
                return Ok(Self::Jpeg(jpeg_tables.unwrap_or_default()));
            }
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            2 | 3 => "Group 3 fax",
            4 => "rows of over 65535 pixels in Group 4 fax",
            6 => "old-style JPEG",
            34712 => "JPEG 2000",
            34925 => "LZMA",
            50000 => "Zstandard",
            50001 => "WebP",
            _ => &format!("type {code}"),
        };
        Err(Fault::unsupported(format_args!("TIFF with {name} compression")))
    }

    /// The most bytes that one stored byte can stand for.
    pub(super) fn ratio(&self, shape: ChunkShape) -> u64 {
        match self {
            Self::None => 1,
            Self::Lzw => LZW_RATIO,
            Self::Deflate => DEFLATE_RATIO,
            Self::PackBits => 64,
            // A row that repeats the last takes one bit.
            Self::Group4 => 8 * shape.row_bytes as u64,
            Self::Jpeg(_) => 512 * shape.samples as u64,
        }
    }

    /// Wraps the stored bytes of a chunk in a reader of its rows.
    pub(super) fn open<'a>(
        &self,
        stored: impl Read + 'a,
        shape: ChunkShape,
    ) -> Result<Box<dyn Read + 'a>> {
        let mut stored = BufReader::new(stored);
        Ok(match self {
            Self::None => Box::new(stored),
            Self::Deflate => Box::new(ZlibDecoder::new(stored)),
            Self::Lzw => Box::new(Lzw {
                stored,
                decoder: weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
            }),
            Self::PackBits => {
                Box::new(Pieces::new(move |run: &mut Vec<u8>| unpack_run(&mut stored, run)))
            }
            Self::Group4 => {
                let mut decoder = Group4Decoder::new(stored.bytes(), shape.width as u16)?;
                Box::new(Pieces::new(move |row: &mut Vec<u8>| fax_row(&mut decoder, shape, row)))
            }
            Self::Jpeg(tables) => {
                let mut bytes = tables.strip_suffix(&[0xff, 0xd9]).unwrap_or(tables).to_vec();
                if !bytes.is_empty() {
                    // The chunk's own start-of-image marker would be a second one.
                    stored.read_exact(&mut [0; 2])?;
                }
                stored.read_to_end(&mut bytes)?;
                let (pixels, row_bytes) =
                    jpeg::components(&bytes, shape.width, shape.height, shape.samples)?;
                if row_bytes != shape.row_bytes {
                    return Err(Fault::damaged("its JPEG data does not match its strips or tiles"));
                }
                Box::new(io::Cursor::new(pixels))
            }
        })
    }
}

struct Lzw<R> {
    stored: R,
    decoder: weezl::decode::Decoder,
}

impl<R: BufRead> Read for Lzw<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let result = self.decoder.decode_bytes(self.stored.fill_buf()?, out);
            self.stored.consume(result.consumed_in);
            match result.status {
                // What follows the last row need not be valid, so errors wait until they matter.
                _ if result.consumed_out > 0 => return Ok(result.consumed_out),
                Ok(LzwStatus::Ok) => {}
                Ok(_) => return Ok(0),
                Err(error) => {
                    return Err(io::Error::new(io::ErrorKind::InvalidData, error.to_string()));
                }
            }
        }
    }
}

/// Reads from a function that fills an empty buffer with the next piece.
struct Pieces<F> {
    refill: F,
    piece: io::Cursor<Vec<u8>>,
}

impl<F> Pieces<F> {
    fn new(refill: F) -> Self {
        Self { refill, piece: io::Cursor::default() }
    }
}

impl<F: FnMut(&mut Vec<u8>) -> io::Result<()>> Read for Pieces<F> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.piece.fill_buf()?.is_empty() {
            self.piece.set_position(0);
            self.piece.get_mut().clear();
            (self.refill)(self.piece.get_mut())?;
        }
        self.piece.read(out)
    }
}

fn unpack_run(stored: &mut impl Read, run: &mut Vec<u8>) -> io::Result<()> {
    let mut byte = [0];
    stored.read_exact(&mut byte)?;
    match usize::from(byte[0]) {
        code @ ..128 => {
            run.resize(code + 1, 0);
            stored.read_exact(run)
        }
        128 => Ok(()),
        code => stored.read_exact(&mut byte).map(|()| run.resize(257 - code, byte[0])),
    }
}

fn fax_row<R: BufRead>(
    decoder: &mut Group4Decoder<Bytes<R>>,
    shape: ChunkShape,
    row: &mut Vec<u8>,
) -> io::Result<()> {
    let status = decoder
        .advance()
        .map_err(|error| io::Error::new(io::ErrorKind::InvalidData, error.to_string()))?;
    if status == DecodeStatus::End {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    row.resize(shape.row_bytes, 0);
    // Runs alternate, and start with zeros.
    for run in decoder.transition().chunks(2) {
        let end = run.get(1).map_or(shape.width, |&end| shape.width.min(end.into()));
        (usize::from(run[0])..end).for_each(|x| row[x / 8] |= 0x80 >> (x % 8));
    }
    Ok(())
}
