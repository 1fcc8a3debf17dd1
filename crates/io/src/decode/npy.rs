//! A two-dimensional NumPy array of densities. Its largest value is black, and 0 is white.

use std::io::Read;

use super::samples::{Endian, Kind, Sample};
use super::{Decoder, Header, Layout, Opened, Orientation, Result, Sink};
use crate::error::Fault;
use crate::fixed::{FULL, to_fixed};
use crate::store::Store;

struct Npy {
    sample: Sample,
    start: u64,
    largest: f64,
}

/// What follows `key` in the header's Python dictionary.
fn field<'a>(dictionary: &'a str, key: &str) -> Result<&'a str> {
    let value = dictionary.split_once(key).and_then(|(_, rest)| rest.split_once(':'));
    value
        .map(|(_, value)| value.trim_start())
        .ok_or_else(|| Fault::damaged(format!("its header has no {key}")))
}

fn sample_type(description: &str) -> Option<Sample> {
    let code = description.strip_prefix(['\'', '"'])?.split(['\'', '"']).next()?;
    let &[order, kind, size @ b'1'..=b'8'] = code.as_bytes() else { return None };
    let kind = match kind {
        b'u' | b'b' => Kind::Unsigned,
        b'i' => Kind::Signed,
        b'f' => Kind::Float,
        _ => return None,
    };
    let endian = if order == b'>' { Endian::Big } else { Endian::Little };
    Some(Sample { kind, bits: 8 * usize::from(size - b'0'), endian })
        .filter(|sample| sample.is_readable())
}

fn shape(text: &str) -> Option<Vec<u64>> {
    let sides = text.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim);
    sides
        .filter(|side| !side.is_empty())
        .map(|side| side.trim_end_matches('L').parse().ok())
        .collect()
}

pub(super) fn open(source: &Store) -> Result<Opened> {
    let length_size = if source.bytes_at(6, 1)? == [1] { 2 } else { 4 };
    let length = Endian::Little.read(&source.bytes_at(8, length_size)?);
    let dictionary = source.bytes_at(8 + length_size, length.min(1 << 16))?;
    let dictionary = String::from_utf8_lossy(&dictionary);
    let sample = sample_type(field(&dictionary, "descr")?)
        .ok_or_else(|| Fault::Unsupported("a density map must hold real numbers".to_owned()))?;
    let shape = shape(field(&dictionary, "shape")?)
        .ok_or_else(|| Fault::damaged("its shape is malformed"))?;
    let ([rows, columns] | [rows, columns, 1]) = shape[..] else {
        return Err(Fault::Unsupported(format!(
            "a density map has two dimensions, not the shape {shape:?}"
        )));
    };
    let by_columns = field(&dictionary, "fortran_order")?.starts_with("True");
    let (width, height) = if by_columns { (rows, columns) } else { (columns, rows) };
    let mut header = Header::new(width, height, Layout::with_samples(1, true))?;
    if by_columns {
        header.orientation = Orientation::TRANSPOSED;
    }
    let mut npy = Npy { sample, start: 8 + length_size + length, largest: 0.0 };
    header.require_file_bytes(source, npy.start + header.pixels() * sample.bits as u64 / 8)?;
    npy.largest = npy.find_largest(&header, source)?;
    Ok(Opened::new(header, npy))
}

impl Npy {
    fn for_each_row(
        &self,
        header: &Header,
        source: &Store,
        mut visit: impl FnMut(&[f64]) -> Result<()>,
    ) -> Result<()> {
        let mut reader = source.reader(self.start);
        let mut values = vec![0.0; header.width as usize];
        let mut stored = vec![0; values.len() * self.sample.bits / 8];
        (0..header.height).try_for_each(|_| {
            reader.read_exact(&mut stored)?;
            for (index, value) in values.iter_mut().enumerate() {
                *value = self.sample.value(self.sample.bits_at(&stored, index));
            }
            visit(&values)
        })
    }

    fn find_largest(&self, header: &Header, source: &Store) -> Result<f64> {
        let mut largest = f64::MIN_POSITIVE;
        self.for_each_row(header, source, |values| {
            if let Some(bad) = values.iter().find(|value| !(0.0..f64::INFINITY).contains(*value)) {
                return Err(Fault::Unsupported(format!(
                    "a density must be finite and not negative, but one is {bad}"
                )));
            }
            largest = values.iter().copied().fold(largest, f64::max);
            Ok(())
        })?;
        Ok(largest)
    }
}

impl Decoder for Npy {
    fn rows(&self, header: &Header, source: &Store, sink: Sink) -> Result<()> {
        let mut row = vec![[0; 2]; header.width as usize];
        self.for_each_row(header, source, |values| {
            for (gray, value) in row.iter_mut().zip(values) {
                *gray = (FULL - to_fixed(value / self.largest)).to_be_bytes();
            }
            sink(row.as_flattened())
        })
    }
}
