//! The `.rps` files of the Point Set Analysis tool: pairs of little-endian `f32` in the unit square.

use crate::{Error, PointSet};

fn values(bytes: &[u8]) -> impl Iterator<Item = f32> {
    bytes.as_chunks().0.iter().map(|&number| f32::from_le_bytes(number))
}

/// There is no header to go by. Digits and delimiters, read as floats, are all below 1/32, and
/// nearly all coordinates are above it.
pub(super) fn recognise(bytes: &[u8]) -> bool {
    bytes.len().is_multiple_of(8)
        && values(bytes).all(|value| (0.0..=1.0).contains(&value))
        && values(bytes).filter(|&value| value >= 1.0 / 32.0).count() > bytes.len() / 8
}

pub(super) fn parse(bytes: &[u8]) -> Result<PointSet, Error> {
    let mut values = values(bytes).map(f64::from);
    PointSet::new(std::iter::from_fn(|| Some([values.next()?, values.next()?])))
}
