//! The first directory of tags in a TIFF structure: a TIFF file, or a block of EXIF data.

use super::Result;
use super::samples::Endian;
use crate::error::Fault;
use crate::store::Store;

pub(super) const ORIENTATION: u16 = 274;

pub(super) struct Directory<'a> {
    source: &'a Store,
    pub endian: Endian,
    /// The size of a count or an offset: 4, or 8 in BigTIFF.
    word: usize,
    /// The position of the entries in the source.
    start: u64,
    entries: Vec<u8>,
}

/// Where the unsigned numbers of a tag lie. They are read on demand, as there may be millions.
#[derive(Clone, Copy, Debug)]
pub(super) struct List {
    pub len: u64,
    position: u64,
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
}

impl<'a> Directory<'a> {
    pub(super) fn first(source: &'a Store) -> Result<Self> {
        let head = source.bytes_at(0, 4)?;
        let endian = if head[0] == b'I' { Endian::Little } else { Endian::Big };
        let (word, count_size) = if endian.read(&head[2..]) == 43 { (8, 8) } else { (4, 2) };
        let start = endian.read(&source.bytes_at(word, word)?);
        let count = endian.read(&source.bytes_at(start, count_size)?).min(u16::MAX.into());
        let start = start + count_size;
        let entries = source.bytes_at(start, count * (4 + 2 * word))?;
        Ok(Self { source, endian, word: word as usize, start, entries })
    }

    /// The tag's values, which are known to lie within the file.
    pub(super) fn list(&self, tag: u16) -> Result<Option<List>> {
        let (endian, word) = (self.endian, self.word);
        let mut entries = self.entries.chunks_exact(4 + 2 * word).enumerate();
        let Some((index, entry)) =
            entries.find(|(_, entry)| endian.read(&entry[..2]) == tag.into())
        else {
            return Ok(None);
        };
        let size = match endian.read(&entry[2..4]) {
            1 | 2 | 6 | 7 => 1,
            3 | 8 => 2,
            4 | 9 | 13 => 4,
            16..=18 => 8,
            _ => return Err(Fault::damaged(format!("TIFF tag {tag} does not hold whole numbers"))),
        };
        let len = endian.read(&entry[4..][..word]);
        let bytes = len.saturating_mul(size as u64);
        // Values that fit take the place of their own offset.
        let field = self.start + (index * entry.len() + 4 + word) as u64;
        let position = if bytes <= word as u64 { field } else { endian.read(&entry[4 + word..]) };
        if position.saturating_add(bytes) > self.source.len() {
            return Err(Fault::truncated());
        }
        Ok((len > 0).then_some(List { len, position, size, endian }))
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
