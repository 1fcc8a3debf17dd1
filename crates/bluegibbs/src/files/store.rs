//! Whole small files: tables, plans and parts.

use std::io::{Read, Write};
use std::path::Path;

use bluegibbs_io::AtomicFile;

use crate::{Error, Result, Table};

/// A file's bytes, unless there are more than `limit`.
pub(super) fn read(path: &Path, limit: usize) -> std::io::Result<Vec<u8>> {
    let file = std::fs::File::open(path)?;
    let mut bytes = Vec::new();
    if file.metadata()?.len() > limit as u64
        || file.take(limit as u64 + 1).read_to_end(&mut bytes)? > limit
    {
        return Err(std::io::Error::other("it is too large to be that kind of file"));
    }
    Ok(bytes)
}

/// Replaces a file once the new one is complete.
pub(super) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes).map_err(|cause| failed("write", path, cause))?;
    Ok(file.commit()?)
}

pub(super) fn failed(action: &str, path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::Stored(format!("cannot {action} {}: {cause}", path.display()))
}

/// Opens a calibration table.
pub fn read_table(path: impl AsRef<Path>) -> Result<Table> {
    let path = path.as_ref();
    let bytes = read(path, Table::MAX_BYTES).map_err(|cause| failed("read", path, cause))?;
    Table::from_bytes(&bytes).map_err(|cause| failed("read", path, cause))
}
