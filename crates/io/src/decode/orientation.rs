//! The eight EXIF orientations, and turning a stored image upright in flat memory.

use super::ifd::{Directory, ORIENTATION};
use super::{Header, REORDER_BUDGET, Result, Sink};
use crate::Error;
use crate::store::Store;

/// The value of the EXIF tag, from 1 to 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Orientation(u8);

impl Orientation {
    pub(super) const UPRIGHT: Self = Self(1);
    pub(super) const BOTTOM_UP: Self = Self(4);
    pub(super) const TRANSPOSED: Self = Self(5);

    /// A missing or meaningless tag counts as upright.
    pub(super) fn in_directory(directory: &Directory) -> Self {
        match directory.number(ORIENTATION) {
            Ok(Some(value @ 1..=8)) => Self(value as u8),
            _ => Self::UPRIGHT,
        }
    }

    pub(super) fn in_exif(exif: &[u8]) -> Self {
        let block = Store::Memory(exif.strip_prefix(b"Exif\0\0").unwrap_or(exif).to_vec());
        Directory::first(&block).map_or(Self::UPRIGHT, |directory| Self::in_directory(&directory))
    }

    /// Whether upright rows are stored as columns.
    pub(super) fn transposes(self) -> bool {
        self.0 >= 5
    }

    /// Whether the top upright row is the last stored row or column.
    fn starts_at_end(self) -> bool {
        matches!(self.0, 3 | 4 | 7 | 8)
    }

    /// Whether each upright row is stored from right to left.
    fn reverses_rows(self) -> bool {
        matches!(self.0, 2 | 3 | 6 | 7)
    }
}

/// Streams the upright rows of the pixels in `stored`, a band at a time.
pub(super) fn turn_upright(header: &Header, stored: &Store, sink: Sink) -> Result<()> {
    let orientation = header.orientation;
    let (width, height) = header.upright_size();
    let (height, pixel) = (height as usize, header.layout.pixel_bytes());
    let row_bytes = width as usize * pixel;
    let band_rows = (REORDER_BUDGET / row_bytes).max(16).min(height);
    let mut band = vec![0; band_rows * row_bytes];
    for done in (0..height).step_by(band_rows) {
        let count = band_rows.min(height - done);
        let first = if orientation.starts_at_end() { height - done - count } else { done };
        let band = &mut band[..count * row_bytes];
        if orientation.transposes() {
            read_columns(header, stored, first, band)
        } else {
            stored.read_at(first as u64 * row_bytes as u64, band)
        }
        .map_err(Error::Scratch)?;
        for index in 0..count {
            let index = if orientation.starts_at_end() { count - 1 - index } else { index };
            let row = &mut band[index * row_bytes..][..row_bytes];
            if orientation.reverses_rows() {
                row.reverse();
                row.chunks_exact_mut(pixel).for_each(<[u8]>::reverse);
            }
            sink(row)?;
        }
    }
    Ok(())
}

/// Fills the rows of `band` with the stored columns from `first` on.
fn read_columns(
    header: &Header,
    stored: &Store,
    first: usize,
    band: &mut [u8],
) -> std::io::Result<()> {
    let (pixel, height) = (header.layout.pixel_bytes(), header.height as usize);
    let mut piece = vec![0; band.len() / height];
    for y in 0..height {
        stored
            .read_at(y as u64 * header.row_bytes() as u64 + (first * pixel) as u64, &mut piece)?;
        for (row, source) in band.chunks_exact_mut(height * pixel).zip(piece.chunks_exact(pixel)) {
            match *source {
                [gray] => row[y] = gray,
                [red, green, blue] => row.as_chunks_mut().0[y] = [red, green, blue],
                _ => row[y * pixel..][..pixel].copy_from_slice(source),
            }
        }
    }
    Ok(())
}
