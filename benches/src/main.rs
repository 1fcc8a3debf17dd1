//! Speed and memory, as ratios from one run. Start it with `cargo xtask bench`.

mod budgets;
mod commands;
mod darts;
mod dense;
mod dither;
mod ground;
mod large;
mod maps;
mod measure;
mod peers;
mod pictures;
mod ranking;
mod shapes;
mod solver;
mod vectors;
mod walking;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// The speed and quality of dart throwers, beside the library's
    Peers,
    /// The solver against Algorithm 1 and its random fields; chunks of the plane
    Solver,
    /// Whole commands against their targets
    Commands,
    /// The 128-bit path against AVX2
    Vectors,
    /// Logos, star fields, pale paper and maps against a photograph
    Ground,
    /// Text scans and nearly blank pages, and stipples under --memory
    Budgets,
    /// Two threads against one
    Threads,
    /// The memory of the paper's 14557×8418 case
    Large,
    /// Time and memory from 1 to 100 million points
    Scale,
    /// Progressive order and masks
    Ranking,
    /// Meshes, boxes and thinning
    Shapes,
    /// Dithering against Pillow's Floyd–Steinberg
    Dither,
    /// Dot maps, with many features, long coasts and uneven densities
    Maps,
    /// Small queries of the endless plane, and the least distance
    Walking,
}

#[derive(Parser)]
#[command(bin_name = "cargo xtask bench")]
struct Args {
    /// What to measure [default: everything]
    sections: Vec<Section>,
    /// Stipple this photograph instead of a generated picture; `commands` takes several
    #[arg(long)]
    photo: Vec<PathBuf>,
    /// Let this build of release 0.1.0 take turns with the commands
    #[arg(long, value_name = "BINARY")]
    earlier: Option<PathBuf>,
    /// A program that prints a dart thrower's points a second when given `ring`, for `peers`
    #[arg(long, value_name = "BINARY")]
    darts: Option<PathBuf>,
    #[arg(long, hide = true)]
    binary: PathBuf,
    #[arg(long, hide = true)]
    folder: PathBuf,
}

fn main() -> anyhow::Result<()> {
    if let Some(outcome) = measure::launch_if_asked().or_else(peers::sample_if_asked) {
        return outcome;
    }
    let args = Args::parse();
    std::fs::create_dir_all(&args.folder)?;
    let wanted = |section| args.sections.is_empty() || args.sections.contains(&section);
    let bench = commands::Bench { binary: args.binary, folder: args.folder };
    let earlier =
        args.earlier.map(|binary| commands::Bench { binary, folder: bench.folder.clone() });
    let mut photos = args.photo;
    if photos.is_empty() {
        photos.push(pictures::png(&bench.folder, 1800, 1200, 1200)?);
    }
    if wanted(Section::Peers) {
        peers::report(args.darts.as_deref())?;
    }
    if wanted(Section::Solver) {
        solver::report()?;
    }
    if wanted(Section::Commands) {
        bench.commands(&photos, earlier.as_ref())?;
    }
    if wanted(Section::Vectors) {
        bench.vectors(&photos[0])?;
    }
    if wanted(Section::Ground) {
        bench.ground(&photos[0])?;
    }
    if wanted(Section::Budgets) {
        bench.budgets(&photos[0])?;
    }
    if wanted(Section::Threads) {
        bench.threads()?;
    }
    if wanted(Section::Large) {
        bench.large_image()?;
    }
    if wanted(Section::Scale) {
        bench.scale()?;
    }
    if wanted(Section::Shapes) {
        bench.shapes()?;
    }
    if wanted(Section::Ranking) {
        ranking::report()?;
    }
    if wanted(Section::Dither) {
        bench.dither()?;
    }
    if wanted(Section::Maps) {
        bench.maps()?;
    }
    if wanted(Section::Walking) {
        walking::report()?;
    }
    Ok(())
}
