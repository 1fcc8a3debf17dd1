//! `dither`.

use std::ffi::OsString;
use std::path::PathBuf;

use bluegibbs_options::DitherOptions;
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;

use crate::errors::options;
use crate::image::{Argument, Source};
use crate::interrupt::interruptibly;

/// The indices, and warnings.
#[pyfunction]
pub(crate) fn dither<'py>(
    py: Python<'py>,
    image: Argument<'py>,
    mask: Option<Argument<'py>>,
    flags: Vec<OsString>,
    outputs: Vec<PathBuf>,
) -> PyResult<(Bound<'py, PyArray2<u8>>, Vec<String>)> {
    let options: DitherOptions = options(&flags)?;
    let (image, mask) = (image.into_source()?, mask.map(Argument::into_source).transpose()?);
    let (indices, [width, height], warning) = interruptibly(py, move |stop| {
        let inputs = Vec::from_iter([&image].into_iter().chain(&mask).filter_map(Source::path));
        let outputs = DitherOptions::create_outputs(&outputs, &inputs)?;
        let dither = options.dither(mask.map(Source::open).transpose()?.as_ref())?;
        let image = image.open()?;
        let indices = dither.collect_while(&image, outputs, |_| !stop.is_raised())?;
        Ok((indices, dither.size_for(&image), options.stretch_warning(&image)))
    })?;
    let indices = PyArray1::from_vec(py, indices).reshape([height as usize, width as usize])?;
    Ok((indices, warning.into_iter().collect()))
}
