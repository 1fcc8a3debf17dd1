//! The CUDA solver: it launches the precompiled kernels of `bluegibbs-kernels-ptx` through `cust`.
//!
//! It gives the bits of every other backend. It is verified by emulation, and has not run on a
//! physical GPU. The `cuda` feature links to the NVIDIA driver; without it this crate builds
//! anywhere and [`Cuda::new`] returns [`Error::NotBuilt`].
//!
//! ```
//! use bluegibbs_backend_cuda::Cuda;
//! use bluegibbs_dag::{Backend, Chain, Problem, Solution};
//! use bluegibbs_model::{Boundary, Domain, Fields, Interaction, Rect, Rule, Scales};
//!
//! let chain = Chain::new(Rule::new(Interaction::default(), Scales::uniform(6.0)?)?);
//! let window = Domain::new(Rect::new(0, 0, 256, 256), Boundary::Periodic)?.whole()?;
//! let fields = Fields::uniform(&[5.9], &[0.015])?;
//!
//! match Cuda::new(0) {
//!     Ok(cuda) => {
//!         let mut solution = Solution::default();
//!         cuda.solver()?.solve(&Problem::new(&chain, window, &fields)?, &mut solution)?;
//!         assert!((950..1020).contains(&solution.points().len()));
//!     }
//!     Err(reason) => eprintln!("{reason}"),
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
#[cfg_attr(feature = "cuda", path = "gpu/mod.rs")]
#[cfg_attr(not(feature = "cuda"), path = "no_gpu.rs")]
mod gpu;

use std::sync::Arc;

use bluegibbs_dag::{Backend, Solver};

pub use error::Error;

/// The CUDA backend on one device. Cheap to clone.
///
/// Each solver has its own stream and device memory, and may move between threads. Using or
/// dropping the backend or a solver makes the device's primary context current on that thread.
#[derive(Clone, Debug)]
pub struct Cuda {
    gpu: Arc<gpu::Gpu>,
}

impl Cuda {
    /// Loads the kernels on a device. Devices count from 0, among those that
    /// `CUDA_VISIBLE_DEVICES` leaves visible.
    pub fn new(device_ordinal: u32) -> Result<Self, Error> {
        gpu::Gpu::open(device_ordinal).map(|gpu| Self { gpu: Arc::new(gpu) })
    }

    /// How many devices are visible.
    pub fn devices() -> Result<u32, Error> {
        gpu::devices()
    }
}

impl Backend for Cuda {
    fn name(&self) -> String {
        format!("cuda ({})", self.gpu.name())
    }

    fn solver(&self) -> Result<Box<dyn Solver>, bluegibbs_dag::Error> {
        Ok(self.gpu.solver()?)
    }
}
