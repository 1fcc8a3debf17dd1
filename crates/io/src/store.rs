//! Bytes in memory or in a file, which many threads can read by position.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use crate::{Error, Result};

#[derive(Debug)]
pub(crate) enum Store {
    Memory(Vec<u8>),
    File { file: File, len: u64 },
}

impl Store {
    /// An empty store for about `expected` bytes: in memory within `budget`, else an unlinked file.
    pub(crate) fn new(expected: u64, budget: usize) -> Result<Self> {
        if expected <= budget as u64 {
            Ok(Self::Memory(Vec::with_capacity(expected as usize)))
        } else {
            Self::scratch()
        }
    }

    /// An unlinked file, or memory on a system without files.
    pub(crate) fn scratch() -> Result<Self> {
        if cfg!(not(any(unix, windows))) {
            return Ok(Self::Memory(Vec::new()));
        }
        Ok(Self::File { file: tempfile::tempfile().map_err(Error::Scratch)?, len: 0 })
    }

    pub(crate) fn len(&self) -> u64 {
        match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::File { len, .. } => *len,
        }
    }

    /// Adds to the end. All appending comes before any reading.
    pub(crate) fn append(&mut self, bytes: &[u8]) -> Result<()> {
        match self {
            Self::Memory(held) => held.extend_from_slice(bytes),
            Self::File { file, len } => {
                file.write_all(bytes).map_err(Error::Scratch)?;
                *len += bytes.len() as u64;
            }
        }
        Ok(())
    }

    /// Like [`append`](Self::append), and moves to an unlinked file on passing `budget` bytes.
    pub(crate) fn append_within(&mut self, bytes: &[u8], budget: usize) -> Result<()> {
        if let Self::Memory(held) = self
            && cfg!(any(unix, windows))
            && held.len() + bytes.len() > budget
        {
            let mut file = Self::scratch()?;
            file.append(held)?;
            *self = file;
        }
        self.append(bytes)
    }

    /// Some of the bytes, which are read into `buffer` unless they are in memory.
    pub(crate) fn view<'a>(
        &'a self,
        range: Range<u64>,
        buffer: &'a mut Vec<u8>,
    ) -> io::Result<&'a [u8]> {
        if let Self::Memory(held) = self {
            return Ok(&held[range.start as usize..range.end as usize]);
        }
        buffer.resize((range.end - range.start) as usize, 0);
        self.read_at(range.start, buffer).map(|()| &buffer[..])
    }

    pub(crate) fn read_at(&self, position: u64, out: &mut [u8]) -> io::Result<()> {
        Cursor { store: self, position }.read_exact(out)
    }

    /// Reads `len` bytes, checking that they exist before making room for them.
    pub(crate) fn bytes_at(&self, position: u64, len: u64) -> io::Result<Vec<u8>> {
        if position.saturating_add(len) > self.len() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let mut bytes = vec![0; len as usize];
        self.read_at(position, &mut bytes)?;
        Ok(bytes)
    }

    /// The first `len` bytes, or all if there are fewer.
    pub(crate) fn head(&self, len: u64) -> io::Result<Vec<u8>> {
        self.bytes_at(0, len.min(self.len()))
    }

    pub(crate) fn cursor(&self, position: u64) -> Cursor<'_> {
        Cursor { store: self, position }
    }

    pub(crate) fn reader(&self, position: u64) -> BufReader<Cursor<'_>> {
        BufReader::with_capacity(1 << 16, self.cursor(position))
    }
}

/// A reader with a position of its own.
pub(crate) struct Cursor<'a> {
    store: &'a Store,
    position: u64,
}

impl Read for Cursor<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.store.len() {
            return Ok(0);
        }
        let count = match self.store {
            Store::Memory(bytes) => (&bytes[self.position as usize..]).read(out)?,
            #[cfg(unix)]
            Store::File { file, .. } => {
                std::os::unix::fs::FileExt::read_at(file, out, self.position)?
            }
            #[cfg(windows)]
            Store::File { file, .. } => {
                std::os::windows::fs::FileExt::seek_read(file, out, self.position)?
            }
            // Such a system has one thread, so nothing moves the position in between.
            #[cfg(not(any(unix, windows)))]
            Store::File { file, .. } => {
                let mut file: &File = file;
                file.seek(SeekFrom::Start(self.position))?;
                file.read(out)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Cursor<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(step) => self.store.len().checked_add_signed(step),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
