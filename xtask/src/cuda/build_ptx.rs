//! Compiles the kernels to the PTX that is committed.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::{kernel_source, nvrtc, tool};
use crate::shell;

const COMMITTED: &str = "kernels-ptx/ptx/kernels.ptx";

/// The GPUs for which the PTX must assemble without spilling registers.
const ARCHITECTURES: [&str; 4] = ["sm_52", "sm_75", "sm_86", "sm_120"];

/// Compile the CUDA kernels to PTX, and check that it assembles without spills.
#[derive(clap::Args)]
pub(crate) struct BuildPtx {
    /// Write nothing; fail if the committed PTX is stale.
    #[arg(long)]
    check: bool,
}

pub(crate) fn run(args: BuildPtx) -> Result<()> {
    let ptx = nvrtc::compile(&kernel_source())?;
    let committed = shell::root().join(COMMITTED);
    if args.check {
        let current = fs::read_to_string(&committed).is_ok_and(|text| text == ptx);
        ensure!(current, "{COMMITTED} is stale: run `cargo xtask build-ptx`");
        assemble(&committed)?;
    } else {
        let folder = tempfile::tempdir_in(shell::root().join("kernels-ptx"))?;
        let draft = folder.path().join("kernels.ptx");
        fs::write(&draft, ptx)?;
        assemble(&draft)?;
        fs::rename(draft, committed)?;
    }
    println!("{COMMITTED} is current and has no spills on {}", ARCHITECTURES.join(", "));
    Ok(())
}

fn assemble(ptx: &Path) -> Result<()> {
    let (ptxas, folder) = (tool("cuda_nvcc/bin/ptxas")?, tempfile::tempdir()?);
    ARCHITECTURES.iter().try_for_each(|architecture| {
        shell::run(
            Command::new(&ptxas)
                .args(["--warn-on-spills", "--warning-as-error", "--gpu-name", architecture])
                .arg("--output-file")
                .args([&folder.path().join("kernels.cubin"), ptx]),
        )
    })
}
