//! `scatter`, `thin`, and `sample` in a box.

use std::ffi::OsString;
use std::path::PathBuf;

use bluegibbs::meshes::{Format, Model, Table};
use bluegibbs_options::{BoxOptions, PointFiles, ScatterOptions, ThinOptions};
use numpy::{Element, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{exception, options};
use crate::interrupt::interruptibly;

type Numbers<'py, T> = Bound<'py, PyArray1<T>>;
/// The columns that hold numbers, by name.
type Columns<'py> = Vec<(String, Numbers<'py, f64>)>;

/// A mesh's file, or its vertices, its faces and the colours of its vertices.
#[derive(FromPyObject)]
pub(crate) enum Mesh<'py> {
    Arrays(PyReadonlyArray2<'py, f64>, PyReadonlyArray2<'py, u32>, PyReadonlyArray2<'py, f32>),
    Path(PathBuf),
}

fn rows<T: Element + Copy, const N: usize>(
    array: &PyReadonlyArray2<'_, T>,
) -> PyResult<Vec<[T; N]>> {
    if array.as_array().ncols() != N {
        return Err(PyValueError::new_err(format!("an array does not have {N} columns")));
    }
    Ok(array.as_slice()?.as_chunks().0.to_vec())
}

fn columns<'py>(py: Python<'py>, table: &Table) -> Columns<'py> {
    let column =
        |name: &str| Some((name.to_owned(), PyArray1::from_slice(py, &table.numbers(name)?)));
    table.names().filter_map(column).collect()
}

/// Gives the columns, the barycentric weights end to end, and warnings. `weights` are the property
/// `weights`.
#[pyfunction]
pub(crate) fn scatter<'py>(
    py: Python<'py>,
    mesh: Mesh<'py>,
    weights: Option<PyReadonlyArray1<'py, f64>>,
    flags: Vec<OsString>,
    outputs: Vec<PathBuf>,
) -> PyResult<(Columns<'py>, Numbers<'py, f64>, Vec<String>)> {
    let options: ScatterOptions = options(&flags)?;
    let weights = weights.map(|weights| weights.as_array().to_vec());
    let mesh = match mesh {
        Mesh::Path(path) => Err(path),
        Mesh::Arrays(vertices, faces, colours) => {
            let model = Model::new(rows(&vertices)?, rows(&faces)?, rows(&colours)?);
            Ok(model.map_err(|error| exception(error.into()))?)
        }
    };
    let (outcome, made) = interruptibly(py, move |stop| {
        let files =
            PointFiles::create(&outputs, mesh.as_ref().err().map(PathBuf::as_path).as_slice())?;
        let execution = options.execution().cancel_when(stop.question());
        Ok(execution.install(|| {
            let mut model = mesh.or_else(Model::open)?;
            if let Some(weights) = weights {
                model = model.with_property("weights", weights)?;
            }
            let made = options.over(model, &execution)?;
            Ok((files.write(&made)?, made))
        })?)
    })?;
    let weights = made.feet.iter().flat_map(|foot| foot.barycentric).collect();
    Ok((columns(py, &made.table), PyArray1::from_vec(py, weights), outcome.notes))
}

/// Gives the columns of the rows that are kept, their numbers, and warnings.
#[pyfunction]
pub(crate) fn thin_file(
    py: Python<'_>,
    path: PathBuf,
    flags: Vec<OsString>,
    outputs: Vec<PathBuf>,
) -> PyResult<(Columns<'_>, Numbers<'_, u32>, Vec<String>)> {
    let options: ThinOptions = options(&flags)?;
    let (outcome, made, rows) = interruptibly(py, move |stop| {
        Ok(options.write(&path, &outputs, &options.execution().cancel_when(stop.question()))?)
    })?;
    Ok((columns(py, &made.table), PyArray1::from_vec(py, rows), outcome.notes))
}

/// Gives the numbers of the rows that are kept.
#[pyfunction]
pub(crate) fn thin<'py>(
    py: Python<'py>,
    places: PyReadonlyArray2<'py, f64>,
    flags: Vec<OsString>,
) -> PyResult<Numbers<'py, u32>> {
    let options: ThinOptions = options(&flags)?;
    let places = if places.as_array().ncols() == 2 {
        Ok(rows::<_, 2>(&places)?)
    } else {
        Err(rows::<_, 3>(&places)?)
    };
    let kept = interruptibly(py, move |stop| {
        let execution = options.execution().cancel_when(stop.question());
        Ok(match places {
            Ok(flat) => options.rows(&flat, &execution),
            Err(deep) => options.rows(&deep, &execution),
        }?)
    })?;
    Ok(PyArray1::from_vec(py, kept))
}

/// Gives the bytes of a `.npy` output, and warnings.
pub(crate) fn fill_box<'py>(
    py: Python<'py>,
    flags: &[OsString],
    outputs: Vec<PathBuf>,
) -> PyResult<(Numbers<'py, u8>, Vec<String>)> {
    BoxOptions::check_flags(flags).map_err(|error| exception(error.into()))?;
    let options: BoxOptions = options(flags)?;
    let (table, notes) = interruptibly(py, move |stop| {
        let execution = options.execution().cancel_when(stop.question());
        Ok(execution.install(|| {
            let ((outcome, made), mut table) = (options.write(&outputs, &execution)?, Vec::new());
            made.table.write(Format::Npy, &mut table)?;
            Ok((table, outcome.notes))
        })?)
    })?;
    Ok((PyArray1::from_vec(py, table), notes))
}
