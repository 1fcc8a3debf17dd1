//! Our errors as Python's exceptions.

use std::io::{Error as SystemError, ErrorKind};

use bluegibbs::{Error, io};
use bluegibbs_options::{Flags, Spelling};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// An `OSError` if the system refused something, and else a `ValueError`. It names flags as the
/// keyword arguments that they came from.
pub(crate) fn exception(error: anyhow::Error) -> PyErr {
    let message = Spelling::Python.respell(&format!("{error:#}"));
    match error.chain().find_map(refusal) {
        // The kind picks a subclass, such as `FileNotFoundError`.
        Some(kind) => SystemError::new(kind, message).into(),
        None => PyValueError::new_err(message),
    }
}

fn refusal(error: &(dyn std::error::Error + 'static)) -> Option<ErrorKind> {
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(Error::Io(error)), _) => refusal(error),
        (Some(Error::Device(error)), _) => refusal(&**error),
        (Some(Error::Stored(_)), _) => Some(ErrorKind::Other),
        (
            _,
            Some(
                io::Error::Read { cause, .. }
                | io::Error::Write { cause, .. }
                | io::Error::Scratch(cause),
            ),
        ) => Some(cause.kind()),
        _ => error.downcast_ref().map(SystemError::kind),
    }
}

/// Reads flags.
pub(crate) fn options<T: Flags>(flags: &[std::ffi::OsString]) -> PyResult<T> {
    T::from_flags(flags).map_err(|error| exception(error.into()))
}
