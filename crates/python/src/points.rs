//! `sample` and `stipple`.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use anyhow::Result;
use bluegibbs::Run;
use bluegibbs::io::{Output, OutputFormat, Style};
use bluegibbs_options::{SampleOptions, Spelling, StippleOptions, create_outputs, seam_warning};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::errors::options;
use crate::image::Argument;
use crate::interrupt::interruptibly;

/// The bytes of a `.npy` output, and warnings.
type Table<'py> = (Bound<'py, PyArray1<u8>>, Vec<String>);

#[pyfunction]
pub(crate) fn sample(
    py: Python<'_>,
    flags: Vec<OsString>,
    outputs: Vec<PathBuf>,
) -> PyResult<Table<'_>> {
    if bluegibbs_options::BoxOptions::is_meant(&flags) {
        return crate::scatter::fill_box(py, &flags, outputs);
    }
    let options: SampleOptions = options(&flags)?;
    let (table, warnings) = interruptibly(py, move |stop| {
        let (style, table) = (options.style()?, options.subject.table());
        let outputs = create_outputs(&outputs, &style, table.as_slice())?;
        write(&options.prepare(&options.execution().cancel_when(stop.question()))?, &style, outputs)
    })?;
    Ok((PyArray1::from_vec(py, table), warnings))
}

#[pyfunction]
pub(crate) fn stipple<'py>(
    py: Python<'py>,
    image: Argument<'py>,
    flags: Vec<OsString>,
    outputs: Vec<PathBuf>,
) -> PyResult<Table<'py>> {
    let (options, image): (StippleOptions, _) = (options(&flags)?, image.into_source()?);
    let (table, warnings) = interruptibly(py, move |stop| {
        let inputs: Vec<&Path> = image.path().into_iter().chain(options.subject.table()).collect();
        let (style, execution) =
            (options.style()?, options.execution().cancel_when(stop.question()));
        let outputs = create_outputs(&outputs, &style, &inputs)?;
        write(&options.prepare(&image.open()?, &execution)?, &style, outputs)
    })?;
    Ok((PyArray1::from_vec(py, table), warnings))
}

/// Writes `files`, and a `.npy` in memory. The array is thus ordered and scaled as the command's is.
fn write(run: &Run, style: &Style, files: Vec<Output>) -> Result<(Vec<u8>, Vec<String>)> {
    run.check_room_to_collect()?;
    let (table, buffer) = Output::in_memory(OutputFormat::Npy, style)?;
    let (sender, warnings) = mpsc::channel();
    let listened = |output: Output| {
        let sender = sender.clone();
        output.on_warning(move |warning| drop(sender.send(warning.to_owned())))
    };
    let summary = run.write(files.into_iter().chain([table]).map(listened))?;
    let warnings: BTreeSet<_> = warnings.try_iter().chain(seam_warning(&summary)).collect();
    Ok((buffer.into_bytes(), warnings.iter().map(|text| Spelling::Python.respell(text)).collect()))
}
