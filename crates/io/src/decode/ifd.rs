//! The directories of tags in a TIFF structure: a TIFF file, or a block of EXIF data.

use super::Result;
use super::samples::{Endian, Kind, Sample};
use crate::error::Fault;
use crate::store::Store;

pub(super) const ORIENTATION: u16 = 274;

#[derive(Clone)]
pub(super) struct Directory<'a> {
    source: &'a Store,
    pub endian: Endian,
    /// The size of a count or an offset: 4, or 8 in BigTIFF.
    word: usize,
    /// The position of the entries in the source.
    start: u64,
    entries: Vec<u8>,
}

/// Where the numbers of a tag lie. They are read on demand, as there may be millions.
#[derive(Clone, Copy, Debug)]
pub(super) struct List {
    pub len: u64,
    position: u64,
    /// TIFF's code for their type.
    kind: u64,
    size: usize,
    endian: Endian,
}

impl List {
    pub(super) fn get(&self, source: &Store, index: u64) -> Result<u64> {
        if index >= self.len {
            return Err(Fault::damaged("a TIFF tag has too few values"));
        }
        let bytes = &mut [0; 8][..self.size];
        source.read_at(self.position + index * self.size as u64, bytes)?;
        Ok(self.endian.read(bytes))
    }

    fn real(&self, source: &Store, index: u64) -> Result<f64> {
        let bits = self.get(source, index)?;
        let value = |kind, size, bits| Sample { kind, bits: size, endian: self.endian }.value(bits);
        let kind = match self.kind {
            6 | 8..=10 | 17 => Kind::Signed,
            11 | 12 => Kind::Float,
            _ => Kind::Unsigned,
        };
        if !matches!(self.kind, 5 | 10) {
            return Ok(value(kind, 8 * self.size, bits));
        }
        let [high, low] = [bits >> 32, bits & 0xffff_ffff].map(|half| value(kind, 32, half));
        Ok(if self.endian == Endian::Big { high / low } else { low / high })
    }
}

impl<'a> Directory<'a> {
    pub(super) fn first(source: &'a Store) -> Result<Self> {
        let head = source.bytes_at(0, 4)?;
        let endian = if head[0] == b'I' { Endian::Little } else { Endian::Big };
        let word = if endian.read(&head[2..]) == 43 { 8 } else { 4 };
        let header = Self { source, endian, word: word as usize, start: 0, entries: Vec::new() };
        header.at(endian.read(&source.bytes_at(word, word)?))
    }

    /// Another directory of the same file.
    fn at(&self, position: u64) -> Result<Self> {
        let count_size = if self.word == 8 { 8 } else { 2 };
        let count = self.endian.read(&self.source.bytes_at(position, count_size)?);
        let (start, entry_size) = (position + count_size, 4 + 2 * self.word as u64);
        let entries = self.source.bytes_at(start, count.min(u16::MAX.into()) * entry_size)?;
        Ok(Self { start, entries, ..*self })
    }

    /// The directory that follows, if there is one and it can be read.
    pub(super) fn next(&self) -> Option<Self> {
        let link = self.source.bytes_at(self.start + self.entries.len() as u64, self.word as u64);
        self.at(Some(self.endian.read(&link.ok()?)).filter(|&position| position > 0)?).ok()
    }

    /// The directories that a tag points to, as far as they can be read.
    pub(super) fn children(self, tag: u16) -> impl Iterator<Item = Self> {
        let list = self.list(tag).ok().flatten();
        (0..).map_while(move |index| self.at(list?.get(self.source, index).ok()?).ok())
    }

    /// The tag's whole numbers, which are known to lie within the file.
    pub(super) fn list(&self, tag: u16) -> Result<Option<List>> {
        match self.values(tag)? {
            Some(List { kind: 5 | 10..=12, .. }) => {
                Err(Fault::damaged(format!("TIFF tag {tag} does not hold whole numbers")))
            }
            list => Ok(list),
        }
    }

    /// The tag's first `N` values, of any type. A damaged tag counts as absent.
    pub(super) fn reals<const N: usize>(&self, tag: u16) -> Option<[f64; N]> {
        let (list, mut values) = (self.values(tag).ok()??, [0.0; N]);
        for (index, value) in (0..).zip(&mut values) {
            *value = list.real(self.source, index).ok().filter(|value| value.is_finite())?;
        }
        Some(values)
    }

    fn values(&self, tag: u16) -> Result<Option<List>> {
        let (endian, word) = (self.endian, self.word);
        let mut entries = self.entries.chunks_exact(4 + 2 * word).enumerate();
        let Some((index, entry)) =
            entries.find(|(_, entry)| endian.read(&entry[..2]) == tag.into())
        else {
            return Ok(None);
        };
        let kind = endian.read(&entry[2..4]);
        let size = match kind {
            1 | 2 | 6 | 7 => 1,
            3 | 8 => 2,
            4 | 9 | 11 | 13 => 4,
            5 | 10 | 12 | 16..=18 => 8,
            _ => return Err(Fault::damaged(format!("TIFF tag {tag} does not hold numbers"))),
        };
        let len = endian.read(&entry[4..][..word]);
        let bytes = len.saturating_mul(size as u64);
        // Values that fit take the place of their own offset.
        let field = self.start + (index * entry.len() + 4 + word) as u64;
        let position = if bytes <= word as u64 { field } else { endian.read(&entry[4 + word..]) };
        if position.saturating_add(bytes) > self.source.len() {
            return Err(Fault::truncated());
        }
        Ok((len > 0).then_some(List { len, position, kind, size, endian }))
    }

    /// The tag's first value.
    pub(super) fn number(&self, tag: u16) -> Result<Option<u64>> {
        self.list(tag)?.map(|list| list.get(self.source, 0)).transpose()
    }

    /// The tag's values as bytes, unless there are more than any profile or table needs.
    pub(super) fn bytes(&self, tag: u16) -> Result<Option<Vec<u8>>> {
        let list = self.list(tag)?.filter(|list| list.len <= 1 << 24);
        Ok(list
            .map(|list| self.source.bytes_at(list.position, list.len * list.size as u64))
            .transpose()?)
    }
}
