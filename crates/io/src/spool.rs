//! The tones of the first pass, kept so that the second need not decode them again.

use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::store::Store;
use crate::{Error, Result};

/// Writing and reading more than this is no faster than decoding a PNG again.
const MOST_BYTES: u64 = 64 << 20;

/// The same where another thread decodes, so that writing takes time that would be spent waiting.
const MOST_BYTES_BESIDE: u64 = 256 << 20;

/// More than this goes to a scratch file.
const BUDGET: usize = 1 << 20;

/// Takes the rows of tones that have ink, unless they are too many or cannot be stored.
pub(crate) struct Spooler {
    most_bytes: u64,
    store: Option<Store>,
    /// For each row, whether it took one byte a tone, as those of plain 8-bit greys can.
    are_narrow: Vec<bool>,
    bytes: Vec<u8>,
}

/// Those rows, if they were kept. It is only a cache, so all spools are equal.
#[derive(Clone, Default)]
pub(crate) struct Spool(Option<Arc<(Store, Vec<bool>)>>);

impl Spooler {
    pub(crate) fn new(threads: usize) -> Self {
        let most_bytes = if threads > 1 { MOST_BYTES_BESIDE } else { MOST_BYTES };
        Self { most_bytes, store: None, are_narrow: Vec::new(), bytes: Vec::new() }
    }

    /// There are at most `rows` to come, this one among them.
    pub(crate) fn push(&mut self, tones: &[u16], rows: usize) {
        if self.are_narrow.is_empty() {
            let bytes = size_of_val(tones) as u64 * rows as u64;
            self.store =
                (bytes <= self.most_bytes).then(|| Store::new(bytes, BUDGET).ok()).flatten();
        }
        let is_narrow = self.store.is_some() && narrow(tones, &mut self.bytes);
        self.are_narrow.push(is_narrow);
        let bytes = if is_narrow { &self.bytes } else { cast_slice(tones) };
        self.store.take_if(|store| store.append(bytes).is_err());
    }

    pub(crate) fn finish(self) -> Spool {
        let blank = self.are_narrow.is_empty().then(|| Store::Memory(Vec::new()));
        Spool(self.store.or(blank).map(|store| Arc::new((store, self.are_narrow))))
    }
}

/// Puts the low bytes of `tones` in `bytes`, if their high bytes are the same.
fn narrow(tones: &[u16], bytes: &mut Vec<u8>) -> bool {
    let are_alike =
        |run: &[u16]| run.iter().fold(0, |any, tone| any | (tone ^ tone.swap_bytes())) == 0;
    let is_narrow = tones.chunks(512).all(are_alike);
    if is_narrow {
        bytes.clear();
        bytes.extend(tones.iter().map(|&tone| tone as u8));
    }
    is_narrow
}

impl Spool {
    /// The rows, if it holds all that are `inked`, at that `length`.
    pub(crate) fn replay(&self, inked: &[bool], length: usize) -> Option<Replay<'_>> {
        let (store, are_narrow) = self.0.as_deref()?;
        let (mut are_narrow, mut starts) = (are_narrow.iter(), vec![0]);
        for (y, &is_inked) in inked.iter().enumerate() {
            let bytes = if is_inked { 2 - usize::from(*are_narrow.next()?) } else { 0 };
            starts.push(starts[y] + (bytes * length) as u64);
        }
        let is_whole = are_narrow.len() == 0 && starts[inked.len()] == store.len();
        is_whole.then_some(Replay { store, starts, length })
    }
}

/// The rows of a spool, blank ones too. Any number of threads may read at once.
pub(crate) struct Replay<'a> {
    store: &'a Store,
    /// Where each row begins in the store, and where the last ends.
    starts: Vec<u64>,
    length: usize,
}

impl Replay<'_> {
    /// Calls `visit` with the number and the tones of each of these rows.
    pub(crate) fn for_each(
        &self,
        rows: Range<usize>,
        mut visit: impl FnMut(usize, &[u16]) -> Result<()>,
    ) -> Result<()> {
        let mut reader = self.store.reader(self.starts[rows.start]);
        let (mut bytes, mut tones) = (vec![0; self.length], vec![0; self.length]);
        for y in rows {
            match (self.starts[y + 1] - self.starts[y]) / self.length as u64 {
                0 => tones.fill(0),
                1 => {
                    reader.read_exact(&mut bytes).map_err(Error::Scratch)?;
                    let pairs = tones.iter_mut().zip(&bytes);
                    pairs.for_each(|(tone, &it)| *tone = u16::from_le_bytes([it; 2]));
                }
                _ => reader.read_exact(cast_slice_mut(&mut tones)).map_err(Error::Scratch)?,
            }
            visit(y, &tones)?;
        }
        Ok(())
    }
}

impl PartialEq for Spool {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Spool {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Spool")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn narrow_wide_and_blank_rows_come_back_as_they_were() {
        let rows = [[0x0101, 0xFFFF, 0], [0; 3], [0x0101, 0x0102, 0], [0x7F7F; 3]];
        let (inked, mut spooler) = (rows.map(|row| row != [0; 3]), Spooler::new(1));
        rows.iter().filter(|&&row| row != [0; 3]).for_each(|row| spooler.push(row, 4));
        assert_eq!(spooler.store.as_ref().unwrap().len(), 3 + 6 + 3);
        let (spool, mut replayed) = (spooler.finish(), Vec::new());
        let mut keep = |_, row: &[u16]| {
            replayed.extend_from_slice(row);
            Ok(())
        };
        let replay = spool.replay(&inked, 3).unwrap();
        [0..2, 2..4].into_iter().try_for_each(|rows| replay.for_each(rows, &mut keep)).unwrap();
        assert_eq!(replayed, rows.as_flattened());
        assert!(spool.replay(&inked, 4).is_none() && spool.replay(&[true; 4], 3).is_none());
    }
}
