//! Points in space, and the files that they go to.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bluegibbs::Result;
use bluegibbs::io::{self, AtomicFile};
use bluegibbs::meshes::{self, Format, Model, Table};
use bluegibbs::scatter::{Foot, Scattered};
use serde_json::{Map, Value};

/// What is said about a run that has ended.
#[derive(Clone, Default)]
pub struct Outcome {
    /// The number of points.
    pub points: u64,
    /// The rest of the summary.
    pub details: Map<String, Value>,
    /// What was passed over.
    pub notes: Vec<String>,
}

/// The points of a run.
pub struct Made {
    /// What the files hold.
    pub table: Table,
    /// Where each point lies, if it is on a mesh.
    pub feet: Vec<Foot>,
    pub(super) model: Option<Arc<Model>>,
    pub(super) outcome: Outcome,
}

impl Made {
    pub(super) fn new(table: Table) -> Self {
        let outcome = Outcome { points: table.len() as u64, ..Outcome::default() };
        Self { table, feet: Vec::new(), model: None, outcome }
    }

    pub(super) fn of(points: &Scattered<3>, classes: usize) -> Self {
        let mut table = Table::new(points.positions());
        if classes > 1 {
            table = table.column(
                "class",
                meshes::Kind::U8,
                points.classes().iter().map(|&class| class.into()),
            );
        }
        Self::new(table.rest_are_details())
    }

    /// Writes them in one format.
    pub fn write(&self, format: Format, out: &mut dyn std::io::Write) -> Result<(), meshes::Error> {
        match format {
            Format::Png => self.table.draw(self.model.as_deref(), out),
            _ => self.table.write(format, out),
        }
    }

    /// Adds to the summary.
    pub(super) fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.outcome.details.insert(key.into(), value.into());
        self
    }
}

/// Open outputs. No file is replaced before all are complete.
pub struct PointFiles(Vec<(String, Format, Option<AtomicFile>)>);

impl PointFiles {
    /// Opens every output, so that a problem with one shows before the work starts.
    pub fn create(paths: &[PathBuf], inputs: &[&Path]) -> Result<Self> {
        crate::outputs::check_outputs(paths, inputs)?;
        let open = |path: &PathBuf| {
            let (name, format) = (path.display().to_string(), Format::of(path)?);
            let file = (name != "-").then(|| AtomicFile::create(path)).transpose()?;
            Ok((name, format, file))
        };
        paths.iter().map(open).collect::<Result<_>>().map(Self)
    }

    /// Fails if an output cannot hold tables like this one, and else says what it will leave out.
    pub(super) fn check(&self, table: &Table) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        for (name, format, _) in &self.0 {
            let note =
                |column| format!("{name} holds only numbers, so the column {column:?} is left out");
            notes.extend(table.left_out(*format)?.into_iter().map(note));
        }
        Ok(notes)
    }

    /// Writes the points to each.
    pub fn write(mut self, made: &Made) -> Result<Outcome> {
        let mut outcome = made.outcome.clone();
        outcome.notes.extend(self.check(&made.table)?);
        for (name, format, file) in &mut self.0 {
            let written = match file {
                Some(file) => made.write(*format, file),
                None => made.write(*format, &mut std::io::stdout().lock()),
            };
            match written {
                // The reader has all that it wants.
                Err(meshes::Error::Write(cause))
                    if file.is_none() && cause.kind() == ErrorKind::BrokenPipe => {}
                Err(meshes::Error::Write(cause)) => {
                    return Err(io::Error::Write { name: name.clone(), cause }.into());
                }
                other => other?,
            }
        }
        self.0.into_iter().filter_map(|(_, _, file)| file).try_for_each(AtomicFile::commit)?;
        Ok(outcome)
    }
}
