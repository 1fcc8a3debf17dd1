//! Rows of text: XYZ, PTS, CSV and TSV.

use std::borrow::Cow;

use rayon::prelude::*;

use super::{number, quoted, without_mark};
use crate::Cloud;
use crate::error::{Parsed, check};
use crate::table::{Column, Values};

/// What headers call the axes.
const AXES: [[&str; 5]; 3] = [
    ["x", "easting", "lon", "lng", "longitude"],
    ["y", "northing", "lat", "latitude", "y"],
    ["z", "elevation", "alt", "altitude", "z"],
];

/// Where each row starts and ends. A line break within quotes does not end one.
fn rows(bytes: &[u8]) -> Vec<[usize; 2]> {
    let (mut rows, mut start) = (Vec::new(), bytes.len() - without_mark(bytes).len());
    let (mut is_quoted, mut last) = (false, b'\n');
    for (at, &byte) in bytes.iter().enumerate().skip(start).chain([(bytes.len(), &b'\n')]) {
        if byte == b'"' {
            is_quoted = !is_quoted && b"\r\n,;\t\"".contains(&last);
        } else if (byte == b'\n' || byte == b'\r') && (!is_quoted || at == bytes.len()) {
            rows.extend((!bytes[start..at].trim_ascii().is_empty()).then_some([start, at]));
            start = at + 1;
        }
        last = byte;
    }
    rows
}

/// The cells of a row, without their quotes. Without a separator, any spaces part them.
fn cells(mut rest: &[u8], separator: Option<u8>) -> impl Iterator<Item = Cow<'_, [u8]>> {
    let parts = move |byte: u8| separator.map_or(byte.is_ascii_whitespace(), |it| it == byte);
    let mut is_done = false;
    std::iter::from_fn(move || {
        if separator.is_none() {
            rest = rest.trim_ascii_start();
            is_done = rest.is_empty();
        }
        let (has_quotes, mut is_quoted) = (rest.first() == Some(&b'"'), false);
        let ends = |&byte: &u8| {
            is_quoted ^= has_quotes && byte == b'"';
            !is_quoted && parts(byte)
        };
        let end = rest.iter().position(ends).unwrap_or(rest.len());
        let cell = (!is_done).then_some(&rest[..end])?;
        (is_done, rest) = (end == rest.len(), rest.get(end + 1..).unwrap_or_default());
        Some(match cell {
            [b'"', inner @ .., b'"'] => {
                String::from_utf8_lossy(inner).replace("\"\"", "\"").into_bytes().into()
            }
            _ => cell.into(),
        })
    })
}

/// A number, which beside semicolons may have a decimal comma.
fn coordinate(cell: &[u8]) -> Option<f64> {
    number(cell.trim_ascii())
        .or_else(|| String::from_utf8_lossy(cell).trim().replace(',', ".").parse().ok())
}

pub(super) fn cloud(bytes: Vec<u8>) -> Parsed<Cloud> {
    check!(
        !bytes.iter().take(1024).any(|&byte| byte == 0),
        "it is not text, nor a .ply, .npy or .las file"
    );
    let mut rows = rows(&bytes);
    let text = |[start, end]: [usize; 2]| &bytes[start..end];
    let is_comment =
        |row: &[u8]| row.trim_ascii_start().starts_with(b"#") || row.starts_with(b"//");
    let last = rows
        .iter()
        .rev()
        .map(|&row| text(row))
        .find(|row| !is_comment(row))
        .ok_or("it is empty: it has no points")?;
    let splits =
        |separator| cells(last, separator).filter(|cell| coordinate(cell).is_some()).count() >= 2;
    let separator =
        [Some(b'\t'), Some(b';'), Some(b','), None].into_iter().find(|&it| splits(it)).flatten();
    let width = cells(last, separator).count();

    // The last line before the numbers that has a cell for each column names them.
    let is_data = |row: &[u8]| {
        !is_comment(row)
            && cells(row, separator).filter(|cell| coordinate(cell).is_some()).count() >= 2
    };
    let first = rows.iter().take(256).position(|&row| is_data(text(row)));
    let first =
        first.ok_or_else(|| format!("the line {} does not hold two numbers", quoted(last)))?;
    let names = |&row: &[usize; 2]| {
        let row = text(row);
        let row = &row[row.iter().position(|byte| !b"#/ ".contains(byte))?..];
        let names: Vec<String> = cells(row, separator)
            .map(|cell| String::from_utf8_lossy(&cell).trim().into())
            .collect();
        (names.len() >= width.max(2)).then_some(names)
    };
    let axis_of = |names: &[String]| {
        AXES.map(|known| {
            known
                .iter()
                .find_map(|known| names.iter().position(|name| name.eq_ignore_ascii_case(known)))
        })
    };
    let is_header = |(row, names): &(&[usize; 2], Vec<String>)| {
        !is_comment(text(**row)) || axis_of(names)[0].is_some()
    };
    let header = rows[..first]
        .iter()
        .rev()
        .filter_map(|row| Some((row, names(row)?)))
        .find(is_header)
        .map(|(_, names)| names);
    rows.drain(..first);
    rows.retain(|&row| !is_comment(text(row)));
    let width = cells(text(rows[0]), separator).count();
    let names = header.filter(|names| names.len() == width);
    let names = names.unwrap_or_else(|| {
        usual_names(&Vec::from_iter(rows.iter().take(64).map(|&row| text(row))), separator)
    });
    let axes = match axis_of(&names) {
        axes @ [Some(_), Some(_), _] => axes,
        _ => {
            let mut numbers = cells(text(rows[0]), separator)
                .enumerate()
                .filter(|(_, cell)| coordinate(cell).is_some());
            [(); 3].map(|()| numbers.next().map(|(column, _)| column))
        }
    };

    let position = |(index, &row): (usize, &[usize; 2])| {
        let (mut position, mut count) = ([0.0; 3], 0);
        for (column, cell) in cells(text(row), separator).enumerate() {
            if let Some(axis) = axes.iter().position(|&axis| axis == Some(column)) {
                position[axis] = coordinate(&cell).ok_or_else(|| {
                    format!("{} in row {} is not a number", quoted(&cell), index + 1)
                })?;
            }
            count += 1;
        }
        check!(
            count == width,
            "row {} is cut short or too long: it has {count} columns, not {width}",
            index + 1
        );
        Ok(position)
    };
    let positions = rows
        .par_iter()
        .enumerate()
        .map(|row| position(row).unwrap_or([f64::NAN; 3]))
        .collect::<Vec<_>>();
    if let Some(index) = positions.iter().position(|at| at[0].is_nan()) {
        position((index, &rows[index]))?;
    }
    Cloud::new(positions, axes[2].is_none(), move |picks, mut table| {
        let mut columns = vec![Vec::new(); width];
        for [start, end] in picks.iter().map(|&pick| rows[pick as usize]) {
            let others = cells(&bytes[start..end], separator)
                .enumerate()
                .filter(|(at, _)| !axes.contains(&Some(*at)));
            others.for_each(|(at, cell)| {
                columns[at].push(String::from_utf8_lossy(&cell).into_owned())
            });
        }
        let others =
            names.iter().zip(columns).enumerate().filter(|(at, _)| !axes.contains(&Some(*at)));
        table.columns.extend(
            others.map(|(_, (name, cells))| Column {
                name: name.clone(),
                values: Values::Text(cells),
            }),
        );
        table
    })
}

/// Names for a file without any. Three columns of bytes are a colour, and three of length 1 a normal.
fn usual_names(rows: &[&[u8]], separator: Option<u8>) -> Vec<String> {
    let rows: Vec<Vec<f64>> = rows
        .iter()
        .map(|row| {
            cells(row, separator).map(|cell| coordinate(&cell).unwrap_or(f64::NAN)).collect()
        })
        .collect();
    let mut names: Vec<String> =
        (1..=rows[0].len()).map(|column| format!("column{column}")).collect();
    let is_colour = |values: &[f64]| values.iter().all(|&x| f64::from(x as u8) == x);
    let is_normal = |values: &[f64]| (values.iter().map(|x| x * x).sum::<f64>() - 1.0).abs() < 0.01;
    let mut free = 3;
    type Test = fn(&[f64]) -> bool;
    let mut kinds: Vec<([&str; 3], Test)> =
        vec![(["nx", "ny", "nz"], is_normal), (["red", "green", "blue"], is_colour)];
    while free + 3 <= names.len() {
        let fits = kinds
            .iter()
            .position(|(_, is)| rows.iter().all(|row| row.get(free..free + 3).is_some_and(is)));
        let Some(kind) = fits else {
            free += 1;
            continue;
        };
        names.splice(free..free + 3, kinds.remove(kind).0.map(String::from));
        free += 3;
    }
    names
}
