//! Reads binary files without trusting their counts.

use crate::{Error, Path, Result, error};

/// The bytes that are left.
#[derive(Clone, Copy)]
pub(super) struct Bytes<'a> {
    pub rest: &'a [u8],
    pub is_big_endian: bool,
}

pub(super) fn truncated() -> Error {
    error!("the file is cut short or damaged")
}

impl<'a> Bytes<'a> {
    pub(super) fn new(rest: &'a [u8], is_big_endian: bool) -> Self {
        Self { rest, is_big_endian }
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(truncated)
    }

    pub(super) fn after(mut self, count: usize) -> Result<Self> {
        self.take(count).map(|_| self)
    }

    /// A whole number of up to 8 bytes.
    pub(super) fn whole(&mut self, size: usize) -> Result<u64> {
        let (bytes, push) =
            (self.take(size)?.iter(), |sum: u64, &byte: &u8| sum << 8 | u64::from(byte));
        Ok(if self.is_big_endian { bytes.fold(0, push) } else { bytes.rfold(0, push) })
    }

    /// The same, of up to 4 bytes.
    pub(super) fn count(&mut self, size: usize) -> Result<usize> {
        Ok(self.whole(size)? as usize)
    }

    /// Positions of `numbers` doubles each.
    pub(super) fn path(&mut self, count: usize, numbers: usize) -> Result<Path> {
        let (size, is_big_endian) = (8 * numbers, self.is_big_endian);
        let number = |bytes: [u8; 8]| {
            if is_big_endian { f64::from_be_bytes(bytes) } else { f64::from_le_bytes(bytes) }
        };
        let positions = self.take(count.saturating_mul(size))?.as_chunks().0.chunks_exact(numbers);
        Ok(positions.map(|position| [number(position[0]), number(position[1])]).collect())
    }
}
