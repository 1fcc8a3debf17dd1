//! CSV, XYZ and JSON. A number has the fewest digits that read back as it.

use std::io::{Result, Write};

use crate::table::{Column, Values};
use crate::{Kind, Table};

fn number(kind: Kind, number: f64, bytes: &mut Vec<u8>) {
    match kind {
        Kind::F64 => bytes.extend(zmij::Buffer::new().format(number).as_bytes()),
        Kind::F32 => bytes.extend(zmij::Buffer::new().format(number as f32).as_bytes()),
        _ => bytes.extend(itoa::Buffer::new().format(number as i64).as_bytes()),
    }
}

fn csv_text(text: &str, bytes: &mut Vec<u8>) {
    if text.contains([',', '"', '\r', '\n']) {
        bytes.extend(format!("\"{}\"", text.replace('"', "\"\"")).as_bytes());
    } else {
        bytes.extend(text.as_bytes());
    }
}

fn json_text(text: &str, bytes: &mut Vec<u8>) {
    let escaped = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        '\0'..' ' | '<' => format!("\\u{:04x}", u32::from(letter)),
        _ => letter.into(),
    };
    bytes.extend(format!("\"{}\"", String::from_iter(text.chars().map(escaped))).as_bytes());
}

/// Appends each item, with a separator between them.
fn joined<T>(
    items: impl IntoIterator<Item = T>,
    separator: u8,
    bytes: &mut Vec<u8>,
    spell: impl Fn(T, &mut Vec<u8>),
) {
    for (index, item) in items.into_iter().enumerate() {
        bytes.extend((index > 0).then_some(separator));
        spell(item, bytes);
    }
}

fn lines(
    table: &Table,
    columns: &[&Column],
    separator: u8,
    text: fn(&str, &mut Vec<u8>),
    out: &mut dyn Write,
) -> Result<()> {
    table.write_rows(out, |row, bytes| {
        joined(columns, separator, bytes, |column, bytes| match &column.values {
            Values::Numbers(kind, numbers) => number(*kind, numbers[row], bytes),
            Values::Text(cells) => text(&cells[row], bytes),
        });
        bytes.push(b'\n');
    })
}

pub(super) fn csv(table: &Table, out: &mut dyn Write) -> Result<()> {
    let mut header = Vec::new();
    joined(table.names(), b',', &mut header, csv_text);
    out.write_all(&[&header[..], b"\n"].concat())?;
    lines(table, &Vec::from_iter(&table.columns), b',', csv_text, out)
}

pub(super) fn xyz(table: &Table, out: &mut dyn Write) -> Result<()> {
    let columns =
        table.columns.iter().take(table.unnamed).filter(|column| column.numbers().is_some());
    lines(
        table,
        &Vec::from_iter(columns),
        b' ',
        |cell, bytes| {
            bytes.extend(if cell.trim().is_empty() { "NaN" } else { cell.trim() }.as_bytes())
        },
        out,
    )
}

pub(super) fn json(table: &Table, out: &mut dyn Write) -> Result<()> {
    let mut head = b"{".to_vec();
    for (key, numbers) in ["origin", "size"].into_iter().zip(table.domain.iter().flatten()) {
        write!(head, "\"{key}\":[")?;
        joined(numbers, b',', &mut head, |&x, bytes| number(Kind::F64, x, bytes));
        head.extend(b"],");
    }
    head.extend(b"\"columns\":[");
    joined(table.names(), b',', &mut head, json_text);
    out.write_all(&[&head[..], b"],\"points\":["].concat())?;
    // A code such as 007, or one of twenty digits, would not survive as a number.
    let is_code = |cell: &String| {
        cell.bytes().all(|byte| byte.is_ascii_digit())
            && (cell.len() > 15 || cell.len() > 1 && cell.starts_with('0'))
    };
    let has_codes = |column: &Column| matches!(&column.values, Values::Text(cells) if cells.iter().any(is_code));
    let numbers: Vec<_> = table
        .columns
        .iter()
        .map(|column| column.numbers().filter(|_| !has_codes(column)))
        .collect();
    table.write_rows(out, |row, bytes| {
        bytes.extend(if row == 0 { "\n[" } else { ",\n[" }.as_bytes());
        joined(numbers.iter().zip(&table.columns), b',', bytes, |cell, bytes| {
            match (cell.0, &cell.1.values) {
                (Some((kind, numbers)), _) if numbers[row].is_finite() => {
                    number(*kind, numbers[row], bytes)
                }
                (None, Values::Text(cells)) => json_text(&cells[row], bytes),
                _ => bytes.extend(b"null"),
            }
        });
        bytes.push(b']');
    })?;
    out.write_all(b"\n]}\n")
}
