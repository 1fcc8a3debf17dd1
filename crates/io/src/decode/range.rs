//! Which sample values stand for black and for white.

use super::samples::Endian;
use super::{Decoder, Header, Layout, Opened, Result, Sink};
use crate::error::Fault;
use crate::fixed::{FULL, to_fixed};
use crate::store::Store;

/// Resampling and colour conversion push a picture's floats about this far past 0 and 1.
const OVERSHOOT: f64 = 0.1;

/// The values of black and of white. Either may be the larger.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Range(pub [f64; 2]);

impl Range {
    pub(super) const UNIT: Self = Self([0.0, 1.0]);

    /// The brightness of `value`, clipped to the range.
    #[inline]
    pub(super) fn level(self, value: f64) -> u16 {
        let [black, white] = self.0;
        to_fixed((value - black) / (white - black))
    }
}

/// The least and the greatest of the finite values met so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extremes {
    pub least: f64,
    pub greatest: f64,
}

impl Extremes {
    pub(super) const NONE: Self = Self { least: f64::INFINITY, greatest: f64::NEG_INFINITY };

    #[inline]
    pub(super) fn meet(&mut self, value: f64) {
        if value.is_finite() {
            (self.least, self.greatest) = (self.least.min(value), self.greatest.max(value));
        }
    }

    /// Refuses floats that the range from 0 to 1 would clip.
    pub(super) fn require_unit_range(self) -> Result<()> {
        let is_clipped = self.least < -OVERSHOOT || self.greatest > 1.0 + OVERSHOOT;
        if is_clipped { Err(self.ask_for_range("not from 0 to 1")) } else { Ok(()) }
    }

    /// The refusal of values that `problem` keeps from being read without a range.
    pub(super) fn ask_for_range(self, problem: &str) -> Fault {
        let [least, greatest] = [self.least, self.greatest].map(|value| {
            // Most rasters hold single precision, whose shortest digits are the ones people know.
            let single = value as f32;
            match value.abs() {
                0.0 | 1e-6..1e15 if f64::from(single) == value => single.to_string(),
                0.0 | 1e-6..1e15 => value.to_string(),
                _ => format!("{value:e}"),
            }
        });
        Fault::Unsupported(format!(
            "its values run from {least} to {greatest}, {problem}; give the values of black and \
             white, as in `range({least}, {greatest})`"
        ))
    }
}

/// An image of whole numbers, seen through a range.
struct Stretched {
    inner: Opened,
    range: Range,
}

pub(super) fn stretch(inner: Opened, range: Range) -> Opened {
    let layout = Layout { wide: true, ..inner.header.layout };
    Opened::new(Header { layout, ..inner.header.clone() }, Stretched { inner, range })
}

impl Decoder for Stretched {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let Header { layout, largest_sample, .. } = self.inner.header;
        let (size, full) = if layout.wide { (2, f64::from(FULL)) } else { (1, 255.0) };
        let mut wide = vec![[0; 2]; header.row_bytes() / 2];
        self.inner.stored_rows(source, &mut |row| {
            for (index, (out, sample)) in wide.iter_mut().zip(row.chunks_exact(size)).enumerate() {
                let share = Endian::Big.read(sample) as f64 / full;
                let level = if index % layout.samples() < layout.model as usize {
                    self.range.level(libm::round(share * f64::from(largest_sample)))
                } else {
                    to_fixed(share)
                };
                *out = level.to_be_bytes();
            }
            sink(wide.as_flattened())
        })
    }
}
