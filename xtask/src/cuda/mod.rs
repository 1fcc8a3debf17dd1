//! Building the PTX and verifying the CUDA backend.

pub(crate) mod build_ptx;
mod gpu;
mod nvrtc;
pub(crate) mod verify;

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::shell;

/// A file that `.ci/install-cuda-tools` puts in place.
fn tool(path: &str) -> Result<PathBuf> {
    let path = shell::root().join("target/cuda-tools/nvidia").join(path);
    ensure!(path.exists(), "{} is missing: run .ci/install-cuda-tools", path.display());
    Ok(path)
}

/// The source file that holds the kernels' entry points.
fn kernel_source() -> PathBuf {
    shell::root().join("kernels-ptx/cuda/kernels.cu")
}
