//! Even points in a rectangle.

mod draft;
mod fitting;

use serde::{Deserialize, Serialize};

use crate::{Boundary, Execution, Point, Quality, Result, Run, Settings};
use draft::Draft;

/// How many points there are.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Amount {
    /// This many in all.
    Points(u64),
    /// One for each square of this side, on average.
    Spacing(f64),
    /// This many per square unit, below 1. A unit is one lattice site, unless the points are
    /// relaxed and no setting is measured in sites, which allows a coarser lattice.
    Density(f64),
    /// As many as can be packed with no two closer than this: about 0.88 for each square of that side.
    #[serde(rename = "min_distance")]
    MinDistance(f64),
}

/// Even blue noise in a rectangle.
///
/// ```
/// use bluegibbs::{Amount, Boundary, Quality, Sample};
///
/// let tile = Sample::new(1.0, 1.0, Amount::Points(1024)).boundary(Boundary::Periodic).classes(2);
/// let points = tile.quality(Quality::Best).points()?;
/// assert_eq!(points.iter().filter(|point| point.class() == 0).count(), 512);
/// # Ok::<(), bluegibbs::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[must_use]
pub struct Sample {
    size: [f64; 2],
    origin: [f64; 2],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    inset: Option<f64>,
    amount: Amount,
    boundary: Boundary,
    shares: Vec<f64>,
    pub(crate) settings: Settings,
}

impl Sample {
    /// Points in `[0, width) × [0, height)`.
    pub fn new(width: f64, height: f64, amount: Amount) -> Self {
        Self {
            size: [width, height],
            origin: [0.0; 2],
            inset: None,
            amount,
            boundary: Boundary::Plane,
            shares: vec![1.0],
            settings: Settings::new(),
        }
    }

    /// Moves the rectangle. On the plane, with a spacing or a density, overlapping rectangles
    /// agree point for point.
    pub fn origin(self, x: f64, y: f64) -> Self {
        Self { origin: [x, y], ..self }
    }

    /// Keeps points this far from the rectangle's edges, but for those that wrap.
    pub fn inset(self, distance: f64) -> Self {
        Self { inset: Some(distance), ..self }
    }

    /// Sets what lies beyond the edges. An exact count of relaxed points turns the plane into a
    /// torus, so that no point can leave.
    pub fn boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Splits the points into equal classes, each of them blue noise.
    pub fn classes(self, classes: usize) -> Self {
        self.shares(equal_shares(classes))
    }

    /// Splits the points into classes in these proportions.
    pub fn shares(self, proportions: impl Into<Vec<f64>>) -> Self {
        Self { shares: proportions.into(), ..self }
    }

    /// Replaces all settings, the seed and the quality among them.
    pub fn settings(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { settings: self.settings.seed(seed), ..self }
    }

    /// Sets the quality.
    pub fn quality(self, quality: Quality) -> Self {
        Self { settings: self.settings.quality(quality), ..self }
    }

    /// The points, computed on all cores.
    pub fn points(&self) -> Result<Vec<Point>> {
        Ok(self.prepare(&Execution::new())?.collect()?.0)
    }

    /// Checks the parameters, and calibrates if no table holds for them. With a count and a least
    /// distance it may also run the sample, to find a way to meet both.
    pub fn prepare(&self, execution: &Execution) -> Result<Run> {
        let draft = Draft::new(self, execution)?;
        match draft.settings.min_distance {
            Some(distance) => draft.fitted(distance),
            None => draft.run(draft.recipe.clone()),
        }
    }
}

/// Too many classes are refused later, by name; here they only must not allocate.
pub(crate) fn equal_shares(classes: usize) -> Vec<f64> {
    vec![1.0; classes.min(1 << 16)]
}
