//! Tests the CUDA backend on a GPU if there is one, and always on the test-only driver.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;

use anyhow::{Context, Result, ensure};

use super::{gpu, kernel_source};
use crate::shell;

const BACKEND: &str = "--package bluegibbs-backend-cuda --features cuda";
const TESTS: &str = "--package bluegibbs-cuda-tests --features cuda";
const CLI: &str = "--package bluegibbs-cli --features cuda";

/// The packages in which the checks spend their time. Optimising the others, the command line's
/// codecs above all, would take several times as long as everything else here.
const OPTIMISED: [&str; 4] =
    ["bluegibbs-cuda-tests", "bluegibbs-model", "bluegibbs-dag", "bluegibbs-backend-cpu"];

/// Runs of the command line whose output must not depend on the backend.
const RUNS: [&str; 3] = [
    "sample --size 96x64 --density 0.03 --quality gibbs --tile 48 --threads 2",
    "sample --size 96x64 --density 0.03 --alpha 6 --tile 48 --boundary periodic --classes 3",
    "stipple ramp.pgm --points 300",
];

/// Test the CUDA backend, on a GPU if there is one and otherwise on a test-only driver.
#[derive(clap::Args)]
pub(crate) struct VerifyCuda {
    /// Then time it against the CPU backend. Needs a GPU; CUDA_VISIBLE_DEVICES chooses it.
    #[arg(long)]
    benchmark: bool,
}

pub(crate) fn run(args: VerifyCuda) -> Result<()> {
    let gpu = gpu::find();
    let device = match &gpu {
        Ok(name) => format!("the GPU {name}"),
        Err(reason) => format!("the test-only driver, not on a GPU ({reason})"),
    };
    ensure!(
        gpu.is_ok() || !args.benchmark,
        "--benchmark needs a GPU, and this would run on {device}"
    );
    println!("Verifying the CUDA backend on {device}.");

    let rig = Rig::build(gpu.is_ok())?;
    rig.cargo(&format!("clippy {BACKEND} {TESTS} --no-deps --all-targets -- -D warnings"))?;
    let packages = format!("{BACKEND} {TESTS} {CLI}");
    rig.quick_cargo(&format!(
        "build {packages} --test emulated --test device --example rustacuda --bin bluegibbs"
    ))?;
    // The test driver uses one core, so the longest suite runs beside the rest.
    thread::scope(|scope| {
        let emulated = scope.spawn(|| rig.quick_cargo(&format!("test {packages} --test emulated")));
        rig.compare_command_lines()?;
        shell::run(&mut rig.command(&rig.built.join("examples/rustacuda"), ""))?;
        rig.quick_cargo(&format!("test {packages} --test device"))?;
        emulated.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    if args.benchmark {
        rig.cargo(&format!("run --release {TESTS} --example benchmark"))?;
    }
    println!("The CUDA backend equals the reference on {device}.");
    Ok(())
}

/// The test driver and the host-compiled kernels, in a folder laid out like a CUDA toolkit.
struct Rig {
    /// Where cargo puts the dev profile's files.
    built: PathBuf,
    folder: PathBuf,
    /// Whether programs load the system's driver. They link against the test driver either way,
    /// so no toolkit is needed.
    on_gpu: bool,
}

impl Rig {
    fn build(on_gpu: bool) -> Result<Self> {
        let target = shell::target();
        let rig = Self { built: target.join("debug"), folder: target.join("cuda-rig"), on_gpu };
        fs::create_dir_all(rig.folder.join("lib64"))?;

        shell::run(
            Command::new("c++")
                .args(["-std=c++17", "-O2", "-shared", "-fPIC", "-Wl,-Bsymbolic"])
                .arg("-I")
                .arg(kernel_source().with_file_name(""))
                .arg(shell::root().join("tests/cuda/host/threads.cpp"))
                .arg("-o")
                .arg(rig.folder.join("kernels.so")),
        )?;
        rig.quick_cargo(
            "rustc --package bluegibbs-cuda-tests --lib --crate-type cdylib \
             -- -C link-arg=-Wl,-soname,libcuda.so.1",
        )?;
        // Cargo may add the linker's folder to the loader's path. The name that is loaded lives
        // elsewhere, so that it cannot hide a real driver.
        for name in ["lib64/libcuda.so", "libcuda.so.1"] {
            fs::copy(rig.built.join("libtest_driver.so"), rig.folder.join(name))?;
        }
        Ok(rig)
    }

    fn command(&self, program: &Path, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(shell::root());
        command.env("CUDA_LIBRARY_PATH", &self.folder);
        command.env("BLUEGIBBS_HOST_KERNELS", self.folder.join("kernels.so"));
        if !self.on_gpu {
            command.env("LD_LIBRARY_PATH", &self.folder);
        }
        command
    }

    fn cargo(&self, arguments: &str) -> Result<()> {
        shell::run(&mut self.command(Path::new(env!("CARGO")), arguments))
    }

    /// Cargo in the dev profile, optimising only the packages of [`OPTIMISED`].
    fn quick_cargo(&self, arguments: &str) -> Result<()> {
        let optimised =
            OPTIMISED.map(|name| format!("--config profile.dev.package.{name}.opt-level=2"));
        self.cargo(&format!("--config profile.dev.opt-level=0 {} {arguments}", optimised.join(" ")))
    }

    fn compare_command_lines(&self) -> Result<()> {
        // This binary cannot start without a driver, so it does not stay where the usual one goes.
        let binary = self.folder.join("bluegibbs");
        fs::rename(self.built.join("bluegibbs"), &binary).context("the binary was not built")?;
        let ramp = (0..48 * 48).map(|pixel| (pixel % 48 * 5) as u8);
        let image: Vec<u8> = b"P5 48 48 255\n".iter().copied().chain(ramp).collect();
        fs::write(self.folder.join("ramp.pgm"), image)?;
        for run in RUNS {
            let points = |backend: &str| -> Result<Vec<u8>> {
                let file = self.folder.join(format!("{backend}.csv"));
                let arguments = format!("{run} --quiet --backend {backend} -o");
                shell::run(self.command(&binary, &arguments).arg(&file).current_dir(&self.folder))?;
                Ok(fs::read(file)?)
            };
            let (cuda, cpu) = (points("cuda")?, points("cpu")?);
            let rows = cpu.split(|&byte| byte == b'\n').count().saturating_sub(2);
            ensure!(rows > 0 && cuda == cpu, "`bluegibbs {run}` differs between cuda and cpu");
            println!("bluegibbs {run}: the same {rows} points from cuda and cpu");
        }
        Ok(())
    }
}
