//! Points that are there already, with their heights and radii.

use bluegibbs_npy::Array;
use serde_json::Value;

use super::layout::Layout;
use super::number::Marks;
use super::text::{lines, parse_as, rows, split};
use super::{Sets, encoding, json};
use crate::Error;

const RADIUS_NAMES: [&str; 4] = ["radius", "radii", "r", "rad"];

/// The position and the radius of each point in a table that [`PointSet::from_bytes`] reads.
///
/// A column `radius` is optional, and an empty cell in it is 0. With `has_height`, z is the column
/// of that name, or the third of a table without names; otherwise it is 0. A header needs no rows.
///
/// # Errors
/// The content is damaged or ambiguous, or z is missing.
///
/// [`PointSet::from_bytes`]: crate::PointSet::from_bytes
pub fn read_kept(bytes: &[u8], has_height: bool) -> Result<Vec<([f64; 3], f64)>, Error> {
    if bytes.starts_with(bluegibbs_npy::MAGIC) {
        return from_array(bytes, has_height);
    }
    let text = encoding::decode(bytes)?;
    if json::recognise(&text) {
        return from_json(&text, has_height);
    }
    let mut layout = match Layout::detect(lines(&text)) {
        Err(Error::NoPoints) if !text.trim().is_empty() => return Ok(Vec::new()),
        layout => layout?,
    };
    // Whole names go first. A lone `r` beside a `g` is red.
    let has = |word: &str| layout.names.iter().any(|name| name == word);
    let words = RADIUS_NAMES.iter().filter(|&&word| word != "r" || !has("g"));
    let radius = words.clone().find_map(|word| layout.names.iter().position(|name| name == word));
    let with_word = |word: &str| {
        layout
            .names
            .iter()
            .position(|name| name.split(|c: char| !c.is_alphanumeric()).any(|part| part == word))
    };
    let radius = radius.or_else(|| with_word("radius"));
    let height = if layout.named { with_word("z") } else { layout.class };
    if has_height && height.is_none() {
        return Err(no_height());
    }
    if has_height || layout.named {
        layout.class = None;
    }
    let (delimiter, first_line) = (layout.delimiter, layout.first_line);
    let sets = parse_as(&text, layout, Sets::Join)?.sets;
    let (mut marks, mut row, mut kept) = (Marks::new(delimiter == b';'), Vec::new(), Vec::new());
    for ((line, _), &[x, y]) in
        rows(&text, first_line).zip(sets.iter().flat_map(|set| set.points()))
    {
        split(line.text, delimiter, &mut row);
        let mut number = |column: Option<usize>| {
            let field = column.and_then(|column| row.get(column)).filter(|field| !field.is_empty());
            field
                .map(|field| {
                    marks.coordinate(field, line.number).map_err(|cause| line.error(cause))
                })
                .transpose()
        };
        let z = if has_height {
            number(height)?.ok_or_else(|| line.error("z is missing".into()))?
        } else {
            0.0
        };
        kept.push(([x, y, z], number(radius)?.unwrap_or(0.0)));
    }
    marks.finish()?;
    Ok(kept)
}

fn no_height() -> Error {
    Error::Format("the points have no column z, and the shape has three dimensions".into())
}

fn from_array(bytes: &[u8], has_height: bool) -> Result<Vec<([f64; 3], f64)>, Error> {
    let invalid = |problem: String| Error::Format(format!("cannot use this .npy file: {problem}"));
    let (array, least) = (
        Array::parse(bytes).map_err(|cause| invalid(cause.to_string()))?,
        2 + u64::from(has_height),
    );
    let (rows, columns) = match *array.shape() {
        [rows, columns] if columns == least || columns == least + 1 => (rows, columns as usize),
        ref shape => return Err(invalid(format!("its shape is {shape:?}, not (N, {least})"))),
    };
    let values: Vec<f64> = array.values(&bytes[array.data_start()..]).collect();
    if rows.checked_mul(columns as u64) != Some(values.len() as u64) {
        return Err(invalid(format!("it claims {rows} points but holds {} numbers", values.len())));
    }
    let rows = rows as usize;
    let value = |row, column| {
        values[if array.is_by_columns() { column * rows + row } else { row * columns + column }]
    };
    if columns as u64 > least && (0..rows).any(|row| value(row, columns - 1).fract() != 0.0) {
        return Err(invalid(
            "its last column holds no classes; radii need a table with a column called radius"
                .into(),
        ));
    }
    Ok((0..rows)
        .map(|row| {
            ([value(row, 0), value(row, 1), if has_height { value(row, 2) } else { 0.0 }], 0.0)
        })
        .collect())
}

fn from_json(text: &str, has_height: bool) -> Result<Vec<([f64; 3], f64)>, Error> {
    let invalid = |problem: String| Error::Format(format!("not a JSON list of points: {problem}"));
    let document: Value = serde_json::from_str(text).map_err(|cause| invalid(cause.to_string()))?;
    let rows = document["points"]
        .as_array()
        .or(document.as_array())
        .ok_or_else(|| invalid("it has no \"points\"".into()))?;
    let radius = document["columns"]
        .as_array()
        .and_then(|names| names.iter().position(|name| name == "radius"));
    let point = |(number, row): (usize, &Value)| {
        let field = |names: &[&str], column: Option<usize>| {
            let named = names.iter().find_map(|name| row.get(name));
            named
                .or_else(|| row.get(column?))
                .and_then(|value| value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()))
        };
        let x = field(&["x", "X", "lon", "lng", "longitude"], Some(0));
        let y = field(&["y", "Y", "lat", "latitude"], Some(1));
        let (x, y) =
            x.zip(y).ok_or(Error::Point { number, problem: "x or y is missing".into() })?;
        let z = if has_height { field(&["z", "Z"], Some(2)).ok_or_else(no_height)? } else { 0.0 };
        Ok(([x, y, z], field(&["radius", "Radius", "r"], radius).unwrap_or(0.0)))
    };
    (1..).zip(rows).map(point).collect()
}
