//! How the work is cut, and what does it.

use bluegibbs::{Backend, Execution, Halo, Simd};
use clap::Args;

use crate::Optionally;
use crate::values::named;

pub(crate) const WORK: &str = "Work (these change no point, except --halo N)";

/// How the work is cut into tiles.
#[derive(Args, Clone)]
pub struct CutArgs {
    /// The side of a tile in lattice sites
    #[arg(long, value_name = "N", help_heading = WORK)]
    tile: Option<usize>,
    /// Size the tiles of all threads to fit this, such as 200M or 2G [default: 20M to 40M a thread]
    #[arg(long, value_name = "SIZE", value_parser = bytes, conflicts_with = "tile", help_heading = WORK)]
    memory: Option<u64>,
    /// auto proves every seam; certified needs --iterations; N sites is used as given
    #[arg(long, value_name = "auto|certified|N", default_value = "auto", value_parser = halo, help_heading = WORK)]
    halo: Halo,
}

/// A number of mebibytes, or a number with K, M, G or T, which are powers of 1024.
pub(crate) fn bytes(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let shift = match &text[number.len()..] {
        "k" | "kb" | "kib" => Some(10),
        "" | "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let size = number.trim().parse().ok().filter(|size: &f64| *size > 0.0);
    let bytes = size.zip(shift).map(|(size, shift)| (size * (1u64 << shift) as f64) as u64);
    bytes.ok_or("expected a size such as 200M or 2G")
}

fn halo(text: &str) -> Result<Halo, &'static str> {
    let halo = match text {
        "auto" => Some(Halo::Auto),
        "certified" => Some(Halo::Certified),
        _ => match text.strip_prefix("auto:") {
            Some(factor) => factor.parse().ok().map(Halo::Scaled),
            None => text.parse().ok().map(Halo::Fixed),
        },
    };
    halo.ok_or("expected auto, certified, a number of sites, or auto:FACTOR")
}

impl CutArgs {
    /// Sets the tiles and halos of `execution`.
    pub fn apply(&self, execution: Execution) -> Execution {
        execution
            .with(self.tile, Execution::tile)
            .with(self.memory, Execution::memory)
            .halo(self.halo)
    }
}

/// What does the work.
#[derive(Args, Clone)]
pub struct MachineArgs {
    /// The number of threads [default: all cores]
    #[arg(long, value_name = "N", help_heading = WORK)]
    threads: Option<usize>,
    /// What does the work; reference is the slow, plain definition
    #[arg(long, default_value = "cpu", help_heading = WORK, value_parser = named(&[
        ("cpu", Backend::Cpu), ("reference", Backend::Reference), ("cuda", Backend::Cuda(0)),
    ]))]
    backend: Backend,
    /// The CUDA device
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = WORK)]
    device: u32,
    /// The instruction set [default: the fastest here]
    #[arg(long, help_heading = WORK, value_parser = named(&[
        ("portable", Simd::Portable), ("vector128", Simd::Vector128), ("avx2", Simd::Avx2),
        ("avx512", Simd::Avx512),
    ]))]
    simd: Option<Simd>,
}

impl MachineArgs {
    /// The backend and the threads.
    pub fn execution(&self) -> Execution {
        let backend = if let Backend::Cuda(_) = self.backend {
            Backend::Cuda(self.device)
        } else {
            self.backend
        };
        Execution::new()
            .backend(backend)
            .with(self.threads, Execution::threads)
            .with(self.simd, Execution::simd)
    }
}
