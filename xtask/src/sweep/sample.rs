//! Even points in squares, strips and tiny rectangles.

use anyhow::{Result, ensure};

use super::job::Job;
use super::promises::{self, Ground};

/// A rectangle with its edges and its classes, and the words for them.
pub(super) fn subject(job: &mut Job) -> (String, Ground) {
    let long = job.dice.real(1.0, 10.0) * job.dice.pick(&[0.01, 1.0, 1.0, 100.0]);
    let short = long * job.dice.pick(&[1.0, 0.7, 0.3, 0.05, 0.01, 1e-4]);
    let size @ [width, height] = job.dice.pick(&[[long, short], [short, long]]);
    let origin @ [x, y] = job.dice.pick(&[[0.0; 2], [0.0; 2], [-3.0 * long, 1000.0 * long]]);
    let ground = Ground::random(job, origin, size);
    let classes =
        job.sometimes(5, |dice| dice.pick(&["--classes 2", "--classes 5", "--shares 3,1"]).into());
    (format!("sample --size {width}x{height} --origin={x},{y} {}{classes}", ground.words), ground)
}

pub(super) fn check(job: &mut Job) -> Result<()> {
    let (subject, ground) = subject(job);
    let count = job.dice.pick(&[1, 2, 3, 7, 30, 200, 1500]);
    let is_exact = job.dice.between(0, 3) > 0;
    let subject = match is_exact {
        true => format!("{subject} --points {count}"),
        false => {
            let spacing = (ground.size[0] * ground.size[1] / f64::from(count)).sqrt();
            format!("{subject} --spacing {spacing}")
        }
    };
    let settings = promises::settings(job, &subject, false);
    let line = format!("{subject} {settings}");
    let free = job.points(&line)?;
    ensure!(!is_exact || free.rows.len() == count as usize, "there are {} points", free.rows.len());
    // A window on the plane shows a pattern that keeps the distance outside it too.
    if is_exact || !subject.contains("plane") {
        promises::loses_nothing(job, &line, &ground, &free)?;
    }
    promises::same_bits(job, [&subject, &settings], &free)
}
