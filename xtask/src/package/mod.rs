//! `cargo xtask verify-package`.

mod python;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell::{self, cargo};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What a project that only samples must not have to build.
const UNWANTED: [&str; 8] = [
    "png",
    "jpeg",
    "clap",
    "rayon",
    "serde",
    "bluegibbs-io",
    "bluegibbs-cli",
    "bluegibbs-analysis",
];

/// The packages that never go to a registry.
const UNPUBLISHED: [&str; 7] =
    ["benches", "cuda-tests", "python", "targets", "tests", "web", "xtask"];

/// Install the workspace from git and from its packages, use single crates, and install the Python package
#[derive(clap::Args)]
pub(crate) struct VerifyPackage {}

pub(crate) fn run(_: VerifyPackage) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let scratch = scratch.path();
    fs::copy(shell::root().join("docs/images/sample.png"), scratch.join("sample.png"))?;

    forget_own_builds()?;
    let url = format!("file://{}", snapshot(scratch)?.display());
    let from_git = install(scratch, "git", &["--locked", "--git", &url, "bluegibbs-cli"])?;
    println!("cargo install --git gives a binary that stipples");

    let (packages, patches) = unpack(scratch)?;
    let cli = packages.join(format!("bluegibbs-cli-{VERSION}"));
    let from_packages = install(
        scratch,
        "packaged",
        &["--path", &cli.to_string_lossy(), "--config", &patches.to_string_lossy()],
    )?;
    ensure!(from_git == from_packages, "the two binaries give different points");
    println!("the packaged crates give a binary with the same points");

    use_single_crates(scratch, &packages, &patches)?;
    println!("model, dag and backend-cpu build and sample without codecs or the command line");

    python::verify(scratch, &url)
}

/// Cargo takes sources from git never to change, and would reuse what an earlier snapshot built.
fn forget_own_builds() -> Result<()> {
    let fingerprints = shell::target().join("verify-package/debug/.fingerprint");
    for entry in fs::read_dir(fingerprints).into_iter().flatten() {
        let entry = entry?;
        if entry.file_name().to_string_lossy().starts_with("bluegibbs") {
            fs::remove_dir_all(entry.path())?;
        }
    }
    Ok(())
}

/// A repository with the working tree as its one commit. The checkout itself may be shallow or
/// have changes.
fn snapshot(scratch: &Path) -> Result<PathBuf> {
    let repository = scratch.join("bluegibbs.git");
    shell::run(Command::new("git").args(["init", "--quiet", "--bare"]).arg(&repository))?;
    for arguments in
        [&["add", "--all"][..], &["commit", "--quiet", "--no-gpg-sign", "--message=Snapshot"]]
    {
        let mut git = Command::new("git");
        git.current_dir(shell::root()).env("GIT_DIR", &repository).env("GIT_WORK_TREE", ".");
        shell::run(
            git.args(["-c", "user.name=xtask", "-c", "user.email=xtask@localhost"]).args(arguments),
        )?;
    }
    Ok(repository)
}

/// Cargo in `folder`, outside the checkout. The builds are unoptimised and share their artefacts.
fn outside(folder: &Path) -> Command {
    building_outside(cargo(), folder)
}

/// Has every Cargo that `command` starts build as [`outside`] does.
fn building_outside(mut command: Command, folder: &Path) -> Command {
    command.current_dir(folder).env("CARGO_TARGET_DIR", shell::target().join("verify-package"));
    command
        .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .env("CARGO_INCREMENTAL", "0");
    command
}

/// Installs the binary, and returns the points that it gives for the sample picture.
fn install(scratch: &Path, name: &str, source: &[&str]) -> Result<Vec<u8>> {
    shell::run(
        outside(scratch).args(["install", "--quiet", "--debug", "--root", name]).args(source),
    )?;
    let mut stipple = Command::new(scratch.join(name).join("bin/bluegibbs"));
    shell::run(stipple.current_dir(scratch).args([
        "stipple",
        "sample.png",
        "--points",
        "500",
        "-q",
        "-o",
        "dots.csv",
    ]))?;
    let points = fs::read(scratch.join("dots.csv"))?;
    ensure!(
        points.iter().filter(|&&byte| byte == b'\n').count() == 501,
        "the stipple does not have 500 points"
    );
    Ok(points)
}

/// Packages the workspace and unpacks it. Returns the folder, and a configuration in which the
/// packages stand in for their published selves.
fn unpack(scratch: &Path) -> Result<(PathBuf, PathBuf)> {
    let (packed, packages, patches) =
        (scratch.join("packed"), scratch.join("packages"), scratch.join("packages/patches.toml"));
    shell::run(
        cargo()
            .args(["package", "--quiet", "--workspace", "--no-verify", "--allow-dirty"])
            .args(UNPUBLISHED.map(|name| format!("--exclude=bluegibbs-{name}")))
            .arg("--target-dir")
            .arg(&packed),
    )?;
    fs::create_dir(&packages)?;
    let mut config = String::from("[patch.crates-io]\n");
    for entry in fs::read_dir(packed.join("package"))? {
        let archive = entry?.path();
        let name = archive.file_name().unwrap_or_default().to_string_lossy();
        if let Some(name) = name.strip_suffix(&format!("-{VERSION}.crate")) {
            shell::run(Command::new("tar").arg("-xmzf").arg(&archive).arg("-C").arg(&packages))?;
            for file in ["LICENSE-APACHE", "LICENSE-MIT", "README.md"] {
                let text = fs::read(packages.join(format!("{name}-{VERSION}/{file}")));
                ensure!(text.is_ok_and(|text| text.len() > 100), "{name} lacks its {file}");
            }
            config += &format!("{name} = {{ path = \"packages/{name}-{VERSION}\" }}\n");
        }
    }
    fs::write(&patches, config)?;
    Ok((packages, patches))
}

fn use_single_crates(scratch: &Path, packages: &Path, patches: &Path) -> Result<()> {
    let project = scratch.join("project");
    fs::create_dir_all(project.join("src"))?;
    let dependencies = ["model", "dag", "backend-cpu"]
        .map(|name| format!("bluegibbs-{name} = \"{VERSION}\"\n"))
        .concat();
    fs::write(
        project.join("Cargo.toml"),
        format!(
            "[package]\nname = \"project\"\nedition = \"2024\"\n[dependencies]\n{dependencies}"
        ),
    )?;

    // The program is the example in the crate's own documentation.
    let source =
        fs::read_to_string(packages.join(format!("bluegibbs-backend-cpu-{VERSION}/src/lib.rs")))?;
    let example =
        source.split("//! ```").nth(1).unwrap_or_default().replace("//! # ", "").replace("//!", "");
    fs::write(
        project.join("src/main.rs"),
        format!("fn main() -> Result<(), Box<dyn std::error::Error>> {{{example}}}\n"),
    )?;
    shell::run(outside(&project).args(["run", "--quiet", "--config"]).arg(patches))?;

    let tree =
        outside(&project).args(["tree", "--prefix", "none", "--config"]).arg(patches).output()?;
    let tree = String::from_utf8(tree.stdout)?;
    ensure!(tree.contains("bluegibbs-backend-cpu"), "cargo tree failed");
    for name in tree.lines().filter_map(|line| line.split(' ').next()) {
        ensure!(
            !UNWANTED.iter().any(|unwanted| name.contains(unwanted)),
            "sampling alone pulls in {name}"
        );
    }
    Ok(())
}
