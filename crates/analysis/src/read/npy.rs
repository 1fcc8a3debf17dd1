//! NumPy's `.npy`: an N×2 or N×3 array of floats or integers.

use crate::error::quoted;
use crate::{Error, PointSet};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

fn invalid(problem: impl std::fmt::Display) -> Error {
    Error::Format(format!("cannot use this .npy file: {problem}"))
}

pub(super) fn parse(bytes: &[u8]) -> Result<PointSet, Error> {
    let (header, data) =
        split(bytes).ok_or_else(|| invalid("its header is cut short or damaged"))?;
    let element = Element::from_header(header)?;
    let (rows, columns) = shape(header)?;
    let by_column = entry(header, "fortran_order")?.starts_with("True");
    if rows.checked_mul(columns * element.bytes) != Some(data.len()) {
        let found = data.len();
        return Err(invalid(format!("it claims {rows} points but holds {found} bytes of data")));
    }
    let value = |row: usize, column: usize| {
        let index = if by_column { column * rows + row } else { row * columns + column };
        element.decode(&data[index * element.bytes..][..element.bytes])
    };
    super::from_rows(
        (0..rows)
            .map(|row| ([value(row, 0), value(row, 1)], (columns == 3).then(|| value(row, 2)))),
    )
}

/// The header's dictionary, and the array's bytes.
fn split(bytes: &[u8]) -> Option<(&str, &[u8])> {
    let (length, rest) = match bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, rest @ ..] => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, rest @ ..] => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return None,
    };
    let (header, data) = rest.split_at_checked(length as usize)?;
    Some((str::from_utf8(header).ok()?, data))
}

/// The header from the value of `key` onwards.
fn entry<'a>(header: &'a str, key: &str) -> Result<&'a str, Error> {
    let value = header.split_once(key).and_then(|(_, rest)| rest.split_once(':'));
    Ok(value.ok_or_else(|| invalid(format!("its header has no {key}")))?.1.trim_start())
}

fn shape(header: &str) -> Result<(usize, usize), Error> {
    let tuple = entry(header, "shape")?.split_inclusive(')').next().unwrap_or_default();
    let sides = tuple.split(['(', ',', ')', ' ', 'L']).filter(|side| !side.is_empty());
    match sides.map(str::parse).collect::<Result<Vec<usize>, _>>().as_deref() {
        Ok(&[rows, columns @ (2 | 3)]) => Ok((rows, columns)),
        Ok([2 | 3, _]) => Err(invalid(format!("its shape is {}; transpose it", quoted(tuple)))),
        _ => Err(invalid(format!("its shape is {}, not (N, 2) or (N, 3)", quoted(tuple)))),
    }
}

struct Element {
    big_endian: bool,
    kind: u8,
    bytes: usize,
}

impl Element {
    fn from_header(header: &str) -> Result<Self, Error> {
        let value = entry(header, "descr")?;
        if value.starts_with('[') {
            return Err(invalid("it holds records, not a plain array of numbers"));
        }
        let name = value.split(['\'', '"']).nth(1).unwrap_or_default();
        match *name.as_bytes() {
            [
                order @ (b'<' | b'>' | b'|'),
                kind @ (b'i' | b'u'),
                size @ (b'1' | b'2' | b'4' | b'8'),
            ]
            | [order @ (b'<' | b'>'), kind @ b'f', size @ (b'2' | b'4' | b'8')] => {
                Ok(Self { big_endian: order == b'>', kind, bytes: usize::from(size - b'0') })
            }
            _ => Err(invalid(format!("its type {} is not a float or an integer", quoted(name)))),
        }
    }

    fn decode(&self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bits = if self.big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        };
        let unused = 64 - 8 * self.bytes;
        match (self.kind, self.bytes) {
            (b'f', 8) => f64::from_bits(bits),
            (b'f', 4) => f32::from_bits(bits as u32).into(),
            (b'f', _) => half_precision(bits as u16),
            (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        }
    }
}

fn half_precision(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff);
    let magnitude = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2f64.powi(-24),
        31 => f64::NAN,
        exponent => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}
