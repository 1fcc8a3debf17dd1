//! `Plane`.

use std::ffi::OsString;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use bluegibbs::{Error, PlaneBuilder};
use bluegibbs_options::{Optionally, PlaneOptions};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;

use crate::errors::{exception, options};
use crate::interrupt::{Stop, interruptibly};

/// How long a query waits before it starts again, when another one's interruption has ended it.
const PAUSE: Duration = Duration::from_millis(10);

/// The flags of the calls that are at work on a plane. The library asks one question for all its
/// queries, so one raised flag stops them all, and the others start again.
#[derive(Clone, Default)]
struct Callers(Arc<Mutex<Vec<Weak<Stop>>>>);

impl Callers {
    fn lock(&self) -> MutexGuard<'_, Vec<Weak<Stop>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `stop` counts until the result is dropped.
    fn enter(&self, stop: &Stop) -> Arc<Stop> {
        let (entry, mut callers) = (Arc::new(stop.clone()), self.lock());
        callers.retain(|caller| caller.strong_count() > 0);
        callers.push(Arc::downgrade(&entry));
        entry
    }

    fn any_stopped(&self) -> bool {
        self.lock().iter().filter_map(Weak::upgrade).any(|stop| stop.is_raised())
    }
}

#[pyclass(frozen, module = "bluegibbs._native")]
pub(crate) struct Plane {
    plane: Arc<bluegibbs::Plane>,
    callers: Callers,
    has_classes: bool,
}

#[pymethods]
impl Plane {
    /// `settings`, from an earlier plane, replace those of the flags.
    #[new]
    fn new(py: Python<'_>, flags: Vec<OsString>, settings: Option<String>) -> PyResult<Self> {
        let options: PlaneOptions = options(&flags)?;
        interruptibly(py, move |stop| {
            let callers = Callers::default();
            let (asked, _entry) = (callers.clone(), callers.enter(stop));
            let execution = options.execution().cancel_when(move || asked.any_stopped());
            let settings = settings.as_deref().map(serde_json::from_str).transpose()?;
            let builder = options.builder(execution)?.with(settings, PlaneBuilder::settings);
            let plane = Arc::new(builder.build()?);
            Ok(Self { plane, callers, has_classes: options.classes()? > 1 })
        })
    }

    /// The settings as JSON, with nothing left to a preset or a calibration.
    fn settings(&self) -> PyResult<String> {
        serde_json::to_string(self.plane.settings()).map_err(|error| exception(error.into()))
    }

    fn points_in<'py>(
        &self,
        py: Python<'py>,
        x: f64,
        y: f64,
        width: f64,
        height: f64,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let (plane, callers) = (self.plane.clone(), self.callers.clone());
        let columns = 2 + usize::from(self.has_classes);
        let table = interruptibly(py, move |stop| {
            let _entry = callers.enter(stop);
            let points = loop {
                match plane.points_in(x, y, width, height) {
                    Err(Error::Cancelled) if !stop.is_raised() => std::thread::sleep(PAUSE),
                    outcome => break outcome?,
                }
            };
            let mut table = Vec::with_capacity(columns * points.len());
            for point in points {
                table.extend(&[point.x(), point.y(), point.class() as f64][..columns]);
            }
            Ok(table)
        })?;
        let rows = table.len() / columns;
        PyArray1::from_vec(py, table).reshape([rows, columns])
    }
}
