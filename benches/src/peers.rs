//! Poisson-disk libraries, at about 100,000 points on the unit square.

use anyhow::{Result, anyhow};

use crate::darts;
use crate::measure::{cpu_seconds, heading, row};

/// The radius at which they give about that many.
const RADIUS: f64 = 0.0025;

/// The points per CPU second of `poisson-diskus`, which is the unit of every target.
pub(crate) fn unit() -> Result<f64> {
    heading("Peers");
    let unit = rate("poisson-diskus (the unit)", diskus)?;
    rate("fast_poisson", || {
        Ok(fast_poisson::Poisson2D::new()
            .with_dimensions([1.0, 1.0], RADIUS)
            .with_seed(1)
            .generate()
            .len())
    })?;
    rate("Bridson, tuned", || Ok(darts::bridson(1).len()))?;
    rate("darts on a ring, tuned", || Ok(darts::ring(1).len()))?;
    Ok(unit)
}

/// The unit from one more run, for measuring beside a job.
pub(crate) fn unit_now() -> Result<f64> {
    Ok(measure(1, diskus)?.0)
}

/// The points per CPU second of the tuned Bridson sampler, for measuring beside a job.
pub(crate) fn bridson_now() -> Result<f64> {
    Ok(measure(2, || Ok(darts::bridson(1).len()))?.0)
}

fn diskus() -> Result<usize> {
    let points = poisson_diskus::bridson(&[1.0, 1.0], RADIUS, 30, false);
    Ok(points.map_err(|error| anyhow!("{error}"))?.len())
}

fn rate(name: &str, sample: impl Fn() -> Result<usize>) -> Result<f64> {
    let (rate, points) = measure(3, sample)?;
    row(name, format_args!("{rate:.0} points/s at {points} points"));
    Ok(rate)
}

/// The points per CPU second of the best of some runs, and the points of the last.
fn measure(runs: usize, sample: impl Fn() -> Result<usize>) -> Result<(f64, usize)> {
    let mut points = 0;
    let seconds = cpu_seconds(runs, || sample().map(|count| points = count))?;
    Ok((points as f64 / seconds, points))
}
