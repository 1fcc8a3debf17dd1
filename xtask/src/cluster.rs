//! `cargo xtask verify-cluster`.

use std::process::Command;

use anyhow::{Context, Result};

use crate::shell;

/// Share a stipple through a real Slurm and through mpirun, on a private loopback network.
///
/// It needs Linux, root, and Debian's slurmctld, slurmd, slurm-client, munge, openmpi-bin and iproute2.
#[derive(clap::Args)]
pub(crate) struct VerifyCluster {}

pub(crate) fn run(_: VerifyCluster) -> Result<()> {
    let (binary, scratch) = (shell::binary()?, tempfile::tempdir()?);
    // In namespaces of their own the daemons reach nothing else, and end with the script.
    let mut script = Command::new("unshare");
    script.args(["--net", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc", "bash"]);
    script
        .arg(shell::root().join("xtask/cluster.sh"))
        .arg(binary)
        .arg(shell::root())
        .current_dir(scratch.path());
    shell::run(&mut script)
        .context("the cluster check failed; `cargo xtask verify-cluster --help` says what it needs")
}
