//! The rectangle that the points fill, given or inferred.

use serde::Serialize;

use crate::{Error, PointSet};

/// How far outside the domain, as a share of its side, rounding may have put a point.
const ROUNDING: f64 = 1e-6;
const MAX_ASPECT: f64 = 1e9;

/// What lies beyond the edges of the domain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Edges {
    /// Decide from the points: a window if they collide where opposite edges would join.
    #[default]
    Auto,
    /// The pattern repeats: the domain is a torus, and points outside it are wrapped.
    Periodic,
    /// The pattern ends or goes on unseen. The spectrum is tapered and distances are corrected.
    Window,
}

/// The rectangle that was measured.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Domain {
    /// The corner with the least coordinates.
    pub origin: [f64; 2],
    /// Width and height.
    pub size: [f64; 2],
    /// Whether the size was inferred from the points.
    pub inferred: bool,
    /// How the edges were treated; never [`Edges::Auto`] in a report.
    pub edges: Edges,
}

impl Domain {
    pub(crate) fn resolve(
        origin: Option<[f64; 2]>,
        size: Option<[f64; 2]>,
        edges: Edges,
        sets: &[PointSet],
    ) -> Result<Self, Error> {
        let mut domain = Self {
            origin: origin.unwrap_or_default(),
            size: size.unwrap_or_default(),
            inferred: size.is_none(),
            edges,
        };
        if domain.inferred {
            for axis in 0..2 {
                let [low, high] = infer_span(sets, axis)?;
                domain.origin[axis] = origin.map_or(low, |origin| origin[axis]);
                domain.size[axis] = high - domain.origin[axis];
            }
        }
        domain.validate()?;
        domain.check_holds(sets)?;
        Ok(domain)
    }

    fn validate(&self) -> Result<(), Error> {
        let ([x, y], [width, height]) = (self.origin, self.size);
        let problem = if !x.is_finite() || !y.is_finite() {
            format!("the origin {x},{y} is not finite")
        } else if !self.size.iter().all(|side| side.is_normal() && *side > 0.0) {
            format!("the size {width}x{height} is not positive and finite")
        } else if (width / height).max(height / width) > MAX_ASPECT {
            format!("the domain {width:e}x{height:e} is too narrow to measure")
        } else {
            return Ok(());
        };
        Err(Error::Domain(problem))
    }

    fn check_holds(&self, sets: &[PointSet]) -> Result<(), Error> {
        let allowed = match self.edges {
            Edges::Periodic => f64::MIN..=f64::MAX,
            _ => -ROUNDING..=1.0 + ROUNDING,
        };
        for (index, set) in sets.iter().enumerate() {
            let outside = |p: &&[f64; 2]| !self.relative(**p).iter().all(|c| allowed.contains(c));
            if let Some([x, y]) = set.points().iter().find(outside) {
                let ([left, top], [width, height]) = (self.origin, self.size);
                return Err(Error::Domain(format!(
                    "the point ({x}, {y}) of set {} lies outside the domain {width}x{height} at \
                     {left},{top}; check the size and the origin",
                    index + 1
                )));
            }
        }
        Ok(())
    }

    fn relative(&self, point: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (point[axis] - self.origin[axis]) / self.size[axis])
    }

    pub(crate) fn holds(&self, point: [f64; 2]) -> bool {
        self.relative(point).iter().all(|share| (0.0..=1.0).contains(share))
    }

    /// The position of a point in the unit square.
    pub(crate) fn unit(&self, point: [f64; 2]) -> [f64; 2] {
        let periodic = self.is_periodic();
        self.relative(point).map(|c| if periodic { c - c.floor() } else { c.clamp(0.0, 1.0) })
    }

    /// The width and height in mean spacings, √(area / count).
    pub(crate) fn spacings(&self, count: f64) -> [f64; 2] {
        let stretch = (self.size[0] / self.size[1]).sqrt();
        [count.sqrt() * stretch, count.sqrt() / stretch]
    }

    pub(crate) fn is_periodic(&self) -> bool {
        self.edges == Edges::Periodic
    }
}

/// The roundest interval that holds the points along an axis and leaves a plausible margin.
fn infer_span(sets: &[PointSet], axis: usize) -> Result<[f64; 2], Error> {
    let values = || sets.iter().flat_map(|set| set.points()).map(|point| point[axis]);
    let least = |above: f64| values().filter(|&v| v > above).fold(f64::INFINITY, f64::min);
    let most = |below: f64| values().filter(|&v| v < below).fold(f64::NEG_INFINITY, f64::max);
    let (low, high) = (least(f64::NEG_INFINITY), most(f64::INFINITY));
    if low == high {
        let name = ["x", "y"][axis];
        return Err(Error::Domain(format!(
            "every point has {name} = {low}, so the domain cannot be inferred; give its size"
        )));
    }
    // Scattered points leave a margin of about extent / count; a lattice leaves up to one step.
    let scattered = (high - low) * (12.0 / values().count() as f64).min(0.25);
    let slack = |step: f64| scattered.max(1.001 * step);
    let start = -roundest(-low, -low + slack(least(low) - low));
    let end = roundest(high.next_up(), high + slack(high - most(high)));
    // Adding zero turns -0 into 0.
    Ok([start + 0.0, end])
}

/// Zero, a power of two or the number with the fewest digits in `from..=to`, near `from`.
fn roundest(from: f64, to: f64) -> f64 {
    if from <= 0.0 && to >= 0.0 {
        return 0.0;
    }
    let leading = from.abs().log10().floor().clamp(-300.0, 300.0) as i32;
    let with_digits = |digits: i32| match digits - 1 - leading {
        places @ 0.. => (from * 10f64.powi(places)).ceil() / 10f64.powi(places),
        places => (from / 10f64.powi(-places)).ceil() * 10f64.powi(-places),
    };
    let exponent = from.abs().log2();
    let binary = if from > 0.0 { exponent.ceil().exp2() } else { -exponent.floor().exp2() };
    let candidates = [with_digits(1).min(binary)].into_iter().chain((2..16).map(with_digits));
    candidates.into_iter().find(|value| (from..=to).contains(value)).unwrap_or(from)
}
