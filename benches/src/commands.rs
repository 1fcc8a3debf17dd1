//! Whole commands: start-up, halos, receipts and CSV writing included.

use std::path::{Path, PathBuf};

use anyhow::Result;
use bluegibbs::Simd;

use crate::measure::{Usage, heading, ratio, row, verdict};
use crate::{ground, peers, pictures};

const GIBBS: &str = "sample --size 8165x8165 --density 0.015 --sigma 6 --hardness 6 --beta 20 --depth 5 --quality gibbs";
const GOOD: &str = "sample --size 1000x1000 --points 1000000";

/// How often each timed job runs.
const ROUNDS: usize = 7;

pub(crate) struct Bench {
    pub(crate) binary: PathBuf,
    pub(crate) folder: PathBuf,
}

impl Bench {
    pub(crate) fn run(&self, runs: usize, line: &str, image: Option<&Path>) -> Result<Usage> {
        let output = self.folder.join("points.csv");
        let paths =
            [image.map(Path::to_string_lossy), Some("-o".into()), Some(output.to_string_lossy())];
        let arguments: Vec<&str> =
            line.split(' ').chain(paths.iter().flatten().map(AsRef::as_ref)).collect();
        let usage = Usage::of(runs, &self.binary, &arguments)?;
        std::fs::remove_file(&output)?;
        Ok(usage)
    }

    pub(crate) fn targets(&self, photo: &Path) -> Result<()> {
        heading("Whole commands on one thread, in points per CPU second over the unit");
        let jobs = [
            ("sample, 1 million points, gibbs", GIBBS, None, 15.0),
            ("sample, 1 million points, good", GOOD, None, 10.0),
            ("stipple, 200,000 points, good", "stipple --points 200000", Some(photo), 3.0),
            (
                "stipple, 200,000 points, best",
                "stipple --points 200000 --quality best",
                Some(photo),
                0.5,
            ),
            (
                "sample, 1 million points, 5 classes, gibbs",
                &format!("{GOOD} --classes 5 --quality gibbs"),
                None,
                4.0,
            ),
        ];
        // A machine's speed drifts, so the peer and the jobs take turns, and each keeps its best.
        let (mut unit, mut rates) = (0.0f64, jobs.map(|_| [0.0f64; 2]));
        let sets = if Simd::best() == Simd::Avx512 { &["", " --simd avx2"][..] } else { &[""] };
        for _ in 0..ROUNDS {
            unit = unit.max(peers::unit_now()?);
            for ((_, line, image, _), rates) in jobs.iter().zip(&mut rates) {
                for (set, rate) in sets.iter().zip(rates) {
                    *rate =
                        rate.max(self.run(1, &format!("{line} --threads 1{set}"), *image)?.rate());
                }
            }
        }
        row("the unit in these rounds", format_args!("{unit:.0} points/s"));
        for ((what, .., target), [rate, _]) in jobs.iter().zip(rates) {
            ratio(what, rate / unit, *target);
        }
        let instant = self.run(9, "stipple --points 20000", Some(photo))?;
        row(
            "stipple, 20,000 points, all cores",
            format_args!("{:.0} ms from start to end", 1e3 * instant.wall),
        );
        row(
            "sample, 1 point",
            format_args!(
                "{:.1} ms from start to end",
                1e3 * self.run(9, "sample --size 1x1 --points 1", None)?.wall
            ),
        );

        heading("AVX2 against AVX-512");
        if sets.len() == 1 {
            row("not measured", "this processor has no AVX-512");
            return Ok(());
        }
        for ((what, ..), [wide, narrow]) in jobs.iter().zip(rates) {
            ratio(what, narrow / wide, 0.6);
        }
        Ok(())
    }

    pub(crate) fn large_image(&self) -> Result<()> {
        heading("A 14557×8418 grey PNG to 1.2 million points, on two threads");
        let (image, tall) = (
            pictures::png(&self.folder, 14557, 8418, 8418)?,
            pictures::png(&self.folder, 14557, 4 * 8418, 8418)?,
        );
        let stipple = |runs, options: &str| {
            self.run(runs, &format!("stipple --points 1200000 {options}"), Some(&image))
        };

        let gibbs = stipple(1, "--threads 2 --quality gibbs")?;
        memory("gibbs", &gibbs, 64.0);
        let taller =
            self.run(1, "stipple --points 4800000 --threads 2 --quality gibbs", Some(&tall))?;
        memory("gibbs, four times as tall", &taller, (1.1 * gibbs.mebibytes).round());
        memory("good", &stipple(3, "--threads 2")?, 128.0);
        let scan =
            pictures::drawn(&self.folder.join("scan.png"), 14557, 8418, ground::nearly_blank)?;
        let nearly_blank = self.run(1, "stipple --points 1200000 --threads 2", Some(&scan))?;
        memory("good, on a nearly blank scan", &nearly_blank, 128.0);
        memory("the paper's set-up, one site per pixel", &stipple(1, "--threads 2 --paper")?, 64.0);
        for quality in ["gibbs", "good"] {
            let mut walls = [f64::INFINITY; 2];
            for threads in [1, 2].repeat(4) {
                let wall = stipple(1, &format!("--quality {quality} --threads {threads}"))?.wall;
                walls[threads - 1] = wall.min(walls[threads - 1]);
            }
            ratio(&format!("two threads against one, {quality}"), walls[0] / walls[1], 1.8);
        }
        Ok(())
    }

    pub(crate) fn scale(&self) -> Result<()> {
        heading("Time and memory against the count, on two threads");
        for quality in ["gibbs", "good"] {
            for millions in [1, 10, 100] {
                let line = format!(
                    "sample --size 1000x1000 --points {millions}M --quality {quality} --threads 2"
                );
                memory(
                    &format!("{millions} million points, {quality}"),
                    &self.run(1, &line, None)?,
                    64.0,
                );
            }
        }
        Ok(())
    }
}

fn memory(what: &str, usage: &Usage, limit: f64) {
    let Usage { wall, mebibytes, .. } = *usage;
    let work = format!(
        "{:.2} µs a point, {} retries in {} tiles",
        1e6 / usage.rate(),
        usage.count("retries"),
        usage.count("tiles")
    );
    row(
        what,
        format_args!(
            "{mebibytes:>5.1} MiB  limit {limit}: {}; {wall:.2} s, {work}",
            verdict(mebibytes <= limit)
        ),
    );
}
