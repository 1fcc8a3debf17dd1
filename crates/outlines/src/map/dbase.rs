//! The table of a Shapefile. A cell that is not what its column says stays text, so that only a
//! column in use can be an error.

use encoding_rs::Encoding;

use super::bytes::{Bytes, truncated};
use super::{Cell, Column, Feature};
use crate::text::decode;
use crate::{Result, error};

const DESCRIPTOR_BYTES: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;

/// The columns. A feature whose row is marked as deleted loses its geometry.
pub(super) fn read(
    table: &[u8],
    code_page: Option<&[u8]>,
    features: &mut [Feature],
) -> Result<Vec<Column>> {
    let mut header = Bytes::new(table, false).after(4)?;
    let (rows, start, width) = (header.count(4)?, header.count(2)?, header.count(2)?);
    if rows != features.len() {
        return Err(error!(
            "the .shp has {} features, but the .dbf has {rows} rows",
            features.len()
        ));
    }
    let encoding = code_page.and_then(|name| encoding(&decode(name)));
    let text = |bytes: &[u8]| {
        let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        let text = encoding.map_or_else(|| decode(bytes), |encoding| encoding.decode(bytes).0);
        text.trim().to_owned()
    };
    let descriptors =
        table.get(DESCRIPTOR_BYTES..start).ok_or_else(truncated)?.chunks_exact(DESCRIPTOR_BYTES);
    let fields: Vec<_> = descriptors.take_while(|field| field[0] != END_OF_FIELDS).collect();
    let mut columns: Vec<_> = fields.iter().map(|field| Column::new(text(&field[..11]))).collect();
    let mut records = Bytes::new(table, false).after(start)?;
    for (row, feature) in features.iter_mut().enumerate() {
        let mut record = Bytes::new(records.take(width)?, false);
        if record.take(1)? == b"*" {
            *feature = Feature::default();
            continue;
        }
        for (column, field) in columns.iter_mut().zip(&fields) {
            let (text, is_number) =
                (text(record.take(field[16].into())?), b"NF".contains(&field[11]));
            let number = || text.parse().map(Cell::Whole).or(text.parse().map(Cell::Number)).ok();
            // Stars fill a cell that has no number.
            if !(text.is_empty() || is_number && text.starts_with('*')) {
                column.set(row, is_number.then(number).flatten().or(Some(Cell::Text(text))));
            }
        }
    }
    columns.iter_mut().for_each(|column| column.rows = rows);
    Ok(columns)
}

/// A `.cpg` holds a name, or the number of a code page.
fn encoding(name: &str) -> Option<&'static Encoding> {
    let name = name.trim().to_lowercase();
    let label = match name
        .trim_start_matches("ansi")
        .trim_start_matches("oem")
        .trim_start_matches("cp")
        .trim()
    {
        "65001" => "utf-8".into(),
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        "866" => "ibm866".into(),
        number => match number.strip_prefix("8859") {
            Some(part) => format!("iso-8859-{}", part.trim_start_matches(['-', '_'])),
            None => format!("windows-{number}"),
        },
    };
    Encoding::for_label(name.as_bytes()).or_else(|| Encoding::for_label(label.as_bytes()))
}
