//! Speed and memory, as ratios from one run. Start it with `cargo xtask bench`.

mod commands;
mod darts;
mod dense;
mod ground;
mod measure;
mod peers;
mod pictures;
mod ranking;
mod solver;
mod vectors;
mod walking;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// The solver against Algorithm 1 and its random fields; chunks of the plane
    Solver,
    /// Whole commands against their targets
    Commands,
    /// The 128-bit path against AVX2
    Vectors,
    /// Logos, star fields, pale paper and maps against a photograph
    Ground,
    /// The paper's 14557×8418 case: memory, threads, one site per pixel
    Large,
    /// Time and memory from 1 to 100 million points
    Scale,
    /// Progressive order and masks
    Ranking,
    /// Small queries of the endless plane, and the least distance
    Walking,
}

#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Args {
    /// What to measure [default: everything]
    sections: Vec<Section>,
    /// Stipple this photograph instead of a generated picture
    #[arg(long)]
    photo: Option<PathBuf>,
    #[arg(long, hide = true)]
    binary: PathBuf,
    #[arg(long, hide = true)]
    folder: PathBuf,
}

fn main() -> anyhow::Result<()> {
    if let Some(outcome) = measure::launch_if_asked() {
        return outcome;
    }
    let args = Args::parse();
    std::fs::create_dir_all(&args.folder)?;
    let wanted = |section| args.sections.is_empty() || args.sections.contains(&section);
    let bench = commands::Bench { binary: args.binary, folder: args.folder };
    let photo = args.photo.map_or_else(|| pictures::png(&bench.folder, 1800, 1200, 1200), Ok)?;
    if wanted(Section::Solver) {
        solver::report(peers::unit()?)?;
    }
    if wanted(Section::Commands) {
        bench.targets(&photo)?;
    }
    if wanted(Section::Vectors) {
        bench.vectors(&photo)?;
    }
    if wanted(Section::Ground) {
        bench.ground(&photo)?;
    }
    if wanted(Section::Large) {
        bench.large_image()?;
    }
    if wanted(Section::Scale) {
        bench.scale()?;
    }
    if wanted(Section::Ranking) {
        ranking::report()?;
    }
    if wanted(Section::Walking) {
        walking::report()?;
    }
    Ok(())
}
