//! How a TIFF's numbers become brightness, and which number means that there is no data.

use super::tag;
use crate::decode::ifd::Directory;
use crate::decode::range::Extremes;
use crate::decode::samples::{Kind, Sample};
use crate::decode::{Range, Result};

/// Numbers this large only stand in for "the least" or "the greatest" single-precision float.
const HUGE: f64 = 3.4e38;

#[derive(Debug)]
pub(super) struct Scale {
    sample: Sample,
    /// Without one, the type's own.
    pub range: Option<Range>,
    pub no_data: Option<f64>,
}

impl Scale {
    pub(super) fn new(tags: &Directory, sample: Sample, given: Option<Range>) -> Self {
        let text = tags.bytes(tag::GDAL_NO_DATA).ok().flatten().unwrap_or_default();
        let no_data = String::from_utf8_lossy(&text).trim_matches(['\0', ' ']).parse().ok();
        let no_data = no_data.map(|value: f64| match (sample.kind, sample.bits) {
            (Kind::Float, 16) => half::f16::from_f64(value).to_f64(),
            (Kind::Float, 32) if value.abs() < HUGE => (value as f32).into(),
            _ => value,
        });
        // Bytes are brightness already, whatever their extremes.
        let is_measured = sample.kind != Kind::Unsigned || sample.bits > 8;
        let range = given.or_else(|| stated_range(tags).filter(|_| is_measured));
        Self { sample, range, no_data }
    }

    /// Whether a pixel can be without data.
    pub(super) fn has_gaps(&self) -> bool {
        self.no_data.is_some() || self.sample.kind == Kind::Float
    }

    #[inline]
    pub(super) fn is_no_data(&self, value: f64) -> bool {
        let marks = |mark: f64| value == mark || value.min(mark) > HUGE || value.max(mark) < -HUGE;
        self.no_data.is_some_and(marks)
    }

    #[inline]
    pub(super) fn level(&self, bits: u64) -> u16 {
        match self.range {
            Some(range) => range.level(self.sample.value(bits)),
            None => self.sample.level(bits),
        }
    }

    /// Refuses values that the type's own range would clip.
    pub(super) fn check(&self, found: Extremes) -> Result<()> {
        match self.sample.kind {
            _ if self.range.is_some() => Ok(()),
            Kind::Float => found.require_unit_range(),
            Kind::Signed if found.least < 0.0 => Err(found.ask_for_range("not from 0 up")),
            _ => Ok(()),
        }
    }
}

/// The range of `SMinSampleValue` and `SMaxSampleValue`, over the colour samples.
fn stated_range(tags: &Directory) -> Option<Range> {
    let values = |tag| tags.reals::<3>(tag).or_else(|| tags.reals(tag).map(|[only]| [only; 3]));
    let least = values(tag::LEAST_SAMPLE).unwrap_or([0.0; 3]).into_iter().reduce(f64::min)?;
    let greatest = values(tag::GREATEST_SAMPLE)?.into_iter().reduce(f64::max)?;
    (-HUGE < least && least < greatest && greatest < HUGE).then_some(Range([least, greatest]))
}
