//! Point files, recognised by content.

mod encoding;
mod json;
mod layout;
mod npy;
mod number;
mod text;

use std::io::Read;

use crate::points::{Classes, Label};
use crate::{Error, PointSet};

const MAX_BYTES: u64 = 8 << 30;
/// Enough of a stream to refuse a foreign format before reading the rest.
const HEAD_BYTES: u64 = 4096;

impl PointSet {
    /// Reads a file of up to 8 GiB to its end. See [`from_bytes`](Self::from_bytes).
    ///
    /// # Errors
    /// The reader fails, or the content is refused.
    pub fn read(mut reader: impl Read) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        reader.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes)?;
        if bytes.len() as u64 == HEAD_BYTES {
            if !bytes.starts_with(npy::MAGIC) {
                encoding::decode(&bytes)?;
            }
            reader.take(MAX_BYTES).read_to_end(&mut bytes)?;
        }
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Error::Format("the file is larger than the limit of 8 GiB".into()));
        }
        Self::from_bytes(&bytes)
    }

    /// Parses CSV, whitespace-separated text, `.npy` or JSON.
    ///
    /// Text may be UTF-8, UTF-16, UTF-32 or Latin-1, with titles, comments, quotes and decimal
    /// commas. A header may name the columns `x`, `y` and `class` in any order; without one,
    /// they are the only two or three columns, in that order.
    ///
    /// # Errors
    /// The content is damaged, ambiguous, in another format, or holds no points.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.starts_with(npy::MAGIC) {
            return npy::parse(bytes);
        }
        let text = encoding::decode(bytes)?;
        if json::recognise(&text) { json::parse(&text) } else { text::parse(&text) }
    }
}

/// Builds a set from the rows of a numeric array.
fn from_rows(rows: impl Iterator<Item = ([f64; 2], Option<f64>)>) -> Result<PointSet, Error> {
    let mut points = Vec::with_capacity(rows.size_hint().0);
    let mut classes = Classes::default();
    for (point, class) in rows {
        points.push(point);
        if let Some(class) = class {
            Label::from_number(class).and_then(|label| classes.push(label)).map_err(|cause| {
                let problem = format!("{cause}; a third column must hold classes");
                Error::Point { number: points.len(), problem }
            })?;
        }
    }
    PointSet::from_parts(points, classes)
}
