//! A two-dimensional array that is written by rows and read by rectangles.
//!
//! It is stored in bands of rows, and each band in blocks of columns, so that a rectangle costs
//! one read for each band and not for each row. Blocks of zeros are left out.

use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::store::Store;
use crate::{Error, Result};

const BLOCK_COLUMNS: usize = 64;
const MOST_BAND_ROWS: usize = 16;

/// A rectangle of cells.
#[derive(Clone, Debug)]
pub(crate) struct Window {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

#[derive(Debug)]
pub(super) struct Grid<T> {
    width: usize,
    height: usize,
    block_columns: usize,
    band_rows: usize,
    store: Store,
    budget: usize,
    /// For each band, a bit for each block that is stored, in whole words.
    stored: Vec<u64>,
    /// The number of blocks that are stored before each band.
    before: Vec<u64>,
    /// The band being written.
    band: Vec<T>,
    rows_written: usize,
}

impl<T: Pod> Grid<T> {
    /// A grid that stays in memory while it fits in `budget` bytes.
    pub(super) fn new(width: usize, height: usize, budget: usize) -> Self {
        let block_columns = BLOCK_COLUMNS.min(width);
        let row = width.next_multiple_of(block_columns);
        let band_rows = (budget / 8 / (row * size_of::<T>())).clamp(1, MOST_BAND_ROWS);
        Self {
            width,
            height,
            block_columns,
            band_rows,
            store: Store::Memory(Vec::with_capacity(
                budget.min(row.saturating_mul(height * size_of::<T>())),
            )),
            budget,
            stored: Vec::new(),
            before: Vec::new(),
            band: vec![T::zeroed(); row * band_rows],
            rows_written: 0,
        }
    }

    pub(super) fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    fn block_cells(&self) -> usize {
        self.block_columns * self.band_rows
    }

    pub(super) fn push(&mut self, row: &[T]) -> Result<()> {
        let (start, cells) =
            (self.rows_written % self.band_rows * self.block_columns, self.block_cells());
        for (block, piece) in self.band.chunks_exact_mut(cells).zip(row.chunks(self.block_columns))
        {
            block[start..][..piece.len()].copy_from_slice(piece);
        }
        self.rows_written += 1;
        if self.rows_written.is_multiple_of(self.band_rows) || self.rows_written == self.height {
            self.store_band()?;
        }
        if self.rows_written == self.height {
            self.band = Vec::new();
        }
        Ok(())
    }

    fn store_band(&mut self) -> Result<()> {
        let (cells, mut kept) = (self.block_cells(), 0);
        self.before.push(self.store.len() / (cells * size_of::<T>()) as u64);
        for block in 0..self.band.len() / cells {
            self.stored.extend((block % 64 == 0).then_some(0));
            let bytes: &[u8] = cast_slice(&self.band[block * cells..][..cells]);
            if bytes.chunks(64).any(|part| part.iter().fold(0, |any, byte| any | byte) > 0) {
                self.stored.last_mut().into_iter().for_each(|word| *word |= 1 << (block % 64));
                if kept < block {
                    self.band.copy_within(block * cells..(block + 1) * cells, kept * cells);
                }
                kept += 1;
            }
        }
        self.store.append_within(cast_slice(&self.band[..kept * cells]), self.budget)
    }

    /// The bits of a band.
    fn stored_in(&self, band: usize) -> &[u64] {
        let words = self.width.div_ceil(self.block_columns).div_ceil(64);
        &self.stored[band * words..][..words]
    }

    fn blocks(&self, columns: &Range<usize>) -> Range<usize> {
        columns.start / self.block_columns..columns.end.div_ceil(self.block_columns)
    }

    /// Whether a window is known to hold only zeros, without reading it.
    pub(super) fn is_blank(&self, Window { columns, rows }: &Window) -> bool {
        let bands = rows.start / self.band_rows..rows.end.div_ceil(self.band_rows);
        let blocks = self.blocks(columns);
        bands
            .map(|band| self.stored_in(band))
            .all(|bits| !blocks.clone().any(|it| is_set(bits, it)))
    }

    /// Copies a non-empty window of the finished grid to `out`, row by row.
    pub(super) fn read(&self, Window { columns, rows }: &Window, out: &mut [T]) -> Result<()> {
        let (blocks, size, mut buffer) = (self.blocks(columns), size_of::<T>(), Vec::new());
        let (out, line) = (cast_slice_mut::<T, u8>(out), size * columns.len());
        for band in rows.start / self.band_rows..rows.end.div_ceil(self.band_rows) {
            let (bits, top) = (self.stored_in(band), band * self.band_rows);
            let [start, end] = [blocks.start, blocks.end].map(|block| {
                (self.before[band] + count_before(bits, block)) * (size * self.block_cells()) as u64
            });
            let bytes = self.store.view(start..end, &mut buffer).map_err(Error::Scratch)?;
            let mut stored = bytes.chunks_exact(size * self.block_cells());
            for block in blocks.clone() {
                let (left, cells) =
                    (block * self.block_columns, is_set(bits, block).then(|| stored.next()));
                let (from, to) =
                    (left.max(columns.start), (left + self.block_columns).min(columns.end));
                for y in rows.start.max(top)..rows.end.min(top + self.band_rows) {
                    let at = (y - rows.start) * line + size * (from - columns.start);
                    let (out, first) =
                        (&mut out[at..][..size * (to - from)], (y - top) * self.block_columns);
                    match cells.flatten() {
                        Some(cells) => {
                            out.copy_from_slice(&cells[size * (first + from - left)..][..out.len()])
                        }
                        None => out.fill(0),
                    }
                }
            }
        }
        Ok(())
    }
}

fn is_set(bits: &[u64], index: usize) -> bool {
    bits[index / 64] >> (index % 64) & 1 == 1
}

fn count_before(bits: &[u64], index: usize) -> u64 {
    let last = bits.get(index / 64).map_or(0, |word| word & ((1 << (index % 64)) - 1));
    bits[..index / 64].iter().chain([&last]).map(|word| u64::from(word.count_ones())).sum()
}
