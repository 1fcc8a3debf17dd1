//! Runs the method on a shape, and rounds its points so that they keep their distances.

use bluegibbs_polygons::{Areas, Bounds, Lines, Surface, Xy};
use bluegibbs_scatter::{Amount, Cuboid, Scatter, Shape};
use rayon::prelude::*;

use crate::{Distance, Fill, Quantity, Report, Result, require};

/// Points are rounded to this share of the outline's size, and of the least distance, or more finely.
const OF_SIZE: f64 = 1e-7;
const OF_DISTANCE: f64 = 1e-4;
/// Outputs may round once more, so two points can near each other by this many steps.
const ROUNDINGS: f64 = 3.0;
const MOST_DECIMALS: u32 = 15;

/// A shape whose points have two coordinates.
pub(crate) trait Charted<const D: usize>: Shape<D> {
    fn coordinates(&self, part: usize, at: [f64; D]) -> Xy;

    /// How far the points of a part may move, in the units of those coordinates.
    fn leeway(&self, _part: usize) -> f64 {
        f64::INFINITY
    }
}

impl<const D: usize, S: Surface<D>> Charted<D> for Areas<S> {
    fn coordinates(&self, part: usize, at: [f64; D]) -> Xy {
        self.coordinates(part, at)
    }

    fn leeway(&self, part: usize) -> f64 {
        self.margin(part)
    }
}

impl<const D: usize, S: Surface<D>> Charted<D> for Lines<S> {
    fn coordinates(&self, part: usize, at: [f64; D]) -> Xy {
        self.coordinates(part, at)
    }
}

impl Charted<2> for Cuboid<2> {
    fn coordinates(&self, _: usize, at: Xy) -> Xy {
        at
    }

    /// Its points may lie on its walls.
    fn leeway(&self, _: usize) -> f64 {
        0.0
    }
}

/// Points in the coordinates of their outline.
#[derive(Clone, Debug, Default)]
pub(crate) struct Points {
    pub positions: Vec<Xy>,
    pub classes: Vec<u8>,
    pub parts: Vec<u32>,
    /// Enough to write every coordinate.
    pub decimals: u32,
}

/// A [`Fill`] with its lengths in the outline's units.
#[derive(Clone)]
pub(crate) struct Run<'a> {
    pub fill: &'a Fill<'a>,
    pub spacing: Option<f64>,
    pub least: Option<f64>,
    pub inset: Option<f64>,
    /// The coarsest rounding of a coordinate.
    step: f64,
    /// The greatest length of a unit of the coordinates.
    scale: f64,
    /// Distances are kept with this factor to spare.
    spare: f64,
    /// Kept points besides the caller's.
    pub earlier: Vec<Xy>,
}

impl<'a> Run<'a> {
    /// `unit` is in millimetres, and `advice` says why there is none.
    pub(crate) fn new(
        fill: &'a Fill<'a>,
        [low, high]: Bounds,
        unit: Option<f64>,
        advice: &str,
    ) -> Result<Self> {
        let length = |name, distance: Option<Distance>| {
            distance.map(|own| own.in_units(name, unit, advice)).transpose()
        };
        let spacing =
            if let Quantity::Spacing(spacing) = fill.quantity { Some(spacing) } else { None };
        let least = length("least distance", fill.min_distance)?;
        require!(least != Some(0.0), "the least distance must be a positive number, not 0");
        Ok(Self {
            fill,
            spacing: length("spacing", spacing)?,
            least,
            inset: length("inset", fill.inset)?.filter(|&inset| inset > 0.0),
            step: OF_SIZE * (high[0] - low[0]).max(high[1] - low[1]),
            scale: 1.0,
            spare: 1.0,
            earlier: Vec::new(),
        })
    }

    /// For coordinates whose unit is up to `scale` long, and lengths that must hold with a factor to spare.
    pub(crate) fn measured(self, scale: f64, spare: f64) -> Self {
        Self { scale, spare, ..self }
    }

    /// The amount, unless a map's values give it.
    pub(crate) fn amount(&self) -> Amount {
        match (&self.fill.quantity, self.spacing) {
            (&Quantity::Points(count), _) => Amount::Points(count),
            (_, Some(spacing)) => Amount::Spacing(spacing),
            _ => Amount::MinDistance(self.least.unwrap_or_default()),
        }
    }

    pub(crate) fn report(&self) -> Report {
        Report {
            classes: self.fill.shares.len().max(1),
            seed: self.fill.seed,
            min_distance: self.least,
            inset: self.inset,
            kept: self.fill.kept.len(),
            ..Report::default()
        }
    }

    pub(crate) fn over<const D: usize>(
        &self,
        surface: impl Surface<D>,
        shape: &impl Charted<D>,
        amount: Amount,
    ) -> Result<Points> {
        let fill = self.fill;
        let step =
            self.least.map_or(self.step, |least| self.step.min(OF_DISTANCE * least / self.scale));
        let padded = |length: f64| {
            if length > 0.0 { length * self.spare + ROUNDINGS * step * self.scale } else { length }
        };
        let kept = fill.kept.iter().copied().chain(self.earlier.iter().map(|&at| (at, 0.0)));
        let amount = if let Amount::MinDistance(least) = amount {
            Amount::MinDistance(padded(least))
        } else {
            amount
        };
        let mut scatter = (Scatter::new(amount).seed(fill.seed).progressive(fill.is_progressive))
            .keep(kept.map(|(at, radius)| (surface.lift(at), padded(radius))));
        if let Some(least) = self.least {
            scatter = scatter.min_distance(padded(least));
        }
        if fill.shares.len() > 1 {
            scatter = scatter.shares(fill.shares.clone());
        }
        scatter = match fill.vector_bits {
            Some(bits) => scatter.vector_bits(bits),
            None => scatter.reference(),
        };
        if let Some(bytes) = fill.memory {
            scatter = scatter.memory(bytes);
        }
        if let Some(observer) = fill.observer {
            scatter = scatter.watch(observer);
        }
        let made = scatter.over(shape).map_err(|mut error| {
            if let bluegibbs_scatter::Error::Crowded { distance, .. } = &mut error {
                *distance = self.least.unwrap_or_default();
            }
            error
        })?;

        let decimals: Vec<_> =
            (0..shape.parts()).map(|part| decimals(step.min(shape.leeway(part) / 2.0))).collect();
        let position = |(&at, &part): (&[f64; D], &u32)| {
            shape.coordinates(part as usize, at).map(|x| rounded(x, decimals[part as usize]))
        };
        let finest = made.parts().iter().map(|&part| decimals[part as usize]).max().unwrap_or(0);
        Ok(Points {
            positions: made.positions().par_iter().zip(made.parts()).map(position).collect(),
            classes: made.classes().into(),
            parts: made.parts().into(),
            decimals: finest.min(MOST_DECIMALS),
        })
    }
}

/// The fewest decimals whose last is at most `step`. More than the most stands for all.
fn decimals(step: f64) -> u32 {
    (0..=MOST_DECIMALS)
        .find(|&decimals| step * 10_u64.pow(decimals) as f64 >= 1.0)
        .unwrap_or(u32::MAX)
}

fn rounded(x: f64, decimals: u32) -> f64 {
    let one = 10_u64.pow(decimals.min(MOST_DECIMALS)) as f64;
    if decimals > MOST_DECIMALS || (x * one).abs() > 1e15 {
        x
    } else {
        libm::round(x * one) / one + 0.0
    }
}
