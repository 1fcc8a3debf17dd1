//! `cargo xtask verify-tiling`.

mod halos;
mod subject;
mod tails;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use bluegibbs::{Backend, Boundary, Execution, Halo, Order, Quality, Simd};

use subject::{Outcome, Parameters, Subject};

/// A tile that holds any domain that is small enough to check.
const WHOLE: usize = 32_768;

/// Compare tiled runs with the full-domain run, and show how differences fall with the halo
#[derive(clap::Args)]
pub(crate) struct VerifyTiling {
    #[command(flatten)]
    parameters: Parameters,
    /// Where to draw the differing sites [default: target/verify-tiling.png]
    #[arg(short, long)]
    output: Option<PathBuf>,
    /// Instead, measure how far differences spread, on a torus of this many sites a side
    #[arg(long, value_name = "SIDE")]
    tails: Option<f64>,
}

pub(crate) fn run(args: VerifyTiling) -> Result<()> {
    if let Some(side) = args.tails {
        return tails::measure(&args.parameters, side);
    }
    let (mut mismatches, folder) = (0, tempfile::tempdir()?);
    println!("{:<34} {:>7}  variants that equal the full domain", "subject", "points");
    for subject in args.parameters.subjects(folder.path())? {
        mismatches += compare(&subject, args.parameters.tile)?;
    }
    let picture = args.output.unwrap_or_else(|| crate::shell::target().join("verify-tiling.png"));
    halos::tabulate(&args.parameters.main_subject(), args.parameters.tile, &picture)?;
    ensure!(mismatches == 0, "{mismatches} tiled runs differ from the full domain");
    println!("every tiled run equals the full domain");
    Ok(())
}

fn whole() -> Execution {
    Execution::new().tile(WHOLE)
}

/// Prints a row for a subject, and returns the number of variants that differ.
fn compare(subject: &Subject, tile: usize) -> Result<usize> {
    let Outcome { points: expected, summary } = subject.run(&whole())?;
    let (subject, cut) = (subject.pinned(&summary), |side: usize| Execution::new().tile(side));
    let mut variants = vec![
        ("1 thread".to_string(), cut(tile).threads(1)),
        ("3 threads".into(), cut(tile * 3 / 4 + 1).threads(3)),
        ("tile order".into(), cut(tile + 14).order(Order::Tiles)),
        ("small halo".into(), cut(tile).halo(Halo::Scaled(0.1))),
    ];
    variants.extend(
        Simd::available()
            .filter(|&simd| simd != Simd::best())
            .map(|simd| (simd.to_string(), cut(tile + 31).simd(simd))),
    );
    if subject.is_capped() {
        variants.push(("certified".into(), cut(tile).halo(Halo::Certified)));
    }
    if subject.suits_the_reference() {
        variants.push(("reference".into(), whole().backend(Backend::Reference)));
    }

    let mut verdicts = Vec::new();
    for (name, execution) in variants {
        let mut outcome = subject.run(&execution)?;
        outcome.points.sort_by_key(|point| (point.site().1, point.site().0));
        verdicts.push((
            name,
            outcome.points == expected && outcome.summary.proof().disagreements() == 0,
        ));
    }
    verdicts.push(("shuffled".into(), subject.shuffled_csv(&cut(tile))? == subject.csv(&whole())?));

    let words: Vec<String> = verdicts
        .iter()
        .map(|(name, same)| if *same { name.clone() } else { format!("NOT {name}") })
        .collect();
    println!("{:<34} {:>7}  {}", subject.name, expected.len(), words.join(", "));
    Ok(verdicts.iter().filter(|(_, same)| !same).count())
}

const BOUNDARIES: [(&str, Boundary); 6] = [
    ("plane", Boundary::Plane),
    ("periodic", Boundary::Periodic),
    ("vacuum", Boundary::Vacuum),
    ("bath", Boundary::Bath),
    ("periodic-x", Boundary::PeriodicX),
    ("periodic-y", Boundary::PeriodicY),
];

const QUALITIES: [(&str, Quality); 3] =
    [("gibbs", Quality::Gibbs), ("good", Quality::Good), ("best", Quality::Best)];
