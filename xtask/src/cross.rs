//! Cargo for other targets.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell;

pub(crate) const WASM: &str = "wasm32-unknown-unknown";
pub(crate) const ARM: &str = "aarch64-unknown-linux-gnu";

/// The profile of every build, and the folder in `target` that they share.
const PROFILE: &str = "cross";

/// `cargo ACTION` for `target`. If rustup has not added that target, it takes the Rust that
/// `.ci/check-targets` unpacks, which builds the standard library from source.
pub(crate) fn cargo(action: &str, target: &str) -> Result<Command> {
    let debian = shell::target().join("debian-rust/usr");
    let is_added = is_added(target);
    ensure!(
        is_added || debian.is_dir(),
        "the target {target} is missing: run `rustup target add {target}`, or on Debian \
         `.ci/check-targets --install`"
    );
    let mut command =
        if is_added { shell::cargo() } else { Command::new(debian.join("bin/cargo")) };
    command.current_dir(shell::root()).args([action, "--quiet", "--locked"]);
    command.args(["--target", target, "--profile", PROFILE, "--target-dir"]).arg(folder());
    if !is_added {
        let parts = if target == WASM { "std,panic_abort" } else { "std" };
        command
            .arg(format!("-Zbuild-std={parts}"))
            .env("RUSTC", debian.join("bin/rustc"))
            .env("RUSTC_BOOTSTRAP", "1")
            .env("LD_LIBRARY_PATH", debian.join("lib/x86_64-linux-gnu"))
            .env("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", "wasm-ld-19");
    }
    command.env("CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER", "aarch64-linux-gnu-gcc");
    Ok(command)
}

/// Builds `package` for `target`, and returns the path of the `file` that comes of it.
pub(crate) fn build(package: &str, target: &str, file: &str) -> Result<PathBuf> {
    shell::run(cargo("build", target)?.args(["--package", package]))?;
    Ok(folder().join(target).join(PROFILE).join(file))
}

fn folder() -> PathBuf {
    shell::target().join(PROFILE)
}

fn is_added(target: &str) -> bool {
    let mut rustc = Command::new("rustc");
    rustc.current_dir(shell::root()).args(["--print", "target-libdir", "--target", target]);
    rustc
        .output()
        .is_ok_and(|told| Path::new(String::from_utf8_lossy(&told.stdout).trim()).is_dir())
}
