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
        scatter = match self.vector_bits()? {
            Some(bits) => scatter.vector_bits(bits),
            None => scatter.reference(),
        };
        if let Some(bytes) = self.memory.or_else(crate::progressive::available_memory) {
            scatter = scatter.memory(bytes);
        }
        if self.order == Order::Progressive {
            scatter = scatter.progressive(true);
        }
        let observer = |done| self.sampled(done);
        let scatter = scatter.watch(&observer);
        self.install(|| work(&scatter))
    }

    /// The same for a drawing or a map.
    #[cfg(feature = "outlines")]
    pub fn fill<T: Send>(
        &self,
        mut fill: bluegibbs_fill::Fill<'_>,
        work: impl FnOnce(&bluegibbs_fill::Fill<'_>) -> Result<T> + Send,
    ) -> Result<T> {
        if let Some(bytes) = self.memory.or_else(crate::progressive::available_memory) {
            fill = fill.memory(bytes);
        }
        if self.order == Order::Progressive {
            fill = fill.progressive(true);
        }
        let observer = |done| self.sampled(done);
        let fill = fill.vector_bits(self.vector_bits()?).watch(&observer);
        self.install(|| work(&fill))
    }

    /// `None` for the plain reference.
    fn vector_bits(&self) -> Result<Option<u32>> {
        if matches!(self.backend, crate::Backend::Cuda(_)) {
            return Err(Error::Invalid(
                "`backend(Cuda)` needs the lattice of a rectangle or an image".into(),
            ));
        }
        Ok(self.open()?.simd.map(|simd| match simd {
            Simd::Avx512 => 512,
            Simd::Avx2 => 256,
            Simd::Vector128 => 128,
            _ => 0,
        }))
    }

    /// Reports progress, and says whether to go on.
    fn sampled(&self, done: f64) -> bool {
        self.report(Stage::Sampling, done);
        self.go_on().is_ok()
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

#[cfg(feature = "outlines")]
impl From<bluegibbs_fill::Error> for Error {
    fn from(error: bluegibbs_fill::Error) -> Self {
        match error {
            bluegibbs_fill::Error::Invalid(cause) => Self::Invalid(cause),
            bluegibbs_fill::Error::Scatter(error) => error.into(),
            bluegibbs_fill::Error::Io(error) => error.into(),
            other => Self::Shape(other.into()),
        }
    }
}
