//! Image decoders. Each reads a header, and can then stream the rows any number of times.

mod bmp;
mod format;
mod geotiff;
mod gif;
mod ifd;
mod jpeg;
mod npy;
mod orientation;
mod png;
mod pnm;
mod range;
mod raw;
mod samples;
mod tiff;
mod webp;

use crate::color::Encoding;
use crate::error::Fault;
use crate::store::Store;
pub use format::ImageFormat;
pub(crate) use geotiff::georeference;
use orientation::Orientation;
pub(crate) use range::Range;
pub use raw::PixelSample;
pub(crate) use raw::Raw;

type Result<T> = std::result::Result<T, Fault>;

/// Receives rows of pixels, from the first stored to the last.
type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

const MAX_SIDE: u32 = 1 << 20;
/// With this limit, sums of 16-bit tones are exact in an `f64`.
const MAX_PIXELS: u64 = 1 << 34;
/// The most that a format which cannot stream may decode at once.
const MAX_HELD_BYTES: u64 = if usize::BITS > 32 { 1 << 31 } else { 1 << 30 };
/// Rows that must be reordered wait in memory up to this size, and in a scratch file beyond it.
const REORDER_BUDGET: usize = 2 << 20;
/// The most bytes that one compressed byte can stand for.
const DEFLATE_RATIO: u64 = 1032;
const LZW_RATIO: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Gray = 1,
    Rgb = 3,
    /// Amounts of ink: 0 is bare paper.
    Cmyk = 4,
}

/// The form of a decoded pixel: the model's samples, then perhaps alpha, not premultiplied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub model: Model,
    pub alpha: bool,
    /// Samples are big-endian 16-bit numbers instead of bytes.
    pub wide: bool,
}

impl Layout {
    const RGBA: Self = Self { model: Model::Rgb, alpha: true, wide: false };

    /// Grey, grey and alpha, RGB, or RGB and alpha, for 1 to 4 samples.
    fn with_samples(samples: usize, wide: bool) -> Self {
        let model = if samples < 3 { Model::Gray } else { Model::Rgb };
        Self { model, alpha: samples.is_multiple_of(2), wide }
    }

    fn samples(self) -> usize {
        self.model as usize + usize::from(self.alpha)
    }

    pub(crate) fn pixel_bytes(self) -> usize {
        self.samples() << u8::from(self.wide)
    }
}

/// An image as it is stored, before it is turned upright.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    width: u32,
    height: u32,
    orientation: Orientation,
    pub layout: Layout,
    /// The stored number that decodes to the brightest level.
    largest_sample: u16,
    pub icc: Option<Vec<u8>>,
    /// What the file says about its colours if it has no usable profile.
    pub encoding: Encoding,
}

impl Header {
    /// Refuses an empty image, and one past the limits.
    fn new(width: u64, height: u64, layout: Layout) -> Result<Self> {
        if width == 0 || height == 0 {
            return Err(Fault::damaged(format!("its size is {width}x{height} pixels")));
        }
        if width.max(height) > MAX_SIDE.into() || width * height > MAX_PIXELS {
            return Err(Fault::TooLarge(format!(
                "it has {width}x{height} pixels, and the limits are {MAX_SIDE} a side and {MAX_PIXELS} in all"
            )));
        }
        let (width, height) = (width as u32, height as u32);
        Ok(Self {
            width,
            height,
            orientation: Orientation::UPRIGHT,
            layout,
            largest_sample: if layout.wide { u16::MAX } else { u8::MAX.into() },
            icc: None,
            encoding: Encoding::SRGB,
        })
    }

    pub(crate) fn upright_size(&self) -> (u32, u32) {
        if self.orientation.transposes() {
            (self.height, self.width)
        } else {
            (self.width, self.height)
        }
    }

    fn pixels(&self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    fn row_bytes(&self) -> usize {
        self.width as usize * self.layout.pixel_bytes()
    }

    fn bytes(&self) -> u64 {
        self.pixels() * self.layout.pixel_bytes() as u64
    }

    /// Refuses a file shorter than `least`, the fewest bytes that could encode this many pixels.
    fn require_file_bytes(&self, source: &Store, least: u64) -> Result<()> {
        if source.len() >= least {
            return Ok(());
        }
        let (width, height, len) = (self.width, self.height, source.len());
        Err(Fault::damaged(format!(
            "it claims {width}x{height} pixels, more than its {len} bytes can hold; it may be truncated"
        )))
    }
}

/// Refuses to decode `what` in one piece of more than the limit.
fn require_holdable(what: &str, bytes: u64) -> Result<()> {
    if bytes <= MAX_HELD_BYTES {
        return Ok(());
    }
    Err(Fault::TooLarge(format!(
        "{what} is decoded whole, which would take {} MiB, and the limit is {} MiB; convert it to PNG",
        bytes >> 20,
        MAX_HELD_BYTES >> 20
    )))
}

trait Decoder: Send + Sync {
    /// Streams the rows, in the layout of `header`.
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()>;

    /// The greatest sample, if they are floats of which 0 is black and 1 white.
    fn greatest_float(&self, _: &Header, _: &Store) -> Result<Option<f64>> {
        Ok(None)
    }
}

/// A header, and the decoder that knows how to go on from it.
pub(crate) struct Opened {
    pub header: Header,
    decoder: Box<dyn Decoder>,
}

impl Opened {
    fn new(header: Header, decoder: impl Decoder + 'static) -> Self {
        Self { header, decoder: Box::new(decoder) }
    }

    /// Streams the image as it is stored: whole rows, exactly as many as the header promised.
    fn stored_rows(&self, source: &Store, sink: Sink) -> Result<()> {
        let (header, mut count) = (&self.header, 0);
        self.decoder.rows(header, source, &mut |row| {
            count += 1;
            if count > header.height || row.len() != header.row_bytes() {
                return Err(Fault::damaged("its pixels do not match its header"));
            }
            sink(row)
        })?;
        if count == header.height { Ok(()) } else { Err(Fault::truncated()) }
    }

    pub(crate) fn greatest_float(&self, source: &Store) -> Result<Option<f64>> {
        self.decoder.greatest_float(&self.header, source)
    }

    /// Streams the upright image.
    pub(crate) fn upright_rows(&self, source: &Store, sink: Sink) -> Result<()> {
        if self.header.orientation == Orientation::UPRIGHT {
            return self.stored_rows(source, sink);
        }
        let mut stored = Store::new(self.header.bytes(), REORDER_BUDGET)?;
        self.stored_rows(source, &mut |row| Ok(stored.append(row)?))?;
        orientation::turn_upright(&self.header, &stored, sink)
    }
}

/// Reads the header. A `range` takes the place of the file's own black and white.
pub(crate) fn open(source: &Store, range: Option<Range>) -> Result<(ImageFormat, Opened)> {
    let format = ImageFormat::recognise(&source.head(512)?)?;
    let opened = match format {
        // These hold numbers that 16 bits cannot, so they apply the range themselves.
        ImageFormat::Tiff => return Ok((format, tiff::open(source, range)?)),
        ImageFormat::Npy => return Ok((format, npy::open(source, range)?)),
        ImageFormat::Png => png::open(source),
        ImageFormat::Jpeg => jpeg::open(source),
        ImageFormat::WebP => webp::open(source),
        ImageFormat::Bmp => bmp::open(source),
        ImageFormat::Gif => gif::open(source),
        ImageFormat::Pnm => pnm::open(source),
    }?;
    Ok((format, range.into_iter().fold(opened, range::stretch)))
}
