//! Reads the files that `analyze` measures.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use bluegibbs::analysis::{PointSet, Raster};

use super::read_mask::{HEAD_BYTES, Layout};

/// The point sets and masks of some files.
#[derive(Default)]
pub struct Inputs {
    pub(super) sets: Vec<PointSet>,
    pub(super) masks: Vec<Raster>,
    /// The rectangle that the first file to give one gives.
    pub(super) size: Option<[f64; 2]>,
    pub(super) origin: Option<[f64; 2]>,
    names: Vec<String>,
}

impl Inputs {
    /// Adds a file, or standard input for `-`, and returns notes on how it was understood.
    pub fn open(&mut self, path: &Path) -> Result<Vec<String>> {
        if path == Path::new("-") {
            return self.read(std::io::stdin(), path);
        }
        self.read(File::open(path).with_context(|| cannot_read(path))?, path)
    }

    /// Like [`open`](Self::open), for a file that is open. `path` stands for it in messages.
    pub fn read(&mut self, file: impl Read, path: &Path) -> Result<Vec<String>> {
        self.names.push(path.file_name().unwrap_or_default().display().to_string());
        let notes = self.add(file).with_context(|| cannot_read(path))?;
        Ok(notes.iter().map(|note| format!("{}: {note}", path.display())).collect())
    }

    fn add(&mut self, mut file: impl Read) -> Result<Vec<String>> {
        let mut head = Vec::new();
        file.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        if let Some(layout) = Layout::recognise(&head) {
            self.masks.extend(layout.read(file)?);
            return Ok(Vec::new());
        }
        let file = PointSet::read_file(head.chain(file))?;
        (self.size, self.origin) = (self.size.or(file.size()), self.origin.or(file.origin()));
        let notes = file.notes().to_vec();
        self.sets.extend(file.into_sets());
        Ok(notes)
    }

    /// What a report calls them.
    pub fn title(&self) -> String {
        match &self.names[..] {
            [first, more @ ..] if !more.is_empty() => format!("{first} and {} more", more.len()),
            names => names.concat(),
        }
    }
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}
