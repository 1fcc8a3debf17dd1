//! `cargo xtask sweep`: random jobs through the command, held to what the manual promises.
//!
//! A new kind of job is a file with a `check`, and a line in [`KINDS`].

mod job;
mod outline;
mod packing;
mod pictures;
mod promises;
mod ramp;
mod sample;
mod shapes;
mod stipple;

use anyhow::{Result, ensure};

use crate::shell;
use job::Job;

type Check = fn(&mut Job) -> Result<()>;

/// Jobs take these in turn.
const KINDS: &[Check] = &[
    stipple::check,
    sample::check,
    stipple::check,
    packing::check,
    stipple::check,
    sample::check,
    ramp::check,
    outline::drawing,
    outline::map,
    shapes::check,
];

/// Run random pictures, rectangles, drawings and maps under random options, and check every guarantee
#[derive(clap::Args)]
pub(crate) struct Sweep {
    /// The number of the first job; `sweep N 1` repeats job N
    seed: u64,
    /// How many jobs to run
    count: u64,
}

pub(crate) fn run(Sweep { seed, count }: Sweep) -> Result<()> {
    let (binary, mut failures) = (shell::binary()?, 0);
    for number in (0..count).map(|turn| seed.wrapping_add(turn)) {
        let folder = shell::target().join("sweep").join(number.to_string());
        let mut job = Job::new(number, &binary, &folder)?;
        match KINDS[(number % KINDS.len() as u64) as usize](&mut job) {
            Ok(()) => std::fs::remove_dir_all(folder)?,
            Err(fault) => {
                println!("job {number}: {fault:#}\n  cd {}\n{}", folder.display(), job.commands());
                failures += 1;
            }
        }
    }
    ensure!(failures == 0, "{failures} of {count} jobs failed");
    println!("{count} jobs keep every promise");
    Ok(())
}
