//! The fax compressions: modified Huffman, Group 3 in one or two dimensions, and Group 4.

use std::io::{self, Read};

use hayro_ccitt::{DecodeSettings, EncodingMode};

use super::codec::ChunkShape;
use super::pieces::Pieces;
use crate::decode::{REORDER_BUDGET, Result};
use crate::store::Store;

#[derive(Clone, Copy, Debug)]
pub(super) struct Fax {
    pub encoding: EncodingMode,
    /// Rows start on whole bytes, and no code marks their ends.
    pub unmarked: bool,
}

/// The decoder pushes rows, so they wait here.
struct Rows {
    store: Store,
    row: Vec<u8>,
    width: usize,
    outcome: crate::Result<()>,
}

impl hayro_ccitt::Decoder for Rows {
    fn push_row(&mut self, changes: &[u32]) {
        self.row.fill(0);
        // Runs alternate, and start with zeros.
        for run in changes.chunks(2) {
            let end = run.get(1).map_or(self.width, |&end| self.width.min(end as usize));
            (run[0] as usize..end).for_each(|x| self.row[x / 8] |= 0x80 >> (x % 8));
        }
        if self.outcome.is_ok() {
            self.outcome = self.store.append(&self.row);
        }
    }
}

impl Fax {
    pub(super) fn open(self, stored: &[u8], shape: ChunkShape) -> Result<impl Read + use<>> {
        let settings = DecodeSettings {
            columns: shape.width as u32,
            rows: shape.height as u32,
            end_of_block: true,
            end_of_line: !self.unmarked && self.encoding != EncodingMode::Group4,
            rows_are_byte_aligned: self.unmarked,
            encoding: self.encoding,
            strict: true,
            cancel: None,
        };
        let mut rows = Rows {
            store: Store::new(shape.row_bytes as u64 * shape.height as u64, REORDER_BUDGET)?,
            row: vec![0; shape.row_bytes],
            width: shape.width,
            outcome: Ok(()),
        };
        let damage = hayro_ccitt::decode(stored, &mut rows, &settings).err();
        rows.outcome?;
        let mut position = 0;
        Ok(Pieces::new(move |row| {
            // What follows the last row need not be valid, so errors wait until they matter.
            if let Some(damage) = damage.as_ref().filter(|_| position == rows.store.len()) {
                let cause = format!("its fax data cannot be decoded: {damage}");
                return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
            }
            *row = rows.store.bytes_at(position, shape.row_bytes as u64)?;
            position += row.len() as u64;
            Ok(())
        }))
    }
}
