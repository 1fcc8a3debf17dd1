//! Large jobs: their memory, and their gain from a second thread.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use crate::commands::Bench;
use crate::measure::{Usage, heading, in_turns, ratio, row, verdict};
use crate::{ground, pictures};

impl Bench {
    fn large_png(&self, height: u32) -> Result<PathBuf> {
        pictures::png(&self.folder, 14557, height, 8418)
    }

    pub(crate) fn threads(&self) -> Result<()> {
        heading("Two threads against one, in wall time");
        self.two_against_one("5 million points", "sample --size 1000x1000 --points 5M", None)?;
        let image = self.large_png(8418)?;
        self.two_against_one("the 14557×8418 image", "stipple --points 1200000", Some(&image))
    }

    fn two_against_one(&self, what: &str, line: &str, image: Option<&Path>) -> Result<()> {
        let wall = |threads| Ok(self.run(1, &format!("{line} --threads {threads}"), image)?.wall);
        let [threads, processes, share] = in_turns(|_| {
            let (two, one): (f64, f64) = (wall(2)?, wall(1)?);
            let both: [Result<f64>; 2] = std::thread::scope(|scope| {
                let other = scope.spawn(|| wall(1));
                [wall(1), other.join().unwrap_or_else(|_| Err(anyhow!("a launcher panicked")))]
            });
            let processes = both.into_iter().map(|each| Ok(one / each?)).sum::<Result<f64>>()?;
            Ok([one / two, processes, one / two / processes])
        })?;
        row(what, format_args!("{threads:>7.2}×"));
        row("  two separate processes", format_args!("{processes:>7.2}×"));
        ratio("  the threads over the processes", share, 0.95);
        Ok(())
    }

    pub(crate) fn large_image(&self) -> Result<()> {
        heading("A 14557×8418 grey PNG to 1.2 million points, on two threads");
        let (image, tall) = (self.large_png(8418)?, self.large_png(4 * 8418)?);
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
        let line = "sample --size 1000x1000 --points 5M --quality best --threads 2";
        memory("5 million points, best", &self.run(1, line, None)?, 256.0);
        Ok(())
    }
}

pub(crate) fn memory(what: &str, usage: &Usage, limit: f64) {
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
