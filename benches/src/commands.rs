//! Whole commands: start-up, halos, receipts and CSV writing included.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::measure::{Usage, heading, in_turns, ratio, row};
use crate::peers::bridson_now;

const MILLION: &str = "sample --size 1000x1000 --points 1000000";

/// A job, its options, and the least speed-up over release 0.1.0.
const SAMPLES: [(&str, [&str; 2], f64); 5] = [
    ("1 million points", [MILLION, "--quality good"], 1.35),
    ("as many at a least distance", ["sample --size 1000x1000", "--min-distance 0.94"], 1.6),
    ("1 million, gibbs", ["sample --size 8165x8165", "--density 0.015 --quality gibbs"], 1.0),
    ("1 million, four classes", [MILLION, "--classes 4"], 1.3),
    ("500×500 spacings, best", ["sample --size 500x500", "--spacing 1 --quality best"], 1.3),
];

pub(crate) struct Bench {
    pub(crate) binary: PathBuf,
    pub(crate) folder: PathBuf,
}

impl Bench {
    pub(crate) fn run(&self, runs: usize, line: &str, image: Option<&Path>) -> Result<Usage> {
        let output = tempfile::tempdir_in(&self.folder)?;
        let output = output.path().join("points.csv");
        let paths =
            [image.map(Path::to_string_lossy), Some("-o".into()), Some(output.to_string_lossy())];
        let arguments: Vec<&str> =
            line.split(' ').chain(paths.iter().flatten().map(AsRef::as_ref)).collect();
        Usage::of(runs, &self.binary, &arguments)
    }

    pub(crate) fn commands(&self, photos: &[PathBuf], earlier: Option<&Self>) -> Result<()> {
        heading("Whole commands on one thread, in Bridsons");
        for (what, line, target) in SAMPLES {
            let gain = self.race(what, &line.join(" "), None, earlier)?;
            gain.inspect(|&gain| ratio("  over the earlier binary", gain, target));
        }
        let pictures = [photos, &self.scan_and_line_art()?].concat();
        for (index, picture) in pictures.iter().enumerate() {
            let name = picture.file_stem().unwrap_or_default().to_string_lossy();
            let what = format!("200,000 dots, {name}");
            let gain = self.race(&what, "stipple --points 200000", Some(picture), earlier)?;
            let target = if index < photos.len() { 1.3 } else { 1.0 };
            gain.inspect(|&gain| ratio("  over the earlier binary", gain, target));
        }
        for (what, line, image) in [
            ("20,000 dots, all cores", "stipple --points 20000", Some(&*pictures[0])),
            ("1 point", "sample --size 1x1 --points 1", None),
        ] {
            let wall = self.run(9, line, image)?.wall;
            row(what, format_args!("{:.1} ms from start to end", 1e3 * wall));
        }
        Ok(())
    }

    /// Prints a job's speed, and returns its gain over the `earlier` binary.
    fn race(
        &self,
        what: &str,
        line: &str,
        image: Option<&Path>,
        earlier: Option<&Self>,
    ) -> Result<Option<f64>> {
        let line = format!("{line} --threads 1");
        let [speed, seconds, mebibytes, gain] = in_turns(|_| {
            let (unit, usage) = (bridson_now()?, self.run(1, &line, image)?);
            let before = earlier.map(|earlier| earlier.run(1, &line, image)).transpose()?;
            let gain = before.map_or(1.0, |before| before.cpu / usage.cpu);
            Ok([usage.rate() / unit, usage.cpu, usage.mebibytes, gain])
        })?;
        row(what, format_args!("{speed:>7.2}×  {seconds:.2} s, {mebibytes:.0} MiB"));
        Ok(earlier.map(|_| gain))
    }
}
