//! NumPy's `.npy`: an N×2 or N×3 array of floats or integers.

use bluegibbs_npy::Array;

use crate::{Error, PointSet};

fn invalid(problem: impl std::fmt::Display) -> Error {
    Error::Format(format!("cannot use this .npy file: {problem}"))
}

pub(super) fn parse(bytes: &[u8]) -> Result<PointSet, Error> {
    let array = Array::parse(bytes).map_err(invalid)?;
    let (rows, columns) = match *array.shape() {
        [rows, columns @ (2 | 3)] => (rows, columns as usize),
        [rows @ (2 | 3), columns] => {
            return Err(invalid(format!("its shape is ({rows}, {columns}); transpose it")));
        }
        ref shape => return Err(invalid(format!("its shape is {shape:?}, not (N, 2) or (N, 3)"))),
    };
    let (data, size) = (&bytes[array.data_start()..], array.element_bytes());
    if rows.checked_mul((columns * size) as u64) != Some(data.len() as u64) {
        let found = data.len();
        return Err(invalid(format!("it claims {rows} points but holds {found} bytes of data")));
    }
    let rows = rows as usize;
    let value = |row: usize, column: usize| {
        let index =
            if array.is_by_columns() { column * rows + row } else { row * columns + column };
        array.values(&data[index * size..]).next().unwrap_or(f64::NAN)
    };
    super::from_rows(
        (0..rows)
            .map(|row| ([value(row, 0), value(row, 1)], (columns == 3).then(|| value(row, 2)))),
    )
}
