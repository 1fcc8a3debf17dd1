//! `cargo xtask verify-targets`.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::{cross, shell};

/// Has Node run the `main` of a module, and print for it.
const RUN_WASM: &str = "
    const print = (start, length) =>
        console.log(Buffer.from(exports.memory.buffer, start >>> 0, length).toString());
    const code = new WebAssembly.Module(fs.readFileSync(process.argv[1]));
    const { exports } = new WebAssembly.Instance(code, { host: { print } });
    process.exitCode = exports.main(0, 0);";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Target {
    /// Run on wasm32, in Node
    Wasm,
    /// Run on aarch64 Linux, under qemu
    Arm,
    /// Type-check the command for x86-64 Windows
    Windows,
    /// Type-check the command for ARM macOS
    Macos,
}

/// Run the conformance suites and the pinned points on ARM and WebAssembly, and type-check the
/// command for Windows and macOS
#[derive(clap::Args)]
pub(crate) struct VerifyTargets {
    /// What to check [default: everything]
    targets: Vec<Target>,
    /// Under qemu, run only every fifth of the stored commands
    #[arg(long)]
    quick: bool,
}

pub(crate) fn run(args: VerifyTargets) -> Result<()> {
    let wanted = |target| args.targets.is_empty() || args.targets.contains(&target);
    // A check takes one core, so it runs beside the builds for the next targets.
    std::thread::scope(|scope| {
        let mut checks = Vec::new();
        if wanted(Target::Arm) {
            let mut qemu = Command::new("qemu-aarch64");
            let program = cross::build("bluegibbs-targets", cross::ARM, "check-target")?;
            qemu.args(["-L", "/usr/aarch64-linux-gnu"]).arg(program);
            qemu.args(args.quick.then_some("--quick"));
            checks.push(scope.spawn(|| check(cross::ARM, qemu)));
        }
        if wanted(Target::Wasm) {
            let mut node = Command::new("node");
            let program = cross::build("bluegibbs-targets", cross::WASM, "check-target.wasm")?;
            node.args(["--eval", RUN_WASM]).arg(program);
            checks.push(scope.spawn(|| check(cross::WASM, node)));
        }
        let typed =
            [(Target::Windows, "x86_64-pc-windows-msvc"), (Target::Macos, "aarch64-apple-darwin")];
        for (_, triple) in typed.into_iter().filter(|&(target, _)| wanted(target)) {
            shell::run(cross::cargo("check", triple)?.args(["--package", "bluegibbs-cli"]))?;
            println!("{triple}: the command type-checks");
        }
        checks.into_iter().try_for_each(|check| check.join().ok().context("a check panicked")?)
    })
}

/// Runs a target's `check-target`, and compares its digests with those of this machine.
fn check(triple: &str, mut runner: Command) -> Result<()> {
    let mut child = (runner.stdout(Stdio::piped()).spawn())
        .with_context(|| format!("cannot start {}", runner.get_program().display()))?;
    let mut found = Vec::new();
    for line in BufReader::new(child.stdout.take().context("no output")?).lines() {
        let line = line?;
        match line.strip_prefix("digest ") {
            Some(digest) => found.push(digest.to_owned()),
            None => println!("{triple}: {line}"),
        }
    }
    let status = child.wait()?;
    ensure!(status.success(), "the check of {triple} ended with {status}");

    let expected = bluegibbs_targets::present_digests()?;
    let differing: Vec<_> =
        found.iter().zip(&expected).filter(|(there, here)| there != here).collect();
    ensure!(found == expected, "{triple} differs from this machine: {differing:#?}");
    println!("{triple}: {} runs with the present presets equal this machine's", found.len());
    Ok(())
}
