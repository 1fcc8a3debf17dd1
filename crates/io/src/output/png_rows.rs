//! The pixels of a PNG, row by row. The `png` crate's own stream writer loses errors in its last
//! chunks.

use std::io::{self, BufWriter, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use png::{EncodingError, chunk};

use super::{BUFFER_BYTES, Result, Stream};
use crate::error::Fault;

/// Dots leave long runs of the background, which a filter would only break up.
const NO_FILTER: u8 = 0;

pub(super) struct PngRows {
    chunks: png::Writer<BufWriter<Stream>>,
    compressor: ZlibEncoder<Vec<u8>>,
}

impl From<EncodingError> for Fault {
    fn from(error: EncodingError) -> Self {
        match error {
            EncodingError::IoError(error) => Self::Io(error),
            other => Self::Io(io::Error::other(other)),
        }
    }
}

impl PngRows {
    pub(super) fn new(header: png::Encoder<BufWriter<Stream>>) -> Result<Self> {
        let compressor = ZlibEncoder::new(Vec::new(), Compression::fast());
        Ok(Self { chunks: header.write_header()?, compressor })
    }

    pub(super) fn push(&mut self, row: &[u8]) -> Result<()> {
        self.compressor.write_all(&[NO_FILTER])?;
        self.compressor.write_all(row)?;
        let compressed = self.compressor.get_mut();
        if compressed.len() >= BUFFER_BYTES {
            self.chunks.write_chunk(chunk::IDAT, compressed)?;
            compressed.clear();
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<()> {
        self.chunks.write_chunk(chunk::IDAT, &self.compressor.finish()?)?;
        Ok(self.chunks.finish()?)
    }
}
