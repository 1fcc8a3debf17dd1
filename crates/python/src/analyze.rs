//! `analyze`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use bluegibbs::Error;
use bluegibbs_options::{AnalyzeOptions, Inputs, Sheet};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::options;
use crate::image::{Argument, Source};
use crate::interrupt::interruptibly;

#[derive(FromPyObject)]
pub(crate) enum Input {
    /// The bytes of a `.npy` file.
    Array(PyBackedBytes),
    Path(PathBuf),
}

/// The report as JSON, and notes on the inputs.
#[pyfunction]
pub(crate) fn analyze(
    py: Python<'_>,
    inputs: Vec<Input>,
    image: Option<Argument<'_>>,
    mut flags: Vec<OsString>,
    sheet: Option<PathBuf>,
) -> PyResult<(String, Vec<String>)> {
    // Other flags ask for this one. Its value is not read, since the image comes apart from it.
    flags.extend(image.is_some().then(|| "--image=-".into()));
    let options: AnalyzeOptions = options(&flags)?;
    let image = image.map(Argument::into_source).transpose()?;
    interruptibly(py, move |stop| {
        let paths = inputs.iter().filter_map(|input| match input {
            Input::Path(path) => Some(&**path),
            Input::Array(_) => None,
        });
        let paths = paths.chain(image.as_ref().and_then(Source::path));
        let sheet = sheet.map(|sheet| Sheet::create(&sheet, paths)).transpose()?;
        let (mut read, mut notes) = (Inputs::default(), Vec::new());
        for input in &inputs {
            ensure!(!stop.is_raised(), Error::Cancelled);
            notes.extend(match input {
                Input::Array(file) => read.read(&file[..], Path::new("the array"))?,
                Input::Path(path) => read.open(path)?,
            });
        }
        let image = image.map(Source::open).transpose()?;
        // The global pool would not survive a fork, as `multiprocessing` makes.
        let pool = rayon::ThreadPoolBuilder::new().build()?;
        let report = pool.install(|| {
            let report = options.measure(&read, image.as_ref())?;
            ensure!(!stop.is_raised(), Error::Cancelled);
            sheet.into_iter().try_for_each(|sheet| sheet.save(&report, &read.title()))?;
            Ok(report)
        })?;
        Ok((serde_json::to_string(&report)?, notes))
    })
}
