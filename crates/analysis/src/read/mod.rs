//! Point files, recognised by content.

mod encoding;
mod json;
mod kept;
mod layout;
mod npy;
mod number;
mod rps;
mod text;

use std::io::Read;

pub use kept::read_kept;

use crate::points::{Classes, Label};
use crate::{Error, PointSet};

const MAX_BYTES: u64 = 8 << 30;
/// Enough of a stream to refuse a foreign format before reading the rest.
const HEAD_BYTES: u64 = 4096;

/// All that a file of points holds. [`PointSet::read_file`] gives one.
#[derive(Clone, Debug, PartialEq)]
pub struct PointFile {
    sets: Vec<PointSet>,
    origin: Option<[f64; 2]>,
    size: Option<[f64; 2]>,
    notes: Vec<String>,
}

impl PointFile {
    fn of(set: PointSet) -> Self {
        Self { sets: vec![set], origin: None, size: None, notes: Vec::new() }
    }

    fn parse(bytes: &[u8], sets: Sets) -> Result<Self, Error> {
        if bytes.starts_with(bluegibbs_npy::MAGIC) {
            return npy::parse(bytes).map(Self::of);
        }
        if rps::recognise(bytes) {
            return rps::parse(bytes).map(Self::of);
        }
        let text = encoding::decode(bytes)?;
        if json::recognise(&text) { json::parse(&text) } else { text::parse(&text, sets) }
    }

    /// The corner of the points' rectangle, if the file states it.
    pub fn origin(&self) -> Option<[f64; 2]> {
        self.origin
    }

    /// The width and height of the points' rectangle, if the file states them.
    pub fn size(&self) -> Option<[f64; 2]> {
        self.size
    }

    /// What was assumed in order to read the file, as sentences for its user.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The sets, of which there is at least one.
    pub fn into_sets(self) -> Vec<PointSet> {
        self.sets
    }
}

/// What to do where a text file parts its points into sets.
#[derive(Clone, Copy, PartialEq)]
enum Sets {
    Join,
    Part,
}

impl PointSet {
    /// Reads a file of up to 8 GiB to its end. See [`from_bytes`](Self::from_bytes).
    ///
    /// # Errors
    /// The reader fails, or the content is refused.
    pub fn read(reader: impl Read) -> Result<Self, Error> {
        Self::from_bytes(&read_to_end(reader)?)
    }

    /// Like [`read`](Self::read), but keeps apart the sets that lines of a lone `#` part, and
    /// keeps what else the file says.
    ///
    /// # Errors
    /// The reader fails, or the content is refused.
    pub fn read_file(reader: impl Read) -> Result<PointFile, Error> {
        PointFile::parse(&read_to_end(reader)?, Sets::Part)
    }

    /// Parses CSV, whitespace-separated text, `.npy`, JSON or `.rps`, all its points as one set.
    ///
    /// Text may be UTF-8, UTF-16, UTF-32 or Latin-1, with titles, comments, quotes and decimal
    /// commas. A header may name the columns `x`, `y` (or `lon`, `lat`) and `class` in any order.
    /// Without one they are the only two or three columns, in that order, unless the first of
    /// three numbers the rows.
    ///
    /// # Errors
    /// The content is damaged, ambiguous, in another format, or holds no points.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        PointFile::parse(bytes, Sets::Join)?.sets.pop().ok_or(Error::NoPoints)
    }
}

fn read_to_end(mut reader: impl Read) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    reader.by_ref().take(HEAD_BYTES).read_to_end(&mut bytes)?;
    if bytes.len() as u64 == HEAD_BYTES {
        if !bytes.starts_with(bluegibbs_npy::MAGIC) && !rps::recognise(&bytes) {
            encoding::decode(&bytes)?;
        }
        reader.take(MAX_BYTES).read_to_end(&mut bytes)?;
    }
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::Format("the file is larger than the limit of 8 GiB".into()));
    }
    Ok(bytes)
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

#[cfg(test)]
mod tests;
