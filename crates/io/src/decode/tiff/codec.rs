//! The compressions of TIFF. Each but JPEG and fax streams, so a strip may be as large as the image.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::ZlibDecoder;
use hayro_ccitt::EncodingMode;
use lzma_rust2::XzReader;
use ruzstd::decoding::StreamingDecoder;
use weezl::{BitOrder, LzwStatus};

use super::fax::Fax;
use super::pieces::Pieces;
use super::tag;
use crate::decode::ifd::Directory;
use crate::decode::{DEFLATE_RATIO, LZW_RATIO, Result, jpeg, require_holdable};
use crate::error::Fault;

/// Twice the dictionary of LZMA's highest preset.
const LZMA_MEMORY_KIB: u32 = 128 << 10;

#[derive(Debug)]
pub(super) enum Codec {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstandard,
    Lzma,
    Fax(Fax),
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
    pub(super) fn new(tags: &Directory, shape: ChunkShape) -> Result<Self> {
        let code = tags.number(tag::COMPRESSION)?.unwrap_or(1);
        let fax = |encoding| Ok(Self::Fax(Fax { encoding, unmarked: code == 2 }));
        let name = match code {
            1 => return Ok(Self::None),
            3 if tags.number(tag::GROUP_3_OPTIONS)?.is_some_and(|options| options & 1 == 1) => {
                return fax(EncodingMode::Group3_2D);
            }
            2 | 3 => return fax(EncodingMode::Group3_1D),
            4 => return fax(EncodingMode::Group4),
            5 => return Ok(Self::Lzw),
            7 => {
                require_holdable("a JPEG strip", shape.row_bytes as u64 * shape.height as u64)?;
                return Ok(Self::Jpeg(tags.bytes(tag::JPEG_TABLES)?.unwrap_or_default()));
            }
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            34925 => return Ok(Self::Lzma),
            50000 | 34926 => return Ok(Self::Zstandard),
            6 => "old-style JPEG",
            34712 => "JPEG 2000",
            34887 => "LERC",
            50002 | 52546 => "JPEG XL",
            50001 => "WebP",
            _ => &format!("type {code}"),
        };
        Err(Fault::unsupported(format_args!("TIFF with {name} compression")))
    }

    /// Whether the predictor tag applies.
    pub(super) fn predicts(&self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::Zstandard | Self::Lzma)
    }

    /// The most bytes that one stored byte can stand for.
    pub(super) fn ratio(&self, shape: ChunkShape) -> u64 {
        match self {
            Self::None => 1,
            Self::Lzw => LZW_RATIO,
            Self::Deflate => DEFLATE_RATIO,
            Self::PackBits => 64,
            // Four bytes can repeat one through a block of 128 KiB. LZMA does less.
            Self::Zstandard | Self::Lzma => 1 << 15,
            // A row that repeats the last takes one bit.
            Self::Fax(_) => 8 * shape.row_bytes as u64,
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
            Self::Lzw => {
                // Before TIFF 5, codes were packed from the lowest bit, as the first one shows.
                let decoder = match stored.fill_buf()? {
                    [0, second, ..] if second & 1 == 1 => {
                        weezl::decode::Decoder::new(BitOrder::Lsb, 8)
                    }
                    _ => weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
                };
                Box::new(Lzw { stored, decoder })
            }
            Self::Zstandard => {
                Box::new(Damaging(StreamingDecoder::new(stored).map_err(Fault::damaged)?))
            }
            Self::Lzma => {
                Box::new(Damaging(XzReader::new_mem_limit(stored, false, LZMA_MEMORY_KIB)))
            }
            Self::PackBits => {
                Box::new(Pieces::new(move |run: &mut Vec<u8>| unpack_run(&mut stored, run)))
            }
            Self::Fax(fax) => {
                let mut bytes = Vec::new();
                stored.read_to_end(&mut bytes)?;
                Box::new(fax.open(&bytes, shape)?)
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

/// A decoder whose own errors mean that the data is damaged.
struct Damaging<R>(R);

impl<R: Read> Read for Damaging<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::new(io::ErrorKind::InvalidData, error.to_string()),
        })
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
