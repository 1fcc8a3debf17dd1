//! Pixels that a program hands over, with no file around them.

use super::range::{self, Extremes};
use super::{Decoder, Header, Layout, Opened, Range, Result, Sink};
use crate::fixed::FULL;
use crate::store::Store;

/// A type of the samples of [`Image::from_pixels`](crate::Image::from_pixels): `u8` and `u16`,
/// whose largest value is white, or `f32` and `f64`, where 1 is white and NaN marks no data.
pub trait PixelSample: Copy + sealed::Stored {}

mod sealed {
    pub trait Stored {
        /// The bytes of a sample. Integers take up to 2, and floats more.
        const BYTES: usize;

        /// Appends the sample, with its highest byte first.
        fn store(self, bytes: &mut Vec<u8>);
    }
}

macro_rules! pixel_samples {
    ($($number:ty),*) => {$(
        impl PixelSample for $number {}

        impl sealed::Stored for $number {
            const BYTES: usize = size_of::<Self>();

            fn store(self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_be_bytes());
            }
        }
    )*};
}
pixel_samples!(u8, u16, f32, f64);

/// How stored samples make an image.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Raw {
    width: u32,
    height: u32,
    channels: usize,
    sample_bytes: usize,
}

impl Raw {
    /// There must be `channels` of `samples`, from 1 to 4, for every pixel.
    pub(crate) fn store<S: PixelSample>(
        [width, height]: [u32; 2],
        channels: usize,
        samples: &[S],
    ) -> (Self, Store) {
        let mut bytes = Vec::with_capacity(size_of_val(samples));
        samples.iter().for_each(|sample| sample.store(&mut bytes));
        (Self { width, height, channels, sample_bytes: S::BYTES }, Store::Memory(bytes))
    }

    pub(crate) fn open(self, range: Option<Range>) -> Result<Opened> {
        let header = |layout| Header::new(self.width.into(), self.height.into(), layout);
        let layout = Layout::with_samples(self.channels, self.sample_bytes > 1);
        if self.sample_bytes <= 2 {
            return Ok(range.into_iter().fold(Opened::new(header(layout)?, self), range::stretch));
        }
        Ok(Opened::new(header(Layout { alpha: true, ..layout })?, Floats { raw: self, range }))
    }

    fn for_each_row(self, source: &Store, sink: Sink) -> Result<()> {
        let mut row = vec![0; self.width as usize * self.channels * self.sample_bytes];
        (0..u64::from(self.height)).try_for_each(|y| {
            source.read_at(y * row.len() as u64, &mut row)?;
            sink(&row)
        })
    }
}

impl Decoder for Raw {
    fn rows(&self, _: &Header, source: &Store, sink: Sink) -> Result<()> {
        self.for_each_row(source, sink)
    }
}

/// Floats become 16-bit levels, with an alpha that is 0 where there is no data.
struct Floats {
    raw: Raw,
    range: Option<Range>,
}

fn float(bytes: &[u8]) -> f64 {
    match *bytes {
        [a, b, c, d] => f32::from_be_bytes([a, b, c, d]).into(),
        _ => bytes.try_into().map_or(f64::NAN, f64::from_be_bytes),
    }
}

impl Decoder for Floats {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let found = self.measured_rows(header, source, sink)?;
        if self.range.is_some() { Ok(()) } else { found.require_unit_range() }
    }

    fn greatest_float(&self, header: &Header, source: &Store) -> Result<Option<f64>> {
        Ok(Some(self.measured_rows(header, source, &mut |_| Ok(()))?.greatest))
    }
}

impl Floats {
    fn measured_rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<Extremes> {
        let (Raw { channels, sample_bytes, .. }, colours) =
            (self.raw, header.layout.model as usize);
        let (mut levels, mut found) = (Vec::new(), Extremes::NONE);
        self.raw.for_each_row(source, &mut |row| {
            levels.clear();
            for pixel in row.chunks_exact(channels * sample_bytes) {
                let (mut values, mut has_data) =
                    (pixel.chunks_exact(sample_bytes).map(float), true);
                for value in values.by_ref().take(colours) {
                    found.meet(value);
                    has_data &= !value.is_nan();
                    levels.extend(self.range.unwrap_or(Range::UNIT).level(value).to_be_bytes());
                }
                let alpha = values.next().map_or(FULL, |alpha| Range::UNIT.level(alpha));
                levels.extend(if has_data { alpha } else { 0 }.to_be_bytes());
            }
            sink(&levels)
        })?;
        Ok(found)
    }
}
