//! Stops a run from within its backend, which every tile and every patch of a calibration calls.

use std::sync::Arc;

use bluegibbs_dag::{Backend, Error, Problem, Solution, Solver};

/// Says whether to stop.
pub(crate) type Question = Arc<dyn Fn() -> bool + Send + Sync>;

/// A backend or a solver that asks before each window.
pub(crate) struct Asking<T> {
    pub(crate) inner: T,
    pub(crate) is_cancelled: Question,
}

impl Backend for Asking<Arc<dyn Backend>> {
    fn name(&self) -> String {
        self.inner.name()
    }

    fn solver(&self) -> Result<Box<dyn Solver>, Error> {
        let is_cancelled = self.is_cancelled.clone();
        Ok(Box::new(Asking { inner: self.inner.solver()?, is_cancelled }))
    }
}

impl Solver for Asking<Box<dyn Solver>> {
    fn solve(&mut self, problem: &Problem<'_>, solution: &mut Solution) -> Result<(), Error> {
        if (self.is_cancelled)() {
            return Err(Error::Device(crate::Error::Cancelled.into()));
        }
        self.inner.solve(problem, solution)
    }

    fn release(&mut self) -> Result<(), Error> {
        self.inner.release()
    }
}
