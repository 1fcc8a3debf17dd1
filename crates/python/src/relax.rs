//! `relax`.

use bluegibbs::{Boundary, Quality, relax_while};
use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::interrupt::interruptibly;

const BOUNDARIES: [(&str, Boundary); 6] = [
    ("plane", Boundary::Plane),
    ("periodic", Boundary::Periodic),
    ("periodic-x", Boundary::PeriodicX),
    ("periodic-y", Boundary::PeriodicY),
    ("vacuum", Boundary::Vacuum),
    ("bath", Boundary::Bath),
];

#[pyfunction]
pub(crate) fn relax<'py>(
    py: Python<'py>,
    points: PyReadonlyArray2<'py, f64>,
    size: [f64; 2],
    boundary: &str,
    quality: &str,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let boundary = named("boundary", boundary, &BOUNDARIES)?;
    let quality = named("quality", quality, &[("good", Quality::Good), ("best", Quality::Best)])?;
    let values: Vec<f64> = points.as_array().iter().copied().collect();
    let moved = interruptibly(py, move |stop| {
        Ok(relax_while(values.as_chunks().0, size, boundary, quality, || !stop.is_raised())?)
    })?;
    let rows = moved.len();
    PyArray1::from_vec(py, moved.into_flattened()).reshape([rows, 2])
}

fn named<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let choice = choices.iter().find(|(known, _)| *known == name);
    choice.map(|&(_, value)| value).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|&(known, _)| known)).join(", ");
        PyValueError::new_err(format!("{option} is one of {names}, not '{name}'"))
    })
}
