//! Reads whole tables of an SQLite file, which spares every target a C compiler.

use super::bytes::{Bytes, truncated};
use crate::text::quoted;
use crate::{Result, error};

const FILE_HEADER_BYTES: usize = 100;
const BRANCH: usize = 5;
const LEAF: usize = 13;
/// A definition that starts with one of these is no column.
const CONSTRAINTS: [&str; 5] = ["constraint", "primary", "unique", "check", "foreign"];

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Null,
    Whole(i64),
    Real(f64),
    Text(&'a [u8]),
    Blob(&'a [u8]),
}

impl Value<'_> {
    /// Empty for anything but text.
    pub(super) fn text(self) -> String {
        if let Self::Text(bytes) = self {
            String::from_utf8_lossy(bytes).into()
        } else {
            String::new()
        }
    }

    pub(super) fn whole(self) -> Option<i64> {
        if let Self::Whole(number) = self { Some(number) } else { None }
    }
}

pub(super) struct Database<'a> {
    bytes: &'a [u8],
    page_bytes: usize,
    /// The bytes of a page that are not reserved.
    usable: usize,
}

pub(super) struct Table {
    pub columns: Vec<String>,
    /// The column that holds the number of the row.
    key: Option<usize>,
    root: usize,
}

impl Table {
    pub(super) fn column(&self, name: &str) -> Result<usize> {
        let found = self.columns.iter().position(|column| column.eq_ignore_ascii_case(name));
        found.ok_or_else(|| error!("a table lacks its column {}", quoted(name)))
    }
}

impl<'a> Database<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Result<Self> {
        let header = Bytes::new(bytes, true);
        let page_bytes =
            Some(header.after(16)?.count(2)?).filter(|&size| size != 1).unwrap_or(1 << 16);
        if page_bytes < 512 {
            return Err(truncated());
        }
        if header.after(56)?.count(4)? > 1 {
            return Err(error!("the database is in UTF-16; save it again in UTF-8"));
        }
        Ok(Self { bytes, page_bytes, usable: page_bytes - header.after(20)?.count(1)? })
    }

    pub(super) fn table(&self, name: &str) -> Result<Table> {
        let (schema, mut found) =
            (Table { columns: vec![String::new(); 5], key: None, root: 1 }, None);
        self.rows(&schema, |row| {
            if row[0].text() == "table" && row[1].text().eq_ignore_ascii_case(name) {
                found = Some(declared(&row[4].text(), row[3].whole().unwrap_or(0) as usize));
            }
            Ok(())
        })?;
        found.ok_or_else(|| error!("there is no table {}", quoted(name)))
    }

    /// Visits the rows in order, each with a value for every column.
    pub(super) fn rows(
        &self,
        table: &Table,
        mut visit: impl FnMut(&[Value]) -> Result<()>,
    ) -> Result<()> {
        // No page belongs to a table twice, and no byte to two rows.
        let (mut waiting, mut pages_left, mut bytes_left) =
            (vec![table.root], self.bytes.len() / self.page_bytes, self.bytes.len());
        while let Some(number) = waiting.pop() {
            pages_left = pages_left.checked_sub(1).ok_or_else(truncated)?;
            let page = self.page(number)?;
            let mut header = page.after(if number == 1 { FILE_HEADER_BYTES } else { 0 })?;
            let (kind, cells) = (header.count(1)?, header.after(2)?.count(2)?);
            header.take(7)?;
            match kind {
                BRANCH => waiting.push(header.count(4)?),
                LEAF => {}
                _ => return Err(truncated()),
            }
            let first = waiting.len();
            for _ in 0..cells {
                let mut cell = page.after(header.count(2)?)?;
                if kind == BRANCH {
                    waiting.push(cell.count(4)?);
                    continue;
                }
                let (size, key) = (usize::try_from(varint(&mut cell)?), varint(&mut cell)? as i64);
                let size = size.map_err(|_| truncated())?;
                bytes_left = bytes_left.checked_sub(size).ok_or_else(truncated)?;
                let record = self.record(cell, size)?;
                let mut row = values(&record, table.columns.len())?;
                table.key.iter().for_each(|&column| row[column] = Value::Whole(key));
                visit(&row)?;
            }
            waiting[first..].reverse();
        }
        Ok(())
    }

    fn page(&self, number: usize) -> Result<Bytes<'a>> {
        let start = number.wrapping_sub(1).saturating_mul(self.page_bytes);
        Ok(Bytes::new(Bytes::new(self.bytes, true).after(start)?.take(self.usable)?, true))
    }

    /// A row's bytes: those in its cell, and those on a chain of further pages.
    fn record(&self, mut cell: Bytes, size: usize) -> Result<Vec<u8>> {
        let (most, least) = (self.usable - 35, (self.usable - 12) * 32 / 255 - 23);
        if size <= most {
            return Ok(cell.take(size)?.to_vec());
        }
        let here = Some(least + (size - least) % (self.usable - 4)).filter(|&here| here <= most);
        let mut record = cell.take(here.unwrap_or(least))?.to_vec();
        let mut next = cell.count(4)?;
        while record.len() < size {
            let mut page = self.page(next)?;
            next = page.count(4)?;
            record.extend(page.take(page.rest.len().min(size - record.len()))?);
        }
        Ok(record)
    }
}

fn varint(bytes: &mut Bytes) -> Result<u64> {
    let mut value = 0;
    for _ in 0..8 {
        let byte = bytes.whole(1)?;
        value = value << 7 | byte & 0x7f;
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Ok(value << 8 | bytes.whole(1)?)
}

fn values(record: &[u8], columns: usize) -> Result<Vec<Value<'_>>> {
    let mut kinds = Bytes::new(record, true);
    let mut body = Bytes::new(record, true).after(varint(&mut kinds)? as usize)?;
    let (end, mut row) = (body.rest.len(), Vec::with_capacity(columns));
    while kinds.rest.len() > end && row.len() < columns {
        row.push(match varint(&mut kinds)? as usize {
            0 | 10 | 11 => Value::Null,
            kind @ 1..=6 => {
                let size = [1, 2, 3, 4, 6, 8][kind - 1];
                Value::Whole((body.whole(size)? << (64 - 8 * size)) as i64 >> (64 - 8 * size))
            }
            7 => Value::Real(f64::from_bits(body.whole(8)?)),
            kind @ (8 | 9) => Value::Whole(kind as i64 - 8),
            kind if kind % 2 == 0 => Value::Blob(body.take((kind - 12) / 2)?),
            kind => Value::Text(body.take((kind - 13) / 2)?),
        });
    }
    // Columns that were added later are missing from old rows.
    row.resize(columns, Value::Null);
    Ok(row)
}

/// The table that a `CREATE TABLE` statement describes.
fn declared(statement: &str, root: usize) -> Table {
    // For each definition its words, and whether each was quoted.
    let (mut definitions, mut depth) = (vec![Vec::new()], 0);
    let mut letters = statement.chars().peekable();
    while let Some(letter) = letters.next() {
        let mut word = String::new();
        let is_quoted = matches!(letter, '"' | '\'' | '`' | '[');
        match letter {
            '(' => depth += 1,
            ')' => depth -= 1,
            ',' if depth == 1 => definitions.push(Vec::new()),
            '-' if letters.peek() == Some(&'-') => drop(letters.find(|&letter| letter == '\n')),
            _ if is_quoted => {
                let end = if letter == '[' { ']' } else { letter };
                while let Some(letter) = letters
                    .next()
                    .filter(|&letter| letter != end || letters.next_if_eq(&end).is_some())
                {
                    word.push(letter);
                }
            }
            _ if letter.is_whitespace() => {}
            _ => {
                word.push(letter);
                word.extend(std::iter::from_fn(|| {
                    letters.next_if(|&next| next.is_alphanumeric() || next == '_')
                }));
            }
        }
        if let Some(words) =
            definitions.last_mut().filter(|_| depth == 1 && (is_quoted || !word.is_empty()))
        {
            words.push((word, is_quoted));
        }
    }
    let is = |word: &(String, bool), key: &str| !word.1 && word.0.eq_ignore_ascii_case(key);
    definitions.retain(|words| {
        words.first().is_some_and(|word| !CONSTRAINTS.iter().any(|key| is(word, key)))
    });
    let is_key = |words: &Vec<_>| {
        words.get(1).is_some_and(|kind| is(kind, "integer"))
            && words.iter().any(|word| is(word, "primary"))
    };
    let key = definitions.iter().position(is_key);
    Table {
        columns: definitions.into_iter().map(|mut words| words.swap_remove(0).0).collect(),
        key,
        root,
    }
}
