//! Runs a [`Scatter`] with the threads, the progress and the cancelling of an [`Execution`].

use bluegibbs_scatter::Scatter;

use crate::{Error, Execution, Order, Result, Simd, Stage};

impl Execution {
    /// Does `work` on this execution's threads.
    #[doc(hidden)]
    pub fn install<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        self.open()?;
        if rayon::current_thread_index().is_some()
            && rayon::current_num_threads() == self.thread_count()
        {
            return work();
        }
        self.on_pool(work)
    }

    /// Hands `work` a `scatter` that has this execution's threads, instruction set, memory, order,
    /// progress and cancelling.
    ///
    /// ```
    /// use bluegibbs::Execution;
    /// use bluegibbs::scatter::{Amount, Cuboid, Scatter};
    ///
    /// let (cube, scatter) = (Cuboid::new([0.0; 3], [1.0; 3])?, Scatter::new(Amount::Points(99)));
    /// let points = Execution::new().threads(1).scatter(scatter, |it| Ok(it.over(&cube)?))?;
    /// assert_eq!(points.len(), 99);
    /// # Ok::<(), bluegibbs::Error>(())
    /// ```
    pub fn scatter<const D: usize, T: Send>(
        &self,
        mut scatter: Scatter<'_, D>,
        work: impl FnOnce(&Scatter<'_, D>) -> Result<T> + Send,
    ) -> Result<T> {
        if matches!(self.backend, crate::Backend::Cuda(_)) {
            return Err(Error::Invalid(
                "--backend cuda needs the lattice of a rectangle or an image".into(),
            ));
        }
        scatter = match self.open()?.simd {
            Some(Simd::Avx512) => scatter.vector_bits(512),
            Some(Simd::Avx2) => scatter.vector_bits(256),
            Some(Simd::Vector128) => scatter.vector_bits(128),
            Some(_) => scatter.vector_bits(0),
            None => scatter.reference(),
        };
        if let Some(bytes) = self.memory.or_else(crate::progressive::available_memory) {
            scatter = scatter.memory(bytes);
        }
        if self.order == Order::Progressive {
            scatter = scatter.progressive(true);
        }
        let observer = |done| {
            self.report(Stage::Sampling, done);
            self.go_on().is_ok()
        };
        let scatter = scatter.watch(&observer);
        self.install(|| work(&scatter))
    }
}

impl From<bluegibbs_scatter::Error> for Error {
    fn from(error: bluegibbs_scatter::Error) -> Self {
        match error {
            bluegibbs_scatter::Error::Cancelled => Self::Cancelled,
            bluegibbs_scatter::Error::Shape(_) => Self::Shape(error.into()),
            other => Self::Invalid(other.to_string()),
        }
    }
}

#[cfg(feature = "meshes")]
impl From<bluegibbs_meshes::Error> for Error {
    fn from(error: bluegibbs_meshes::Error) -> Self {
        match error {
            bluegibbs_meshes::Error::Invalid(cause) => Self::Invalid(cause),
            bluegibbs_meshes::Error::Open { name, cause } => {
                Self::Io(bluegibbs_io::Error::Read { name, cause })
            }
            other => Self::Shape(other.into()),
        }
    }
}
