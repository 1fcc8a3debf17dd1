//! Clocks and rows of results.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use cpu_time::ProcessTime;
use wait4::Wait4;

/// The first argument of this program when it only launches and measures another.
const LAUNCH: &str = "--launch";

const ROUNDS: u64 = 5;

/// The median of each figure that a numbered `round` gives. A machine's speed drifts, so rivals
/// take turns within a round, and it gives their ratio.
pub(crate) fn in_turns<const N: usize>(
    round: impl FnMut(u64) -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let rounds: Vec<_> = (0..ROUNDS).map(round).collect::<Result<_>>()?;
    Ok(std::array::from_fn(|figure| median(rounds.iter().map(|it| it[figure]).collect())))
}

pub(crate) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The least CPU seconds of some runs of `work`: interference only ever adds time.
pub(crate) fn cpu_seconds<T>(runs: usize, mut work: impl FnMut() -> Result<T>) -> Result<f64> {
    let mut least = f64::INFINITY;
    for _ in 0..runs {
        let start = ProcessTime::now();
        std::hint::black_box(work()?);
        least = least.min(start.elapsed().as_secs_f64());
    }
    Ok(least)
}

/// What a whole process used, and its summary.
pub(crate) struct Usage {
    pub(crate) cpu: f64,
    pub(crate) wall: f64,
    pub(crate) mebibytes: f64,
    pub(crate) summary: serde_json::Value,
}

impl Usage {
    /// The least times and the largest memory of some runs. A child inherits its parent's peak
    /// memory, so each is started by a fresh, small copy of this program.
    pub(crate) fn of(runs: usize, binary: &Path, arguments: &[&str]) -> Result<Self> {
        let mut usage = Self {
            cpu: f64::INFINITY,
            wall: f64::INFINITY,
            mebibytes: 0.0,
            summary: serde_json::Value::Null,
        };
        for _ in 0..runs {
            let mut launcher = Command::new(std::env::current_exe()?);
            let output = launcher
                .arg(LAUNCH)
                .arg(binary)
                .args(arguments)
                .arg("--json")
                .stderr(Stdio::inherit())
                .output()?;
            ensure!(output.status.success(), "bluegibbs {} failed", arguments.join(" "));
            let (summary, used) =
                str::from_utf8(&output.stdout)?.trim().rsplit_once('\n').context("no summary")?;
            let [cpu, wall, mebibytes]: [f64; 3] = serde_json::from_str(used)?;
            usage = Self {
                cpu: cpu.min(usage.cpu),
                wall: wall.min(usage.wall),
                mebibytes: mebibytes.max(usage.mebibytes),
                summary: serde_json::from_str(summary)?,
            };
        }
        Ok(usage)
    }

    pub(crate) fn count(&self, key: &str) -> f64 {
        self.summary[key].as_f64().unwrap_or(f64::NAN)
    }

    /// Points per CPU second.
    pub(crate) fn rate(&self) -> f64 {
        self.count("points") / self.cpu
    }
}

pub(crate) fn launch_if_asked() -> Option<Result<()>> {
    let mut arguments = std::env::args_os().skip(1);
    let program = arguments.next().filter(|first| first == LAUNCH).and(arguments.next())?;
    let launch = || {
        let start = Instant::now();
        let used = Command::new(program).args(arguments).spawn()?.wait4()?;
        ensure!(used.status.success(), "it ended with {}", used.status);
        let cpu = used.rusage.utime + used.rusage.stime;
        println!(
            "[{}, {}, {}]",
            cpu.as_secs_f64(),
            start.elapsed().as_secs_f64(),
            used.rusage.maxrss as f64 / 1048576.0
        );
        Ok(())
    };
    Some(launch())
}

pub(crate) fn heading(title: &str) {
    println!("\n{title}");
}

pub(crate) fn row(what: &str, result: impl std::fmt::Display) {
    println!("  {what:<58} {result}");
}

/// A ratio beside the least that it should be.
pub(crate) fn ratio(what: &str, ratio: f64, target: f64) {
    row(what, format_args!("{ratio:>7.2}×  target {target}×: {}", verdict(ratio >= target)));
}

/// A ratio beside the most that it should be.
pub(crate) fn at_most(what: &str, ratio: f64, most: f64) {
    row(what, format_args!("{ratio:>7.2}×  at most {most}×: {}", verdict(ratio <= most)));
}

pub(crate) fn verdict(met: bool) -> &'static str {
    if met { "met" } else { "MISSED" }
}
