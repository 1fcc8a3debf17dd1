//! How points are computed. Nothing here changes them, except a fixed halo or tile order.

use std::fmt;
use std::sync::Arc;

use bluegibbs_backend_cpu::Cpu;
use bluegibbs_backend_cuda::Cuda;
use bluegibbs_dag::Reference;
use bluegibbs_engine::Machine;
use bluegibbs_model::require;

use crate::cancel::{Asking, Question};
use crate::{Error, Halo, Order, Result, Simd};

/// The most threads.
const MAX_THREADS: usize = 1024;

/// WebAssembly cannot start threads, so there the calling thread does all the work.
const HAS_THREADS: bool = cfg!(not(target_family = "wasm"));

/// What does the work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// The tuned solver.
    #[default]
    Cpu,
    /// The literal definition of every stage, hundreds of times slower.
    Reference,
    /// The CUDA device with this ordinal. It needs the `cuda` feature.
    Cuda(u32),
}

/// What a run is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading the image.
    Reading,
    /// Finding activities that no table has.
    Calibrating,
    /// Solving tiles.
    Sampling,
    /// Putting the points in progressive order.
    Ranking,
}

type Observer = dyn Fn(Stage, f64) + Send + Sync;

/// The backend, the threads and the tiles of a run.
#[derive(Clone, Default)]
#[must_use]
pub struct Execution {
    pub(crate) backend: Backend,
    simd: Option<Simd>,
    threads: Option<usize>,
    pub(crate) tile: Option<(usize, usize)>,
    pub(crate) memory: Option<u64>,
    pub(crate) halo: Halo,
    pub(crate) order: Order,
    observer: Option<Arc<Observer>>,
    is_cancelled: Option<Question>,
}

impl Execution {
    /// The CPU on all cores, with automatic tiles and halos.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the backend.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Uses this instruction set instead of the fastest.
    pub fn simd(self, simd: Simd) -> Self {
        Self { simd: Some(simd), ..self }
    }

    /// Sets the number of threads. With 1, the calling thread does all the work.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Sets the side of a tile, in lattice sites.
    pub fn tile(self, side: usize) -> Self {
        Self { tile: Some((side, side)), ..self }
    }

    /// Sizes the tiles of all threads to fit this many bytes, unless a [`tile`](Self::tile) is set.
    /// The default is 20 to 40 MiB a thread, and more where halos are very wide.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Sets how halos are chosen.
    pub fn halo(self, halo: Halo) -> Self {
        Self { halo, ..self }
    }

    /// Sets the order of the points.
    pub fn order(self, order: Order) -> Self {
        Self { order, ..self }
    }

    /// Calls `observer` with the stage and the share of it that is done, from any thread.
    pub fn on_progress(self, observer: impl Fn(Stage, f64) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Fails with [`Error::Cancelled`] once `is_cancelled` says so. It is asked from any thread:
    /// while an image is read, before each tile and each patch of a calibration, and for each batch
    /// of points. Files are then left as they were.
    ///
    /// ```
    /// use std::sync::{Arc, atomic::{AtomicBool, Ordering::Relaxed}};
    /// use bluegibbs::{Amount, Error, Execution, Sample};
    ///
    /// let stop = Arc::new(AtomicBool::new(false));
    /// let flag = stop.clone();
    /// let execution = Execution::new().cancel_when(move || flag.load(Relaxed));
    /// let run = Sample::new(1.0, 1.0, Amount::Points(1000)).prepare(&execution)?;
    /// stop.store(true, Relaxed);
    /// assert!(matches!(run.collect(), Err(Error::Cancelled)));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn cancel_when(self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { is_cancelled: Some(Arc::new(is_cancelled)), ..self }
    }

    /// Fails if the run has been cancelled.
    pub(crate) fn go_on(&self) -> Result<()> {
        if self.is_cancelled.as_ref().is_some_and(|ask| ask()) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    pub(crate) fn report(&self, stage: Stage, done: f64) {
        if let Some(observer) = &self.observer {
            observer(stage, done);
        }
    }

    pub(crate) fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        if HAS_THREADS { self.threads.unwrap_or_else(cores) } else { 1 }
    }

    /// Checks the values and opens the backend.
    pub(crate) fn open(&self) -> Result<Machine> {
        let threads = self.threads.unwrap_or(1);
        require(
            (1..=MAX_THREADS).contains(&threads),
            "the number of threads",
            threads,
            format_args!("from 1 to {MAX_THREADS}"),
        )?;
        if let Halo::Scaled(factor) = self.halo {
            require((0.0..=100.0).contains(&factor), "the halo's factor", factor, "from 0 to 100")?;
        }
        let simd = self.simd.unwrap_or_else(Simd::best);
        let cpu = Cpu::new().with_simd(simd)?;
        let mut backend: Arc<dyn bluegibbs_dag::Backend> = match self.backend {
            Backend::Cpu => Arc::new(cpu),
            Backend::Reference => Arc::new(Reference::default()),
            Backend::Cuda(device) => {
                Arc::new(Cuda::new(device).map_err(|error| Error::Device(error.into()))?)
            }
        };
        if let Some(is_cancelled) = self.is_cancelled.clone() {
            backend = Arc::new(Asking { inner: backend, is_cancelled });
        }
        let share = |bytes: u64| bytes / self.thread_count().max(1) as u64;
        let bytes = self.memory.map(|bytes| usize::try_from(share(bytes)).unwrap_or(usize::MAX));
        Ok(Machine { backend, simd: (self.backend != Backend::Reference).then_some(simd), bytes })
    }

    /// Runs `work` with this many threads in rayon's current pool.
    pub(crate) fn on_pool<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        if !HAS_THREADS {
            return work();
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.thread_count()).build();
        pool.map_err(|error| bluegibbs_tile::Error::Threads(error.to_string()))?.install(work)
    }
}

impl fmt::Debug for Execution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Execution");
        fields
            .field("backend", &self.backend)
            .field("threads", &self.threads)
            .field("tile", &self.tile)
            .field("memory", &self.memory);
        fields.field("halo", &self.halo).field("order", &self.order).finish_non_exhaustive()
    }
}
