//! Masks and progressive order, in the library.

use anyhow::Result;
use bluegibbs::rank::{Mask, Progressive};
use bluegibbs::{Amount, Sample};

use crate::measure::{at_most, cpu_seconds, heading, in_turns, ratio};
use crate::peers;

pub(crate) fn report() -> Result<()> {
    heading("Ranking, in pixels or points per CPU second over Bridson's");
    let [pixels, points, mask_speed, order_speed] = in_turns(|_| {
        let (unit, pixels, points) =
            (peers::bridson_now()?, mask_rate(1024)?, order_rate(1_000_000)?);
        Ok([pixels, points, pixels / unit, points / unit])
    })?;
    ratio("mask, 1024×1024", mask_speed, 1.0);
    at_most("cost of a pixel at 4096×4096, over that", pixels / mask_rate(4096)?, 2.0);
    ratio("sample and order, 1 million points", order_speed, 0.4);
    at_most("cost of a point at 10 million, over that", points / order_rate(10_000_000)?, 1.5);
    Ok(())
}

fn mask_rate(side: u32) -> Result<f64> {
    Ok(f64::from(side * side) / cpu_seconds(1, || Ok(Mask::builder(side, side).build()?))?)
}

fn order_rate(count: u64) -> Result<f64> {
    let seconds = cpu_seconds(1, || {
        let points = Sample::new(1.0, 1.0, Amount::Points(count)).points()?;
        Ok(Progressive::new(1.0, 1.0).order(points.iter().map(|point| [point.x(), point.y()]))?)
    })?;
    Ok(count as f64 / seconds)
}
