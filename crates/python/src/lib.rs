//! `bluegibbs._native`, the compiled half of the Python package.
//!
//! The Python half spells keyword arguments as flags, and gives arrays their plain form. This half
//! reads the flags as the command does, and works without the interpreter's lock.

#![cfg(feature = "extension")]

mod analyze;
mod dither;
mod errors;
mod image;
mod interrupt;
mod mask;
mod outlines;
mod plane;
mod points;
mod relax;
mod scatter;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        analyze::analyze,
        dither::dither,
        mask::mask,
        outlines::{fill, is_outline},
        plane::Plane,
        points::{sample, stipple},
        relax::relax,
        scatter::{scatter, thin, thin_file},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Removes unfinished outputs. None can be written afterwards.
    #[pyfunction]
    fn remove_temporary_files() {
        bluegibbs::io::remove_temporary_files();
    }
}
