//! Running other programs.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

/// The workspace's top folder.
pub(crate) fn root() -> PathBuf {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    package.parent().unwrap_or(package).to_path_buf()
}

/// Runs a command to its end, and fails unless it succeeds.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}

/// The binary that `BLUEGIBBS` names, or else one that is built for release now.
pub(crate) fn binary() -> Result<PathBuf> {
    if let Some(path) = std::env::var_os("BLUEGIBBS") {
        return Ok(std::path::absolute(path)?);
    }
    run(cargo().args(["build", "--release", "--quiet", "--package", "bluegibbs-cli"]))?;
    Ok(target().join("release").join(format!("bluegibbs{}", std::env::consts::EXE_SUFFIX)))
}

/// The folder that Cargo builds in.
pub(crate) fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// The Cargo that started this task, in the workspace's top folder.
pub(crate) fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root());
    command
}
