//! The rivals: two tuned dart throwers and two Poisson-disk crates, each at about 100,000 points.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, anyhow};
use bluegibbs::analysis::{Analysis, Edges, PointSet};
use bluegibbs::{Amount, Execution, Quality, Sample};

use crate::darts;
use crate::measure::{cpu_seconds, heading, in_turns, ratio, row};

const SIDE: f64 = darts::SIDE as f64;

const POINTS: u64 = 100_000;

/// The first argument of this program when it only times one call.
const FIRST_CALL: &str = "--first-call";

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

/// In a process of its own, prints the rate of the library's first call, page faults and all.
pub(crate) fn sample_if_asked() -> Option<Result<()>> {
    std::env::args_os().nth(1).filter(|first| first == FIRST_CALL)?;
    let seconds = cpu_seconds(1, || collect(Quality::Good, 0));
    Some(seconds.map(|seconds| println!("{}", POINTS as f64 / seconds)))
}

fn printed_rate(program: &Path, argument: &str) -> Result<f64> {
    Ok(str::from_utf8(&Command::new(program).arg(argument).output()?.stdout)?.trim().parse()?)
}

/// `outside` is a ring in another language, to stand in for ours against the first call.
pub(crate) fn report(outside: Option<&Path>) -> Result<()> {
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
    let [gain] = in_turns(|seed| {
        let ring = match outside {
            Some(program) => printed_rate(program, "ring")?,
            None => darts::ring(seed).len() as f64 / cpu_seconds(5, || Ok(darts::ring(seed)))?,
        };
        Ok([printed_rate(&std::env::current_exe()?, FIRST_CALL)? / ring])
    })?;
    ratio("a new program's first call, over the ring's best of five", gain, 1.0);
    Ok(())
}

fn widened(points: Vec<[f32; 2]>) -> Points {
    points.into_iter().map(|point| point.map(f64::from)).collect()
}

fn diskus() -> Result<Points> {
    poisson_diskus::bridson(&[SIDE; 2], 1.0, 30, false).map_err(|error| anyhow!("{error}"))
}

fn collect(quality: Quality, seed: u64) -> Result<Vec<bluegibbs::Point>> {
    let sample = Sample::new(SIDE, SIDE, Amount::Points(POINTS)).quality(quality).seed(seed);
    Ok(sample.prepare(&Execution::new().threads(1))?.collect()?.0)
}

fn ours(quality: Quality, seed: u64) -> Result<Points> {
    Ok(collect(quality, seed)?.iter().map(|point| [point.x(), point.y()]).collect())
}
