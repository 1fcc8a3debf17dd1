//! Hashes of a region's whole history, from which seam receipts are made.

use bluegibbs_model::{Error, require};

/// A partition of a window into bins: a column group times a row group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bins {
    columns: Vec<u16>,
    rows: Vec<u16>,
    column_groups: usize,
    row_groups: usize,
    /// Whether the digest of each bin is wanted. It is empty if none is.
    wanted: Vec<bool>,
}

impl Bins {
    /// Bins from the group of each column and of each row.
    pub fn new(columns: Vec<u16>, rows: Vec<u16>) -> Result<Self, Error> {
        let groups = |of: &[u16]| of.iter().max().map_or(0, |&last| usize::from(last) + 1);
        let (column_groups, row_groups) = (groups(&columns), groups(&rows));
        let valid = column_groups <= columns.len() && row_groups <= rows.len();
        require(valid, "the number of bins", column_groups * row_groups, "at most one per site")?;
        Ok(Self {
            columns,
            rows,
            column_groups,
            row_groups,
            wanted: vec![true; column_groups * row_groups],
        })
    }

    /// Says for each bin whether its digest is wanted. A solver may leave the others at 0.
    #[doc(hidden)]
    #[must_use]
    pub fn with_wanted(self, wanted: Vec<bool>) -> Self {
        Self { wanted: if wanted.contains(&true) { wanted } else { Vec::new() }, ..self }
    }

    /// The bin [`of`](Self::of) a site, if its digest is wanted.
    #[doc(hidden)]
    #[inline(always)]
    pub fn wanted_at(&self, column: usize, row: usize) -> Option<usize> {
        (!self.wanted.is_empty()).then(|| self.of(column, row)).filter(|&bin| self.wanted[bin])
    }

    /// The group of each column.
    pub fn columns(&self) -> &[u16] {
        &self.columns
    }

    /// The group of each row.
    pub fn rows(&self) -> &[u16] {
        &self.rows
    }

    /// The number of column groups: bins are numbered row by row.
    pub fn column_groups(&self) -> usize {
        self.column_groups
    }

    /// The number of bins.
    pub fn count(&self) -> usize {
        self.column_groups * self.row_groups
    }

    /// The bin of the site in this column and row of the window.
    #[inline]
    pub fn of(&self, column: usize, row: usize) -> usize {
        usize::from(self.rows[row]) * self.column_groups + usize::from(self.columns[column])
    }
}

/// The hash of the site at world `(x, y)` changing to `state` (0 for empty, else 1 + the class).
///
/// A point of the deepest layer is a change in layer D, iteration 0. Under exact resolution a site
/// that differs from the layer behind is a change in iteration 0. Under a Jacobi cap every site
/// that differs from the previous iterate is a change in that iteration, counted from 1.
#[inline]
pub fn change_hash(x: i64, y: i64, layer: u32, iteration: u32, state: u8) -> u64 {
    let when = u64::from(layer) << 40 | u64::from(iteration) << 8 | u64::from(state);
    stir(stir(stir(x as u64 ^ 0x9e37_79b9_7f4a_7c15) ^ y as u64) ^ when)
}

/// A bijection in which every input bit reaches every output bit.
#[inline]
fn stir(mut value: u64) -> u64 {
    const ODD: u64 = 0xd6e8_feb8_6659_fd93;
    value = (value ^ value >> 32).wrapping_mul(ODD);
    value = (value ^ value >> 32).wrapping_mul(ODD);
    value ^ value >> 32
}
