//! `cargo xtask bench`.

use anyhow::Result;

use crate::shell;

/// Measure speed and memory against peers, as ratios from one run. Leave the machine idle.
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
pub(crate) struct Bench {
    /// Sections and options; `--help` lists them
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<String>,
}

pub(crate) fn run(args: Bench) -> Result<()> {
    let binary = shell::binary()?;
    let mut command = shell::cargo();
    command.current_dir(std::env::current_dir()?).args([
        "run",
        "--release",
        "--quiet",
        "--package",
        "bluegibbs-benches",
        "--",
    ]);
    shell::run(
        command
            .arg("--binary")
            .arg(binary)
            .arg("--folder")
            .arg(shell::target().join("bench"))
            .args(args.arguments),
    )
}
