//! An image argument.

use std::path::{Path, PathBuf};

use bluegibbs::io::{Image, PixelSample};
use numpy::{Element, PyReadonlyArray3};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::exception;

/// What the Python half makes of an image.
#[derive(FromPyObject)]
pub(crate) enum Argument<'py> {
    File(Bound<'py, PyBytes>),
    Bytes(PyReadonlyArray3<'py, u8>),
    Words(PyReadonlyArray3<'py, u16>),
    Singles(PyReadonlyArray3<'py, f32>),
    Doubles(PyReadonlyArray3<'py, f64>),
    Path(PathBuf),
}

/// An image that no longer borrows from Python, where another thread could change it.
pub(crate) enum Source {
    Path(PathBuf),
    File(Vec<u8>),
    Pixels(Image),
}

impl Argument<'_> {
    pub(crate) fn into_source(self) -> PyResult<Source> {
        match self {
            Self::Path(path) => Ok(Source::Path(path)),
            Self::File(bytes) => Ok(Source::File(bytes.as_bytes().into())),
            Self::Bytes(array) => copied(&array),
            Self::Words(array) => copied(&array),
            Self::Singles(array) => copied(&array),
            Self::Doubles(array) => copied(&array),
        }
    }
}

fn copied<S: PixelSample + Element>(array: &PyReadonlyArray3<'_, S>) -> PyResult<Source> {
    let array = array.as_array();
    let (height, width, channels) = array.dim();
    let (Ok(width), Ok(height), Some(samples)) =
        (width.try_into(), height.try_into(), array.as_slice())
    else {
        return Err(PyValueError::new_err("pixels must be in rows, and under 2^32 along a side"));
    };
    let image = Image::from_pixels(width, height, channels, samples);
    image.map(Source::Pixels).map_err(|error| exception(error.into()))
}

impl Source {
    pub(crate) fn path(&self) -> Option<&Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    pub(crate) fn open(self) -> bluegibbs::io::Result<Image> {
        match self {
            Self::Path(path) => Image::open(path),
            Self::File(bytes) => Image::from_bytes(bytes, "the image"),
            Self::Pixels(image) => Ok(image),
        }
    }
}
