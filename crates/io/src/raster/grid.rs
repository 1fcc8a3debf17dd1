//! A two-dimensional array that is written by rows and read by rectangles.
//!
//! It is stored in bands of rows, and each band in blocks of columns, so that a rectangle costs
//! one read for each band and not for each row.

use std::marker::PhantomData;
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
    /// The band being written.
    band: Vec<u8>,
    rows_written: usize,
    cell: PhantomData<T>,
}

impl<T: Pod> Grid<T> {
    /// A grid that stays in memory if it fits in `budget` bytes.
    pub(super) fn new(width: usize, height: usize, budget: usize) -> Result<Self> {
        let block_columns = BLOCK_COLUMNS.min(width);
        let row_bytes = width.next_multiple_of(block_columns) * size_of::<T>();
        let band_rows = (budget / 8 / row_bytes).clamp(1, MOST_BAND_ROWS);
        let store =
            Store::new(row_bytes as u64 * height.next_multiple_of(band_rows) as u64, budget)?;
        let band = vec![0; row_bytes * band_rows];
        Ok(Self {
            width,
            height,
            block_columns,
            band_rows,
            store,
            band,
            rows_written: 0,
            cell: PhantomData,
        })
    }

    pub(super) fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    pub(super) fn push(&mut self, row: &[T]) -> Result<()> {
        let piece_bytes = self.block_columns * size_of::<T>();
        let start = self.rows_written % self.band_rows * piece_bytes;
        let blocks = self.band.chunks_exact_mut(piece_bytes * self.band_rows);
        for (block, piece) in blocks.zip(cast_slice::<T, u8>(row).chunks(piece_bytes)) {
            block[start..][..piece.len()].copy_from_slice(piece);
        }
        self.rows_written += 1;
        if self.rows_written == self.height {
            self.store.append(&std::mem::take(&mut self.band))?;
        } else if self.rows_written.is_multiple_of(self.band_rows) {
            self.store.append(&self.band)?;
        }
        Ok(())
    }

    /// Copies a non-empty window of the finished grid to `out`, row by row.
    pub(super) fn read(&self, Window { columns, rows }: &Window, out: &mut [T]) -> Result<()> {
        let block_cells = self.block_columns * self.band_rows;
        let blocks = columns.start / self.block_columns..columns.end.div_ceil(self.block_columns);
        let blocks_across = self.width.div_ceil(self.block_columns) as u64;
        let mut cells = vec![T::zeroed(); blocks.len() * block_cells];
        for (y, out) in rows.clone().zip(out.chunks_exact_mut(columns.len())) {
            if y == rows.start || y.is_multiple_of(self.band_rows) {
                let first = (y / self.band_rows) as u64 * blocks_across + blocks.start as u64;
                let position = first * (block_cells * size_of::<T>()) as u64;
                self.store.read_at(position, cast_slice_mut(&mut cells)).map_err(Error::Scratch)?;
            }
            for (block, cells) in blocks.clone().zip(cells.chunks_exact(block_cells)) {
                let left = block * self.block_columns;
                let (from, to) =
                    (left.max(columns.start), (left + self.block_columns).min(columns.end));
                let piece =
                    &cells[y % self.band_rows * self.block_columns..][from - left..to - left];
                out[from - columns.start..to - columns.start].copy_from_slice(piece);
            }
        }
        Ok(())
    }
}
