//! A two-dimensional NumPy array of densities. Its largest value is black, and 0 and NaN are white.

use std::io::Read;

use bluegibbs_npy::{Array, Error};

use super::range::Extremes;
use super::{Decoder, Header, Layout, Opened, Orientation, Range, Result, Sink};
use crate::error::Fault;
use crate::fixed::{FULL, to_fixed};
use crate::store::Store;

const LONGEST_HEADER: u64 = 1 << 17;

struct Npy {
    array: Array,
    range: Option<Range>,
    found: Extremes,
}

pub(super) fn open(source: &Store, range: Option<Range>) -> Result<Opened> {
    let array = Array::parse(&source.head(LONGEST_HEADER)?).map_err(|error| match error {
        Error::Damaged => Fault::damaged(error),
        _ => Fault::Unsupported(format!("a density map must hold real numbers, but {error}")),
    })?;
    let (&[rows, columns] | &[rows, columns, 1]) = array.shape() else {
        return Err(Fault::Unsupported(format!(
            "a density map has two dimensions, not the shape {:?}",
            array.shape()
        )));
    };
    let (width, height) = if array.is_by_columns() { (rows, columns) } else { (columns, rows) };
    let mut header = Header::new(width, height, Layout::with_samples(2, true))?;
    if array.is_by_columns() {
        header.orientation = Orientation::TRANSPOSED;
    }
    let data_bytes = header.pixels() * array.element_bytes() as u64;
    header.require_file_bytes(source, array.data_start() as u64 + data_bytes)?;
    let mut npy = Npy { array, range, found: Extremes::NONE };
    if range.is_none() {
        npy.found = npy.find_extremes(&header, source)?;
    }
    Ok(Opened::new(header, npy))
}

impl Npy {
    fn for_each_row(
        &self,
        header: &Header,
        source: &Store,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut reader = source.reader(self.array.data_start() as u64);
        let mut stored = vec![0; header.width as usize * self.array.element_bytes()];
        (0..header.height).try_for_each(|_| {
            reader.read_exact(&mut stored)?;
            visit(&stored)
        })
    }

    fn find_extremes(&self, header: &Header, source: &Store) -> Result<Extremes> {
        let mut found = Extremes::NONE;
        self.for_each_row(header, source, |row| {
            self.array.values(row).try_for_each(|value| {
                if value.is_infinite() {
                    return Err(Fault::Unsupported(format!(
                        "a density must be finite, but one is {value}; NaN marks no data"
                    )));
                }
                found.meet(value);
                Ok(())
            })
        })?;
        Ok(found)
    }
}

impl Decoder for Npy {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        if self.found.least < 0.0 {
            return Err(self.found.ask_for_range("and a density cannot be negative"));
        }
        let largest = self.found.greatest.max(f64::MIN_POSITIVE);
        let mut pixels = vec![[[0; 2]; 2]; header.width as usize];
        self.for_each_row(header, source, |row| {
            for (pixel, value) in pixels.iter_mut().zip(self.array.values(row)) {
                let gray = match self.range {
                    Some(range) => range.level(value),
                    None => FULL - to_fixed(value / largest),
                };
                *pixel = [gray, if value.is_nan() { 0 } else { FULL }].map(u16::to_be_bytes);
            }
            sink(pixels.as_flattened().as_flattened())
        })
    }
}
