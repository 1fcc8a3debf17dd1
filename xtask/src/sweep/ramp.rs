//! Steps of tone, drilled or plotted under a least distance.

use anyhow::{Result, ensure};

use super::job::Job;
use super::pictures::{NAME, Picture};
use super::promises;

const STEPS: usize = 6;

pub(super) fn check(job: &mut Job) -> Result<()> {
    let (step, height) = (job.dice.pick(&[3, 40, 150]), job.dice.real(1.5, 4.0));
    let (size, darkest) =
        ([STEPS * step, (height * step as f64) as usize], job.dice.real(0.3, 1.0));
    let tone = |at: usize| (65535.0 * darkest) as usize * (at % size[0] / step) / (STEPS - 1);
    Picture::new(job, size, (0..size[0] * size[1]).map(|at| tone(at) as u16).collect())?;

    let (distance, settings) = (job.dice.real(1.2, 2.5), promises::settings(job, NAME, true));
    let radius = distance * job.dice.real(0.05, 0.5);
    let (pen, hole) = (format!("--pen {}mm", 2.0 * radius), format!("--dot-radius {radius}mm"));
    let dots = job.dice.pick(&[&*pen, &*hole, ""]);
    let line = format!("stipple {NAME} --page a4 {dots} --min-distance {distance}mm {settings}");
    let mut counts = [0.0; STEPS];
    job.points(&line)?.places()?.iter().for_each(|[x, _]| counts[*x as usize / step] += 1.0);
    for (count, index) in counts.iter().zip(0..) {
        let error = count / counts[STEPS - 1] - f64::from(index) / (STEPS - 1) as f64;
        ensure!(error.abs() <= 0.05, "the steps have {counts:?} dots");
    }
    Ok(())
}
