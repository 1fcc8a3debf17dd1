//! The endless plane as a game reads it, and the cost of a least distance.

use anyhow::Result;
use bluegibbs::{Amount, Execution, Plane, PlaneBuilder, Sample};

use crate::measure::{at_most, cpu_seconds, heading, in_turns, ratio, row};
use crate::peers::bridson_now;

/// The square that is covered, and its corner.
const SIDE: usize = 1024;
const CORNER: [f64; 2] = [100_003.5, -70_001.25];

/// The CPU seconds of each query of one walk.
struct Walk {
    points: usize,
    seconds: Vec<f64>,
}

impl Walk {
    fn new(plane: &Plane, step: usize) -> Result<Self> {
        let mut walk = Self { points: 0, seconds: Vec::new() };
        let starts = |axis: usize| (0..SIDE).step_by(step).map(move |at| CORNER[axis] + at as f64);
        for (x, y) in starts(1).flat_map(|y| starts(0).map(move |x| (x, y))) {
            let mut query = || {
                plane.points_in(x, y, step as f64, step as f64).map(|it| walk.points += it.len())
            };
            let seconds = cpu_seconds(1, || Ok(query()?))?;
            walk.seconds.push(seconds);
        }
        Ok(walk)
    }

    fn rate(&self) -> f64 {
        self.points as f64 / self.seconds.iter().sum::<f64>()
    }
}

fn hills(range: f64) -> PlaneBuilder {
    Plane::with_density(1.0 / range..=1.0, move |x, y| {
        range.powf(0.5 * (x / 37.0).sin() * (y / 29.0).cos() - 0.5)
    })
}

pub(crate) fn report() -> Result<()> {
    heading("Walking over 1024×1024 units, in points per CPU second over Bridson's");
    for (name, plane, step, target) in [
        ("even", Plane::with_spacing(1.0), 32, 2.6),
        ("four classes", Plane::with_spacing(1.0).classes(4), 32, 0.45),
        ("range 1:25", hills(25.0), 64, 0.4),
        ("range 1:100", hills(100.0), 64, 0.22),
    ] {
        let [speed, first, first_cost, slowest] = in_turns(|seed| {
            let (unit, walk) =
                (bridson_now()?, Walk::new(&plane.clone().seed(seed).build()?, step)?);
            let (first, slowest) =
                (walk.seconds[0], walk.seconds.iter().copied().fold(0.0, f64::max));
            Ok([walk.rate() / unit, first, first * unit / 1e4, slowest])
        })?;
        ratio(&format!("{name}, by {step}×{step}"), speed, target);
        row(
            "  first and slowest query",
            format_args!("{:.1} and {:.0} ms", 1e3 * first, 1e3 * slowest),
        );
        if name == "even" {
            at_most("  first query, over 10,000 of Bridson's points", first_cost, 1.0);
        }
    }

    let cost = |amount| -> Result<f64> {
        let (sample, mut points) = (Sample::new(1000.0, 1000.0, amount), 0);
        let run = sample.prepare(&Execution::new().threads(1))?;
        let seconds = cpu_seconds(1, || Ok(run.collect().map(|(all, _)| points = all.len())?))?;
        Ok(seconds / points as f64)
    };
    let [spaced] =
        in_turns(|_| Ok([cost(Amount::MinDistance(0.94))? / cost(Amount::Spacing(1.0))?]))?;
    at_most("cost of a point with a least distance, over one without", spaced, 1.4);
    Ok(())
}
