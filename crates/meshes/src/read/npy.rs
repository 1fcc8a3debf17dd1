//! A NumPy array with a row for each point.

use bluegibbs_npy::Array;

use crate::error::{CUT_SHORT, Parsed, check};
use crate::{Cloud, Kind};

pub(super) fn cloud(bytes: Vec<u8>) -> Parsed<Cloud> {
    let array = Array::parse(&bytes).map_err(|error| error.to_string())?;
    let &[count, width @ (2..)] = array.shape() else {
        return Err(format!(
            "its shape is {:?}, and points are (N, 2) or (N, 3 or more)",
            array.shape()
        ));
    };
    let size = count as f64 * width as f64 * array.element_bytes() as f64;
    check!(size <= (bytes.len() - array.data_start()) as f64, "{CUT_SHORT}");
    let (count, width) = (count as usize, width as usize);
    let cell = move |row: usize, column: usize| {
        let index = if array.is_by_columns() { column * count + row } else { row * width + column };
        let start = array.data_start() + index * array.element_bytes();
        array.values(&bytes[start..]).next().unwrap_or(f64::NAN)
    };
    let position = |row| [0, 1, 2].map(|axis| if axis < width { cell(row, axis) } else { 0.0 });
    Cloud::new((0..count).map(position).collect(), width == 2, move |rows, table| {
        (3..width).fold(table, |table, column| {
            let numbers = rows.iter().map(|&row| cell(row as usize, column));
            table.column(&format!("column{}", column + 1), Kind::F64, numbers)
        })
    })
}
