//! `cargo xtask web`, `verify-web` and `bench-web`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{cross, shell};

/// Build the npm package and the page into target/web. It needs Node and Rust's wasm32 target
#[derive(clap::Args)]
pub(crate) struct Web {}

/// Build the page, drive it in headless Chromium, and compare its files with the command's
#[derive(clap::Args)]
pub(crate) struct VerifyWeb {}

/// Measure WebAssembly in Node against native code and a peer from npm. Leave the machine idle
#[derive(clap::Args)]
pub(crate) struct BenchWeb {}

pub(crate) fn run(_: Web) -> Result<()> {
    let folder = build()?;
    println!("the package is in {}; serve the page from its folder `site`", folder.display());
    Ok(())
}

pub(crate) fn verify(_: VerifyWeb) -> Result<()> {
    let tests = ["package", "page", "shapes", "viewers", "vite"]
        .map(|name| format!("dist/test/{name}.test.js"));
    shell::run(node()?.args(["--test", "--test-concurrency=1", "--test-reporter=spec"]).args(tests))
}

pub(crate) fn bench(_: BenchWeb) -> Result<()> {
    shell::run(node()?.arg("dist/test/bench.js"))
}

fn source() -> PathBuf {
    shell::root().join("crates/web")
}

/// Node, told where a fresh build and the command are.
fn node() -> Result<Command> {
    let mut node = Command::new("node");
    node.current_dir(source()).env("BLUEGIBBS_WEB", build()?).env("BLUEGIBBS", shell::binary()?);
    Ok(node)
}

fn npm() -> Command {
    let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    npm.current_dir(source()).arg("--loglevel=error");
    npm
}

/// Returns the folder with the package's archive and the site.
fn build() -> Result<PathBuf> {
    let module = cross::build("bluegibbs-web", cross::WASM, "bluegibbs_web.wasm")?;
    let (built, folder) = (source().join("dist"), shell::target().join("web"));
    for stale in [&built, &folder].into_iter().filter(|path| path.exists()) {
        fs::remove_dir_all(stale)?;
    }
    shell::run(npm().args([
        "ci",
        "--ignore-scripts",
        "--no-audit",
        "--no-fund",
        "--prefer-offline",
    ]))?;
    shell::run(npm().args(["run", "--silent", "compile"]))?;
    copy(&module, &built.join("js/bluegibbs.wasm"))?;
    let with_shapes = ["--package", "bluegibbs-web", "--features", "shapes"];
    shell::run(cross::cargo("build", cross::WASM)?.args(with_shapes))?;
    copy(&module, &built.join("js/shapes.wasm"))?;
    for licence in ["LICENSE-APACHE", "LICENSE-DEJAVU", "LICENSE-MIT"] {
        copy(&shell::root().join(licence), &built.join("js").join(licence))?;
    }

    let site = folder.join("site");
    copy_kinds(&built.join("js"), &["js", "wasm"], &site.join("js"))?;
    copy_kinds(&built.join("page"), &["js"], &site.join("page"))?;
    copy_kinds(&source().join("page"), &["html", "css", "svg"], &site)?;
    for sample in ["sample.png", "grille.svg"] {
        copy(&shell::root().join("docs/images").join(sample), &site.join(sample))?;
    }
    shell::run(npm().args(["pack", "--pack-destination"]).arg(&folder))?;
    Ok(folder)
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    fs::copy(from, to).map(drop).with_context(|| format!("cannot copy {}", from.display()))
}

/// Copies the files that have one of `extensions` between folders.
fn copy_kinds(from: &Path, extensions: &[&str], to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        if extensions.iter().any(|&kind| entry.path().extension() == Some(kind.as_ref())) {
            copy(&entry.path(), &to.join(entry.file_name()))?;
        }
    }
    Ok(())
}
