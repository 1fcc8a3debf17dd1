//! Why a device cannot be used.

/// Why a device cannot be used. From a solver it arrives in [`bluegibbs_dag::Error::Device`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The `cuda` feature is off.
    #[error(
        "this build has no CUDA backend: get one with \
         `cargo install --path crates/cli --features cuda`, or turn on the library's `cuda` feature"
    )]
    NotBuilt,
    /// The driver sees no device.
    #[error("no CUDA device was found (check `nvidia-smi` and CUDA_VISIBLE_DEVICES)")]
    NoDevice,
    /// There are devices, but none with this number.
    #[error("there is no CUDA device {ordinal}: the driver sees {count}, numbered from 0")]
    NoSuchDevice {
        /// The number asked for.
        ordinal: u32,
        /// How many there are.
        count: u32,
    },
    /// The device admits no more processes.
    #[error(
        "CUDA device {ordinal} is busy or unavailable: another process may hold it in exclusive \
         mode (check `nvidia-smi`, or choose another device)"
    )]
    Busy {
        /// The device's number.
        ordinal: u32,
    },
    /// The driver cannot load the kernels.
    #[error(
        "the NVIDIA driver supports CUDA {}.{}, and the kernels need {}.{}: update the driver",
        found.0, found.1, needed.0, needed.1
    )]
    OldDriver {
        /// The driver's CUDA version, major and minor.
        found: (i32, i32),
        /// The oldest that will do.
        needed: (i32, i32),
    },
    /// The device cannot run the kernels.
    #[error(
        "{name} has compute capability {}.{}, and the kernels need {}.{}",
        found.0, found.1, needed.0, needed.1
    )]
    OldDevice {
        /// The device.
        name: String,
        /// Its compute capability, major and minor.
        found: (i32, i32),
        /// The lowest that will do.
        needed: (i32, i32),
    },
    /// The device's memory is full.
    #[error("the GPU ran out of memory while {action} (use a smaller tile or fewer threads)")]
    OutOfMemory {
        /// What was being done.
        action: &'static str,
    },
    /// A driver call failed for another reason.
    #[error("the CUDA driver failed while {action}: {reason}")]
    Driver {
        /// What was being done.
        action: &'static str,
        /// The driver's account.
        reason: String,
    },
    /// The device returned something that working kernels cannot produce.
    #[error("the GPU gave an impossible result: {0}")]
    Fault(&'static str),
}

impl From<Error> for bluegibbs_dag::Error {
    fn from(error: Error) -> Self {
        Self::Device(Box::new(error))
    }
}
