//! `mask`.

use std::ffi::OsString;
use std::path::PathBuf;

use bluegibbs_options::MaskOptions;
use numpy::{PyArray1, PyArray3, PyArrayMethods};
use pyo3::prelude::*;

use crate::errors::options;
use crate::interrupt::interruptibly;

#[pyfunction]
pub(crate) fn mask(
    py: Python<'_>,
    flags: Vec<OsString>,
    outputs: Vec<PathBuf>,
) -> PyResult<Bound<'_, PyArray3<u32>>> {
    let options: MaskOptions = options(&flags)?;
    let mask = interruptibly(py, move |stop| Ok(options.make(&outputs, |_| !stop.is_raised())?))?;
    let shape = [mask.height() as usize, mask.width() as usize, mask.channels()];
    PyArray1::from_vec(py, mask.into_ranks()).reshape(shape)
}
