//! The rivals: two tuned dart throwers and two Poisson-disk crates, each at about 100,000 points.

use anyhow::{Result, anyhow};
use bluegibbs::analysis::{Analysis, Edges, PointSet};
use bluegibbs::{Amount, Execution, Quality, Sample};

use crate::darts;
use crate::measure::{cpu_seconds, heading, in_turns, row};

const SIDE: f64 = darts::SIDE as f64;

type Points = Vec<[f64; 2]>;
type Sampler = fn(u64) -> Result<Points>;

/// The points per CPU second of the tuned Bridson sampler, which is the unit of speed. A machine's
/// speed drifts, so measure it beside each job.
pub(crate) fn bridson_now() -> Result<f64> {
    let mut points = 0;
    let seconds = cpu_seconds(2, || {
        points = darts::bridson(1).len();
        Ok(())
    })?;
    Ok(points as f64 / seconds)
}

pub(crate) fn report() -> Result<()> {
    heading("Points in memory, on one thread: speed in Bridsons, and quality");
    let rivals: [(&str, Sampler); 7] = [
        ("Bridson, tuned", |seed| Ok(widened(darts::bridson(seed)))),
        ("darts on a ring, tuned", |seed| Ok(widened(darts::ring(seed)))),
        ("poisson-diskus", |_| diskus()),
        ("fast_poisson", |seed| {
            let square = fast_poisson::Poisson2D::new().with_dimensions([SIDE; 2], 1.0);
            Ok(square.with_seed(seed).generate())
        }),
        ("bluegibbs, gibbs", |seed| ours(Quality::Gibbs, seed)),
        ("bluegibbs, good", |seed| ours(Quality::Good, seed)),
        ("bluegibbs, best", |seed| ours(Quality::Best, seed)),
    ];
    for (name, sample) in rivals {
        let mut points = Vec::new();
        let [speed, rate] = in_turns(|seed| {
            let unit = bridson_now()?;
            let seconds = cpu_seconds(1, || sample(seed).map(|made| points = made))?;
            let rate = points.len() as f64 / seconds;
            Ok([rate / unit, rate / 1e6])
        })?;
        let scores = (Analysis::new().size(SIDE, SIDE).edges(Edges::Window))
            .scores(&[PointSet::new(points)?])?;
        let [low_power, quiet_band, least] =
            [scores.low_power, scores.quiet_band, scores.min_distance]
                .map(|score| score.unwrap_or(f64::NAN));
        row(
            name,
            format_args!(
                "{speed:>7.2}×  {rate:.2} million/s; low_power {low_power:.1e}, \
                 quiet_band {quiet_band:.2}, min_distance {least:.2}"
            ),
        );
    }
    Ok(())
}

fn widened(points: Vec<[f32; 2]>) -> Points {
    points.into_iter().map(|point| point.map(f64::from)).collect()
}

fn diskus() -> Result<Points> {
    poisson_diskus::bridson(&[SIDE; 2], 1.0, 30, false).map_err(|error| anyhow!("{error}"))
}

fn ours(quality: Quality, seed: u64) -> Result<Points> {
    let sample = Sample::new(SIDE, SIDE, Amount::Points(100_000)).quality(quality).seed(seed);
    let (points, _) = sample.prepare(&Execution::new().threads(1))?.collect()?;
    Ok(points.iter().map(|point| [point.x(), point.y()]).collect())
}
