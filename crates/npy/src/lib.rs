//! The header and the numbers of a NumPy `.npy` file that holds a plain array of real numbers.
//!
//! Density maps and point sets are both read through it. The `npyz` crate trusts the sizes in a
//! header, and refuses those that Python 2 wrote.
//!
//! ```
//! let file = b"\x93NUMPY\x01\0\x37\0{'descr': '<i2', 'fortran_order': False, 'shape': (1,)}\xfe\xff";
//! let array = bluegibbs_npy::Array::parse(file)?;
//! assert_eq!(array.shape(), [1]);
//! assert!(array.values(&file[array.data_start()..]).eq([-2.0]));
//! # Ok::<(), bluegibbs_npy::Error>(())
//! ```

/// The first bytes of every `.npy` file.
pub const MAGIC: &[u8] = b"\x93NUMPY";

/// Why a header cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// It is incomplete or malformed.
    #[error("its header is cut short or damaged")]
    Damaged,
    /// The array has named fields.
    #[error("it holds records, not a plain array of numbers")]
    Records,
    /// The elements are of this type, which is no real number.
    #[error("its type {0:?} is not a float or an integer")]
    Type(String),
}

/// What a header says about its array.
#[derive(Clone, Debug)]
pub struct Array {
    shape: Vec<u64>,
    by_columns: bool,
    data_start: usize,
    big_endian: bool,
    /// NumPy's letter for the kind of number.
    kind: u8,
    size: usize,
}

impl Array {
    /// Reads the header at the start of `file`.
    pub fn parse(file: &[u8]) -> Result<Self, Error> {
        let (dictionary, data_start) = dictionary(file).ok_or(Error::Damaged)?;
        let entry = |key: &str| {
            let value = dictionary.split_once(key).and_then(|(_, rest)| rest.split_once(':'));
            value.map(|(_, value)| value.trim_start()).ok_or(Error::Damaged)
        };
        let description = entry("descr")?;
        if description.starts_with('[') {
            return Err(Error::Records);
        }
        let code = description.split(['\'', '"']).nth(1).unwrap_or_default();
        let (&[order, kind @ (b'b' | b'i' | b'u'), size @ (b'1' | b'2' | b'4' | b'8')]
        | &[order, kind @ b'f', size @ (b'2' | b'4' | b'8')]) = code.as_bytes()
        else {
            return Err(Error::Type(code.chars().take(40).collect()));
        };
        Ok(Self {
            shape: sides(entry("shape")?).ok_or(Error::Damaged)?,
            by_columns: entry("fortran_order")?.starts_with("True"),
            data_start,
            big_endian: order == b'>',
            kind,
            size: usize::from(size - b'0'),
        })
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[u64] {
        &self.shape
    }

    /// Whether the first axis varies fastest, as in Fortran.
    pub fn is_by_columns(&self) -> bool {
        self.by_columns
    }

    /// Where the elements start in the file.
    pub fn data_start(&self) -> usize {
        self.data_start
    }

    /// The bytes of one element.
    pub fn element_bytes(&self) -> usize {
        self.size
    }

    /// The numbers in a run of whole elements.
    pub fn values(&self, data: &[u8]) -> impl Iterator<Item = f64> {
        data.chunks_exact(self.size).map(|element| {
            let mut bytes = [0; 8];
            bytes[..self.size].copy_from_slice(element);
            if self.big_endian {
                bytes[..self.size].reverse();
            }
            let (bits, unused) = (u64::from_le_bytes(bytes), 64 - 8 * self.size);
            match (self.kind, self.size) {
                (b'f', 2) => half::f16::from_bits(bits as u16).to_f64(),
                (b'f', 4) => f32::from_bits(bits as u32).into(),
                (b'f', _) => f64::from_bits(bits),
                (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
                _ => bits as f64,
            }
        })
    }
}

/// The header's Python dictionary, and where it ends.
fn dictionary(file: &[u8]) -> Option<(&str, usize)> {
    let (length, rest) = match *file.strip_prefix(MAGIC)? {
        [1, _, a, b, ref rest @ ..] => (u32::from_le_bytes([a, b, 0, 0]), rest),
        [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]), rest),
        _ => return None,
    };
    let (text, data) = rest.split_at_checked(length as usize)?;
    Some((str::from_utf8(text).ok()?, file.len() - data.len()))
}

/// A tuple of whole numbers. Python 2 ends long ones with an `L`.
fn sides(text: &str) -> Option<Vec<u64>> {
    let sides = text.strip_prefix('(')?.split_once(')')?.0.split([',', ' ', 'L']);
    sides.filter(|side| !side.is_empty()).map(|side| side.parse().ok()).collect()
}
