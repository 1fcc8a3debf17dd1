//! How far differences spread from a window's edge: the measurement behind the safe halo.

use anyhow::{Result, ensure};
use bluegibbs::{Execution, Halo};

use super::halos::differences;
use super::subject::Parameters;

/// Sites along the edge of the window that the chance of failure is stated for.
const WINDOW_EDGE: f64 = 4000.0;

/// The tail is fitted between the depths where this many differing sites are left.
const FIT: [usize; 2] = [1000, 10];

pub(super) fn measure(parameters: &Parameters, side: f64) -> Result<()> {
    let (subject, tile) = (parameters.with_size(side).main_subject(), parameters.tile as i64);
    let proven = subject.run(&Execution::new())?;
    let bare = subject
        .pinned(&proven.summary)
        .run(&Execution::new().tile(parameters.tile).halo(Halo::Fixed(0)))?;
    let last = proven.points.iter().map(|point| point.site().0).max().unwrap_or(0);
    let depth = |at: i64| (at % tile).min(tile - 1 - at % tile).min(last - at);
    let mut depths: Vec<i64> = differences(&proven.points, &bare.points)
        .iter()
        .map(|point| depth(point.site().0).min(depth(point.site().1)))
        .collect();
    depths.sort_unstable_by(|a, b| b.cmp(a));
    ensure!(depths.len() > FIT[0], "too few sites differ; use a larger side");
    ensure!(
        2 * depths[0] + 8 < tile,
        "differences reach the middle of a tile; use a larger --tile"
    );

    let edge = 4.0 * tile as f64 * bare.summary.proof().tiles() as f64;
    println!(
        "{}: {edge:.0} sites of window edge\n{:>6} {:>16}",
        subject.name, "depth", "differing beyond"
    );
    for depth in (0..=depths[0] + 1).step_by(depths[0] as usize / 12 + 1) {
        println!("{depth:>6} {:>16}", depths.partition_point(|&other| other >= depth));
    }
    // The tail steepens with depth, so a straight line through it errs on the safe side.
    let [near, far] = FIT.map(|count| depths[count] as f64);
    let per_decade = (far - near) / (FIT[0] as f64 / FIT[1] as f64).log10();
    let halo =
        |chance: f64| far + per_decade * (FIT[1] as f64 * WINDOW_EDGE / edge / chance).log10();
    println!("deepest {}; tenfold rarer every {per_decade:.1} sites", depths[0]);
    println!(
        "a window of 1000 sites a side fails once in 100 at a halo of {:.0}, and once in 10^9 at {:.0}",
        halo(1e-2),
        halo(1e-9)
    );
    Ok(())
}
