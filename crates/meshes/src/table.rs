//! Points with their columns.

use std::borrow::Cow;

/// How the numbers of a column are stored in a binary file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "they are Rust's own types")]
pub enum Kind {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    F64,
}

impl Kind {
    /// Each, with its two names in a PLY file.
    pub(crate) const ALL: [(Self, [&'static str; 2]); 8] = [
        (Self::I8, ["char", "int8"]),
        (Self::U8, ["uchar", "uint8"]),
        (Self::I16, ["short", "int16"]),
        (Self::U16, ["ushort", "uint16"]),
        (Self::I32, ["int", "int32"]),
        (Self::U32, ["uint", "uint32"]),
        (Self::F32, ["float", "float32"]),
        (Self::F64, ["double", "float64"]),
    ];

    pub(crate) fn bytes(self) -> usize {
        [1, 1, 2, 2, 4, 4, 4, 8][self as usize]
    }

    /// The number at the start of `bytes`, if there is one.
    #[inline]
    pub(crate) fn read(self, bytes: &[u8], is_big_endian: bool) -> Option<f64> {
        macro_rules! number {
            ($type:ty) => {{
                let read =
                    if is_big_endian { <$type>::from_be_bytes } else { <$type>::from_le_bytes };
                f64::from(read(*bytes.first_chunk()?))
            }};
        }
        Some(match self {
            Self::I8 => number!(i8),
            Self::U8 => number!(u8),
            Self::I16 => number!(i16),
            Self::U16 => number!(u16),
            Self::I32 => number!(i32),
            Self::U32 => number!(u32),
            Self::F32 => number!(f32),
            Self::F64 => number!(f64),
        })
    }

    /// Appends a number, little end first.
    #[inline]
    pub(crate) fn push(self, number: f64, bytes: &mut Vec<u8>) {
        match self {
            Self::F32 => bytes.extend((number as f32).to_le_bytes()),
            Self::F64 => bytes.extend(number.to_le_bytes()),
            whole => bytes.extend(&(number as i64).to_le_bytes()[..whole.bytes()]),
        }
    }
}

pub(crate) enum Values {
    Numbers(Kind, Vec<f64>),
    /// The cells of a text file, as they were.
    Text(Vec<String>),
}

pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) values: Values,
}

impl Column {
    /// The column as numbers, unless it holds other text. An empty cell is not a number.
    pub(crate) fn numbers(&self) -> Option<(Kind, Cow<'_, [f64]>)> {
        let cells = match &self.values {
            Values::Numbers(kind, numbers) => return Some((*kind, numbers.into())),
            Values::Text(cells) => cells,
        };
        let number = |cell: &String| {
            if cell.trim().is_empty() { Some(f64::NAN) } else { cell.trim().parse().ok() }
        };
        let numbers: Vec<f64> = cells.iter().map(number).collect::<Option<_>>()?;
        let are_whole = |range: std::ops::RangeInclusive<f64>| {
            numbers.iter().all(|x| x.fract() == 0.0 && range.contains(x))
        };
        let kind = match self.name.as_str() {
            "red" | "green" | "blue" | "alpha" if are_whole(0.0..=255.0) => Kind::U8,
            _ if are_whole(i32::MIN.into()..=i32::MAX.into()) => Kind::I32,
            _ => Kind::F64,
        };
        Some((kind, numbers.into()))
    }
}

/// Points to write. The first columns are their coordinates, which every format keeps exactly.
#[must_use]
pub struct Table {
    pub(crate) columns: Vec<Column>,
    pub(crate) axes: usize,
    pub(crate) rows: usize,
    /// The most columns of a format that does not name them.
    pub(crate) unnamed: usize,
    /// The least corner and the sides of a box that the points fill.
    pub(crate) domain: Option<[Vec<f64>; 2]>,
    /// A whole LAS file of these rows, if they came from one.
    pub(crate) las: Option<Vec<u8>>,
}

impl Table {
    /// Points in two or three dimensions.
    pub fn new<const D: usize>(positions: &[[f64; D]]) -> Self {
        Self::with_axes(positions, D)
    }

    pub(crate) fn with_axes<const D: usize>(positions: &[[f64; D]], axes: usize) -> Self {
        let table = Self {
            columns: Vec::new(),
            axes,
            rows: positions.len(),
            unnamed: usize::MAX,
            domain: None,
            las: None,
        };
        (0..axes).zip(["x", "y", "z"]).fold(table, |table, (axis, name)| {
            table.column(name, Kind::F64, positions.iter().map(|at| at[axis]))
        })
    }

    /// Adds a column of numbers.
    ///
    /// # Panics
    /// There is not one for each point.
    pub fn column(
        mut self,
        name: &str,
        kind: Kind,
        numbers: impl IntoIterator<Item = f64>,
    ) -> Self {
        let numbers = Vec::from_iter(numbers);
        assert_eq!(numbers.len(), self.rows, "a column has a number for each point");
        self.columns.push(Column { name: name.into(), values: Values::Numbers(kind, numbers) });
        self
    }

    /// Leaves the columns that are added from now on out of npy and XYZ, which could not name them.
    pub fn rest_are_details(self) -> Self {
        Self { unnamed: self.columns.len(), ..self }
    }

    /// Says which box the points fill, for JSON to record.
    pub fn within(self, origin: &[f64], size: &[f64]) -> Self {
        Self { domain: Some([origin.to_vec(), size.to_vec()]), ..self }
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// The number of coordinates.
    pub fn axes(&self) -> usize {
        self.axes
    }

    /// The names of the columns.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str())
    }

    /// The first column of this name, if it holds numbers.
    pub fn numbers(&self, name: &str) -> Option<Cow<'_, [f64]>> {
        Some(self.columns.iter().find(|column| column.name == name)?.numbers()?.1)
    }
}
