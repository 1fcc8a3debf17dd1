//! The picture of a report.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bluegibbs::Error;
use bluegibbs::io::{AtomicFile, refuse_overwriting};

use super::Measured;

/// An open PNG file that waits for its report.
pub struct Sheet {
    file: AtomicFile,
    path: PathBuf,
}

impl Sheet {
    /// Opens the temporary file, unless `path` is no PNG's or is one of `inputs`.
    pub fn create(path: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self> {
        ensure!(
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")),
            Error::Invalid(format!(
                "the report is a PNG, so {} should end in .png",
                path.display()
            ))
        );
        inputs.into_iter().try_for_each(|input| refuse_overwriting(input, path))?;
        Ok(Self { file: AtomicFile::create(path)?, path: path.into() })
    }

    /// Draws the report, and puts the file in its place.
    pub fn save(mut self, measured: &Measured, title: &str) -> Result<()> {
        let bytes = match measured {
            Measured::Points(report) => report.to_png(title),
            Measured::Masks(report) => report.to_png(title),
        };
        (self.file.write_all(&bytes?))
            .with_context(|| format!("cannot write {}", self.path.display()))?;
        Ok(self.file.commit()?)
    }
}
