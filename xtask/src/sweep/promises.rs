//! What holds for any points in a rectangle or a picture.

use anyhow::{Context, Result, anyhow, ensure};
use bluegibbs::Simd;
use bluegibbs_tests::gaps::least_gap;

use super::job::{Job, Outcome};

const BOUNDARIES: [(&str, [bool; 2]); 8] = [
    ("plane", [false; 2]),
    ("plane", [false; 2]),
    ("vacuum", [false; 2]),
    ("vacuum", [false; 2]),
    ("bath", [false; 2]),
    ("periodic", [true; 2]),
    ("periodic-x", [true, false]),
    ("periodic-y", [false, true]),
];

/// These change the drawing, and no point.
const LOOKS: [&str; 5] =
    ["", "--growth 0.7", "--page a6 --dpi 60", "--transparent", "--dot-scale 2"];

/// The reference backend is slow, so it gets even samples without a halo, of up to this many sites.
const REFERENCE_SITES: f64 = 2000.0;

/// Where points may lie.
pub(super) struct Ground {
    pub(super) origin: [f64; 2],
    pub(super) size: [f64; 2],
    wraps: [bool; 2],
    /// Along each axis.
    pub(super) insets: [f64; 2],
    /// The options for the boundary and the inset.
    pub(super) words: String,
}

impl Ground {
    /// With a random boundary, and perhaps an inset.
    pub(super) fn random(job: &mut Job, origin: [f64; 2], size: [f64; 2]) -> Self {
        let (boundary, wraps) = job.dice.pick(&BOUNDARIES);
        let most = if wraps == [true; 2] { 0.0 } else { job.dice.pick(&[0.0, 0.0, 0.05, 0.4]) };
        let inset = job.dice.real(0.0, most) * size[0].min(size[1]);
        let words = if inset > 0.0 { format!(" --inset {inset}") } else { String::new() };
        let insets = wraps.map(|wraps| if wraps { 0.0 } else { inset });
        Self { origin, size, wraps, insets, words: format!("--boundary {boundary}{words}") }
    }

    /// Checks that the points lie on it, `distance` apart, and returns their least gap.
    pub(super) fn holds(&self, outcome: &Outcome, distance: f64) -> Result<f64> {
        let places = outcome.places()?;
        ensure!(outcome.number("/points")? == places.len() as f64, "the summary miscounts");
        for (place, axis) in places.iter().flat_map(|place| [(place, 0), (place, 1)]) {
            let (start, inset) = (self.origin[axis], self.insets[axis]);
            let is_inside =
                place[axis] >= start + inset && place[axis] <= start + self.size[axis] - inset;
            ensure!(is_inside, "{place:?} lies outside, or within the inset");
        }
        let gap = least_gap(&places, self.size, self.wraps);
        ensure!(gap >= distance, "two points are {gap} apart");
        Ok(gap)
    }
}

/// A seed and a quality for `subject`, which relaxes if it must.
pub(super) fn settings(job: &mut Job, subject: &str, must_relax: bool) -> String {
    // On the plane, classes at `best` have a halo of millions of points.
    let has_classes = subject.contains("--classes") || subject.contains("--shares");
    let best = if has_classes && subject.contains("plane") { "good" } else { "best" };
    let qualities = &["good", "good", "good", best, "gibbs"][..if must_relax { 4 } else { 5 }];
    format!("--seed {} --quality {}", job.dice.between(0, 9999), job.dice.pick(qualities))
}

/// If a run keeps a distance with a tenth to spare, it loses no point when that is asked for.
pub(super) fn loses_nothing(
    job: &mut Job,
    line: &str,
    ground: &Ground,
    free: &Outcome,
) -> Result<()> {
    let distance = ground.holds(free, 0.0)? / 1.1;
    if distance > 0.0 && distance.is_finite() && !line.contains("gibbs") {
        let spaced = job.points(&format!("{line} --min-distance {distance}"))?;
        ensure!(spaced.rows.len() >= free.rows.len(), "points that fit were lost");
        ground.holds(&spaced, distance)?;
    }
    Ok(())
}

/// `first` came from `subject` and `settings`. Its points come again from its explicit arguments,
/// from other tiles, threads and instruction sets, and in another order or through a plan.
pub(super) fn same_bits(
    job: &mut Job,
    [subject, settings]: [&str; 2],
    first: &Outcome,
) -> Result<()> {
    let arguments = first.summary["arguments"].as_array().context("there are no arguments")?;
    let explicit = Vec::from_iter(arguments.iter().filter_map(|word| word.as_str())).join(" ");
    let [columns, rows] = [first.number("/lattice/0")?, first.number("/lattice/1")?];
    let tile = (columns.max(rows) / job.dice.real(1.5, 3.5)).max(16.0) as usize;
    let simd = job.dice.pick(&Vec::from_iter(Simd::available()));
    let is_cheap = subject.starts_with("sample") && !subject.contains("plane");
    let work = match job.dice.between(0, 5) {
        0 if columns * rows <= REFERENCE_SITES && is_cheap => "--backend reference".into(),
        1 => "--memory 80M --threads 2".into(),
        2 => format!("--tile {tile} --threads 3 --halo auto:0.5"),
        _ => format!("--tile {tile} --threads {} --simd {simd}", job.dice.between(1, 2)),
    };
    let again = job.points(&format!("{subject} {explicit} {work}"))?;
    ensure!(again.rows == first.rows, "the explicit arguments give other points");

    let line = format!("{subject} {settings} --tile {tile}");
    let mut other = match job.dice.pick(&["tiles", "progressive", "path", "plan"]) {
        "plan" => {
            let count = if line.contains("--count") { "" } else { " --count exact" };
            let plan = format!("plan {line}{count} --dir job");
            for step in [&*plan, "work job --shard 1/2", "work job --shard 0/2"] {
                job.command(step)?.map_err(|refusal| anyhow!("it was refused: {refusal}"))?;
            }
            job.points("merge job")?.rows
        }
        order => {
            let (format, look) =
                (job.dice.pick(&["svg", "png", "pdf", "dxf"]), job.dice.pick(&LOOKS));
            job.points(&format!("{line} --order {order} -o drawn.{format} {look}"))?.rows
        }
    };
    let mut rows = first.rows.clone();
    rows.sort();
    other.sort();
    ensure!(rows == other, "they are other points");
    Ok(())
}
