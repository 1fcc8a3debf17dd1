//! What polygons and lines lie on.

use bluegibbs_scatter::Place;

use crate::Region;
use crate::path::{Bounds, Xy};

/// A surface in `D` dimensions, with a *chart*: two coordinates in which edges are straight.
/// The [`Plane`] and the [`Globe`](crate::Globe) are the only ones.
pub trait Surface<const D: usize>: Chart<D> {
    /// The place in space that has these coordinates.
    fn lift(&self, at: Xy) -> [f64; D];

    /// The coordinates of a place on the surface, or close to it.
    fn chart(&self, at: [f64; D]) -> Xy;

    /// What lies at least `distance` inside a region, measured along the surface.
    fn inset(&self, region: &Region, distance: f64) -> Region;
}

/// What the shapes need to know of a surface. Nothing outside the crate can name it.
pub trait Chart<const D: usize>: Copy + Send + Sync {
    /// After how much x repeats.
    const PERIOD: Option<f64>;
    /// The widest span of the chart that is as good as straight in space.
    const STRAIGHT: f64;

    /// The length of a unit of each coordinate at this y. That of x peaks at 0.
    fn scale(&self, y: f64) -> Xy;

    fn area(&self, region: &Region) -> f64;

    /// A box in space around a rectangle of the chart.
    fn bounds(&self, bounds: Bounds) -> [[f64; D]; 2];

    /// The place on the surface that has the same coordinates as `at`.
    fn settle(&self, at: [f64; D]) -> Place<D>;
}

/// The flat surface, on which coordinates are lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plane;

impl Surface<2> for Plane {
    fn lift(&self, at: Xy) -> Xy {
        at
    }

    fn chart(&self, at: Xy) -> Xy {
        at
    }

    fn inset(&self, region: &Region, distance: f64) -> Region {
        region.inset(distance)
    }
}

impl Chart<2> for Plane {
    const PERIOD: Option<f64> = None;
    const STRAIGHT: f64 = f64::INFINITY;

    fn scale(&self, _: f64) -> Xy {
        [1.0; 2]
    }

    fn area(&self, region: &Region) -> f64 {
        region.area()
    }

    fn bounds(&self, bounds: Bounds) -> Bounds {
        bounds
    }

    fn settle(&self, at: Xy) -> Place<2> {
        Place::new(at)
    }
}

/// The coordinates of a place whose x is nearest to the middle of `bounds`, and where x repeats and
/// the bounds reach round, also the next nearest.
pub(crate) fn charted<const D: usize, S: Surface<D>>(
    surface: S,
    at: [f64; D],
    [low, high]: Bounds,
) -> (Xy, Option<Xy>) {
    let [x, y] = surface.chart(at);
    let Some(period) = S::PERIOD else { return ([x, y], None) };
    let middle = low[0].midpoint(high[0]);
    let x = x - period * libm::round((x - middle) / period);
    let other = if x > middle { x - period } else { x + period };
    ([x, y], (high[0] - low[0] > period / 2.0).then_some([other, y]))
}
