//! WebP, decoded whole. Of an animation, the first frame.

use image_webp::{DecodingError, WebPDecoder};

use super::samples::Endian;
use super::{Decoder, Header, Layout, Opened, Orientation, Result, Sink, require_holdable};
use crate::error::Fault;
use crate::store::Store;

const MAX_METADATA_BYTES: usize = 1 << 24;

impl From<DecodingError> for Fault {
    fn from(error: DecodingError) -> Self {
        match error {
            DecodingError::IoError(error) => Self::Io(error),
            other => Self::damaged(other),
        }
    }
}

pub(super) fn open(source: &Store) -> Result<Opened> {
    if Endian::Little.read(&source.bytes_at(4, 4)?) + 8 > source.len() {
        return Err(Fault::truncated());
    }
    let mut decoder = WebPDecoder::new(source.reader(0))?;
    decoder.set_memory_limit(MAX_METADATA_BYTES);
    let (width, height) = decoder.dimensions();
    let layout = Layout { alpha: decoder.has_alpha(), ..Layout::RGBA };
    let mut header = Header::new(width.into(), height.into(), layout)?;
    require_holdable("a WebP", 8 * header.pixels())?;
    header.icc = decoder.icc_profile().ok().flatten();
    if let Ok(Some(exif)) = decoder.exif_metadata() {
        header.orientation = Orientation::in_exif(&exif);
    }
    Ok(Opened::new(header, WebP))
}

struct WebP;

impl Decoder for WebP {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let mut pixels = vec![0; header.bytes() as usize];
        WebPDecoder::new(source.reader(0))?.read_image(&mut pixels)?;
        pixels.chunks_exact(header.row_bytes()).try_for_each(sink)
    }
}
