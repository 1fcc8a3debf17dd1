//! Development tasks, run as `cargo xtask COMMAND`.

mod bench;
mod calibrate;
mod cluster;
mod cross;
mod cuda;
mod images;
mod package;
mod reproduce;
mod shell;
mod sweep;
mod targets;
mod tiling;
mod web;

use clap::Parser;

/// Development tasks of the bluegibbs workspace.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    Bench(bench::Bench),
    Calibrate(calibrate::Calibrate),
    VerifyTiling(Box<tiling::VerifyTiling>),
    VerifyCluster(cluster::VerifyCluster),
    VerifyImages(images::VerifyImages),
    VerifyPackage(package::VerifyPackage),
    BuildPtx(cuda::build_ptx::BuildPtx),
    Reproduce(reproduce::Reproduce),
    Sweep(sweep::Sweep),
    VerifyCuda(cuda::verify::VerifyCuda),
    VerifyTargets(targets::VerifyTargets),
    Web(web::Web),
    VerifyWeb(web::VerifyWeb),
    BenchWeb(web::BenchWeb),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Bench(args) => bench::run(args),
        Command::Calibrate(args) => calibrate::run(args),
        Command::VerifyTiling(args) => tiling::run(*args),
        Command::VerifyCluster(args) => cluster::run(args),
        Command::VerifyImages(args) => images::run(args),
        Command::VerifyPackage(args) => package::run(args),
        Command::BuildPtx(args) => cuda::build_ptx::run(args),
        Command::Reproduce(args) => reproduce::run(args),
        Command::Sweep(args) => sweep::run(args),
        Command::VerifyCuda(args) => cuda::verify::run(args),
        Command::VerifyTargets(args) => targets::run(args),
        Command::Web(args) => web::run(args),
        Command::VerifyWeb(args) => web::verify(args),
        Command::BenchWeb(args) => web::bench(args),
    }
}
