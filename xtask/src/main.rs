//! Development tasks, run as `cargo xtask COMMAND`.

mod cuda;
mod reproduce;
mod shell;

use clap::Parser;

/// Development tasks of the bluegibbs workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    BuildPtx(cuda::build_ptx::BuildPtx),
    Reproduce(reproduce::Reproduce),
    VerifyCuda(cuda::verify::VerifyCuda),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::BuildPtx(args) => cuda::build_ptx::run(args),
        Command::Reproduce(args) => reproduce::run(args),
        Command::VerifyCuda(args) => cuda::verify::run(args),
    }
}
