//! What pictures that are written row by row have in common.

use std::collections::BTreeMap;

use super::Result;
use crate::error::{Fault, require};

/// Items that wait for the row on which they start.
pub(super) struct RowQueue<T> {
    waiting: BTreeMap<u32, Vec<T>>,
    next: u32,
    rows: u32,
}

impl<T> RowQueue<T> {
    pub(super) fn new(rows: u32) -> Self {
        Self { waiting: BTreeMap::new(), next: 0, rows }
    }

    pub(super) fn push(&mut self, row: u32, item: T) -> Result<()> {
        require!(
            row >= self.next,
            "a dot came after its part of the picture was declared complete"
        );
        self.waiting.entry(row).or_default().push(item);
        Ok(())
    }

    /// The next row and its items, if it lies above row `end`.
    pub(super) fn pop_above(&mut self, end: u32) -> Option<(u32, Vec<T>)> {
        let row = self.next;
        (row < end.min(self.rows)).then(|| {
            self.next += 1;
            (row, self.waiting.remove(&row).unwrap_or_default())
        })
    }
}

/// Rounds a picture's size to whole pixels, and refuses one past the limits.
pub(super) fn pixel_size(size: [f64; 2], max_side: u32, max_pixels: u64) -> Result<[u32; 2]> {
    let [width, height] = size.map(|side| libm::round(side).max(1.0));
    if width.max(height) > max_side.into() || width * height > max_pixels as f64 {
        return Err(Fault::TooLarge(format!(
            "it would have {width}x{height} pixels, and the limits are {max_side} a side and {max_pixels} in all"
        )));
    }
    Ok([width as u32, height as u32])
}
