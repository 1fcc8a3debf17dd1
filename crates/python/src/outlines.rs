//! `scatter` in a drawing or a map, and `sample` among kept points.

use std::ffi::OsString;
use std::path::PathBuf;

use bluegibbs::fill::Outline;
use bluegibbs_options::{GapOptions, ScatterOptions, Spelling};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::errors::options;
use crate::interrupt::interruptibly;

/// The bytes of a `.npy` output, warnings, and the feature of each row of a map.
type Table<'py> = (Bound<'py, PyArray1<u8>>, Vec<String>, Bound<'py, PyArray1<u32>>);

/// Whether a file is a drawing or a map.
#[pyfunction]
pub(crate) fn is_outline(path: PathBuf) -> bool {
    Outline::kind_of(&path).is_some()
}

/// Fills the file at `path`, or the one with this `content`, or else the rectangle of the flags.
/// `counts` has a row for each class, and `kept` one of x, y and a radius for each point.
#[pyfunction]
pub(crate) fn fill<'py>(
    py: Python<'py>,
    path: Option<PathBuf>,
    content: Option<Vec<u8>>,
    counts: Option<PyReadonlyArray2<'py, f64>>,
    kept: PyReadonlyArray2<'py, f64>,
    flags: Vec<OsString>,
    outputs: Vec<PathBuf>,
) -> PyResult<Table<'py>> {
    let (mut own, rectangle): (ScatterOptions, _) = if path.is_some() || content.is_some() {
        (options(&flags)?, None)
    } else {
        let gaps: GapOptions = options(&flags)?;
        (gaps.scatter.clone(), Some(gaps.outline()))
    };
    if let Some(counts) = counts {
        own.count_from(counts.as_array().outer_iter().map(|class| class.to_vec()).collect());
    }
    own.keep(kept.as_array().outer_iter().map(|row| ([row[0], row[1], 0.0], row[2])).collect());
    let (table, notes, features) = interruptibly(py, move |stop| {
        let outline = match (rectangle, path) {
            (Some(rectangle), _) => Ok(rectangle),
            (None, Some(path)) => Outline::open(path, own.layer()),
            (None, None) => Outline::from_bytes(&content.unwrap_or_default(), own.layer()),
        };
        let execution = own.execution().cancel_when(stop.question());
        let (outcome, filled) =
            own.fill(&outline.map_err(bluegibbs::Error::from)?, &outputs, &execution)?;
        Ok((filled.to_bytes("npy")?, outcome.notes, filled.written_features()?))
    })?;
    let notes = notes.iter().map(|note| Spelling::Python.respell(note)).collect();
    Ok((PyArray1::from_vec(py, table), notes, PyArray1::from_vec(py, features)))
}
