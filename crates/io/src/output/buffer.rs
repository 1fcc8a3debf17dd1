//! An output's bytes in memory.

use std::io::{self, Cursor, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// Receives the bytes of an [`Output::in_memory`](crate::Output::in_memory).
#[derive(Debug)]
pub struct Buffer(pub(super) Shared);

impl Buffer {
    /// What was written. It is a whole file once the output has been finished.
    pub fn into_bytes(self) -> Vec<u8> {
        self.0.take()
    }
}

/// A handle on the bytes. All handles have one position, as those of a file do.
#[derive(Clone, Debug, Default)]
pub(super) struct Shared(Arc<Mutex<Cursor<Vec<u8>>>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Cursor<Vec<u8>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Empties it.
    pub(super) fn take(&self) -> Vec<u8> {
        std::mem::take(&mut *self.lock()).into_inner()
    }
}

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut cursor = self.lock();
        cursor.get_mut().try_reserve(bytes.len())?;
        cursor.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Shared {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.lock().seek(target)
    }
}
