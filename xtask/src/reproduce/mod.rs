//! `cargo xtask reproduce`: reruns the paper's experiments and checks each claim by a number.

mod chains;
mod claim;
mod classes;
mod comparison;
mod curve;
mod ensemble;
mod halo;
mod memory;
mod page;
mod panels;
mod peers;
mod stipple;
mod thermodynamics;
mod time;
mod truncations;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use bluegibbs::io::AtomicFile;
use clap::Args;
use clap::builder::PossibleValuesParser;

use crate::shell::root;
use claim::{Claim, Findings};

struct Experiment {
    name: &'static str,
    run: fn(&Inputs) -> Result<Findings>,
}

const EXPERIMENTS: [Experiment; 12] = [
    Experiment { name: "comparison", run: comparison::run },
    Experiment { name: "repulsion", run: thermodynamics::repulsion },
    Experiment { name: "kernel", run: thermodynamics::kernel },
    Experiment { name: "depth", run: truncations::depth },
    Experiment { name: "iterations", run: truncations::iterations },
    Experiment { name: "radius", run: truncations::radius },
    Experiment { name: "chains", run: chains::run },
    Experiment { name: "halo", run: halo::run },
    Experiment { name: "time", run: time::run },
    Experiment { name: "memory", run: memory::run },
    Experiment { name: "stipple", run: stipple::run },
    Experiment { name: "classes", run: classes::run },
];

/// The experiments of `--quick`. They run at full size, so their outcomes are those of the docs.
const QUICK: [&str; 4] = ["repulsion", "radius", "chains", "stipple"];

/// Reruns the paper's experiments, draws a sheet for each in target/reproduce, and fails if an
/// outcome differs from docs/paper.md.
#[derive(Args)]
pub(crate) struct Reproduce {
    /// The experiments to run [default: all]
    #[arg(value_name = "NAME", value_parser = PossibleValuesParser::new(EXPERIMENTS.map(|e| e.name)))]
    names: Vec<String>,
    /// Run the subset for CI
    #[arg(long, conflicts_with = "names")]
    quick: bool,
    /// Run everything, and rewrite the table and the figures of docs/paper.md
    #[arg(long, conflicts_with_all = ["names", "quick", "against", "image", "seed"])]
    write_docs: bool,
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    probe: memory::Probe,
}

/// What the user may change about the experiments.
#[derive(Args)]
struct Inputs {
    /// Add a folder of point files, one run each, to `comparison`; may be repeated
    #[arg(long, value_name = "DIR")]
    against: Vec<PathBuf>,
    /// The image for `stipple` [default: docs/images/sample.png]
    #[arg(long)]
    image: Option<PathBuf>,
    /// Draw other calibrations and samples
    #[arg(long, default_value_t = 0)]
    seed: u32,
}

impl Inputs {
    /// The seed of a run. No two values of `--seed` share one.
    fn seed(&self, run: u32) -> u64 {
        u64::from(self.seed) << 32 | u64::from(run)
    }
}

impl Reproduce {
    fn selects(&self, name: &str) -> bool {
        match self.quick {
            true => QUICK.contains(&name),
            false => self.names.is_empty() || self.names.iter().any(|chosen| chosen == name),
        }
    }

    fn check_inputs(&self) -> Result<()> {
        let Inputs { against, image, .. } = &self.inputs;
        ensure!(against.is_empty() || self.selects("comparison"), "--against needs `comparison`");
        ensure!(image.is_none() || self.selects("stipple"), "--image needs `stipple`");
        image.as_ref().map(bluegibbs::io::Image::open).transpose()?;
        Ok(())
    }
}

pub(crate) fn run(args: Reproduce) -> Result<()> {
    if let Some(outcome) = args.probe.run_if_asked() {
        return outcome;
    }
    args.check_inputs()?;
    let folder = root().join("target/reproduce");
    std::fs::create_dir_all(&folder)
        .with_context(|| format!("cannot create {}", folder.display()))?;

    let mut results = Vec::new();
    for Experiment { name, run } in EXPERIMENTS.iter().filter(|e| args.selects(e.name)) {
        let start = Instant::now();
        let findings = run(&args.inputs).with_context(|| format!("`{name}` stopped"))?;
        let path = folder.join(format!("{name}.png"));
        save(&path, &findings.sheet.to_png()?)?;
        println!("{name}: {:.1} s, {}", start.elapsed().as_secs_f64(), path.display());
        findings.claims.iter().for_each(|claim| println!("{claim}"));
        results.push((*name, findings));
    }

    let claims: Vec<&Claim> = results.iter().flat_map(|(_, findings)| &findings.claims).collect();
    let surprises = claims.iter().filter(|claim| claim.is_surprise()).count();
    let holding = claims.iter().filter(|claim| claim.holds()).count();
    println!("{holding} of {} claims reproduce", claims.len());
    ensure!(surprises == 0, "{surprises} of the outcomes differ from docs/paper.md");
    if args.write_docs { page::write(&results) } else { Ok(()) }
}

fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.write_all(bytes).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(file.commit()?)
}
