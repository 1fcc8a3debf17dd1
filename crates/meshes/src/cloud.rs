//! A point cloud as a file gives it.

use std::path::Path;

use crate::error::{Parsed, check};
use crate::{Error, Table, read};

/// Gives the columns of some rows, all but their coordinates.
type Columns = dyn Fn(&[u32], Table) -> Table + Send + Sync;

/// The points of a file. Their other columns stay unread until some rows are asked for.
pub struct Cloud {
    positions: Vec<[f64; 3]>,
    is_flat: bool,
    columns: Box<Columns>,
}

impl Cloud {
    /// Reads a file, by its content and else its extension.
    ///
    /// # Errors
    /// The file is missing, damaged, of another kind, or has no points.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (bytes, name) = crate::error::load(path.as_ref())?;
        Self::from_bytes(bytes, &name)
    }

    /// Reads a file that has this name.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn from_bytes(bytes: Vec<u8>, name: &str) -> Result<Self, Error> {
        read::cloud(bytes, name).map_err(Error::reading(name))
    }

    pub(crate) fn new(
        positions: Vec<[f64; 3]>,
        is_flat: bool,
        columns: impl Fn(&[u32], Table) -> Table + Send + Sync + 'static,
    ) -> Parsed<Self> {
        check!(!positions.is_empty(), "it is empty: it has no points");
        check!(u32::try_from(positions.len()).is_ok(), "it has too many points");
        if let Some(row) = positions.iter().position(|at| !at.iter().all(|x| x.is_finite())) {
            return Err(format!("point {row} is not finite: {:?}", positions[row]));
        }
        Ok(Self { positions, is_flat, columns: Box::new(columns) })
    }

    /// The coordinates of each row. Those of a flat cloud have a z of 0.
    pub fn positions(&self) -> &[[f64; 3]] {
        &self.positions
    }

    /// Whether the file has x and y only.
    pub fn is_flat(&self) -> bool {
        self.is_flat
    }

    /// Some rows, with all their columns.
    ///
    /// # Panics
    /// There is no such row.
    pub fn rows(&self, rows: &[u32]) -> Table {
        let positions: Vec<_> = rows.iter().map(|&row| self.positions[row as usize]).collect();
        (self.columns)(rows, Table::with_axes(&positions, if self.is_flat { 2 } else { 3 }))
    }
}
