//! Even points in a rectangle.

use bluegibbs_engine::Motion;
use bluegibbs_model::{Domain, Rect, require};
use serde::{Deserialize, Serialize};

use crate::distance::{PACKING, in_sites, too_many};
use crate::engine::{Subject, Wanted};
use crate::error::positive;
use crate::frame::{Area, Frame};
use crate::presets::RELAXED_DENSITY;
use crate::run::MAX_POINTS;
use crate::{Boundary, Count, Execution, Point, Quality, Result, Run, Settings};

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

    /// Checks the parameters, and calibrates if no table holds for them.
    pub fn prepare(&self, execution: &Execution) -> Result<Run> {
        let (area, machine) = (Area::new(self.origin, self.size)?, execution.open()?);
        let mut settings = self.settings.clone();
        if let Amount::MinDistance(distance) = self.amount {
            settings.min_distance.get_or_insert(distance);
        }
        let min_distance = settings.checked_min_distance()?;
        let Layout { expected, pitch, mut density, lattice_density } = self.layout()?;
        if let Some(distance) = min_distance {
            let fitting = PACKING * self.size[0] * self.size[1] / (distance * distance);
            if expected > 1.0001 * fitting.max(1.0) {
                return Err(too_many(expected, fitting.max(1.0), distance));
            }
        }
        let exact = matches!(self.amount, Amount::Points(_)) && self.settings.count == Count::Exact;
        let boundary = match self.boundary {
            Boundary::Plane if exact && self.settings.quality != Quality::Gibbs => {
                Boundary::Periodic
            }
            boundary => boundary,
        };

        // A view of the endless lattice has no sites of its own; anything else is stretched to fit.
        let mut sites = Rect::new(0, 0, 1, 1);
        let is_view = boundary == Boundary::Plane && !exact;
        if !is_view {
            let sides = self.size.map(|side| side / pitch);
            let whole = sides.iter().all(|side| side.fract() == 0.0);
            sites = Frame::fitted_sites(
                area,
                if whole {
                    sides.map(|side| side as usize)
                } else {
                    area.lattice(sides[0] * sides[1])
                },
            )?;
            density = if whole {
                density
            } else {
                expected / (sites.width() as f64 * sites.height() as f64)
            };
        }
        let mut domain = Domain::new(sites, boundary.of_lattice())?;
        let stretched = [self.size[0] / sites.width() as f64, self.size[1] / sites.height() as f64];
        let pitches = if is_view { [pitch; 2] } else { stretched };
        let subject = Subject {
            min_distance: min_distance.map(|distance| in_sites(distance, pitches)),
            arena: domain,
            shares: self.shares.clone(),
            density: Wanted::Even(density),
            quota: exact.then_some(expected as u64),
            lattice_density,
        };
        let (engine, settings) = subject.build(&settings, machine, execution)?;
        let (wraps, motion) = (domain.boundary().wraps(), engine.motion());
        let frame = match motion {
            _ if is_view => {
                let (frame, shown) = Frame::view(area, pitch, motion)?;
                domain = Domain::new(shown, boundary.of_lattice())?;
                frame
            }
            Some(Motion { roam, .. }) if wraps[1] => {
                Frame::fitted(area, sites, wraps, motion).turned_up(roam)
            }
            Some(_) => Frame::fitted(area, sites, wraps, motion),
            None => Frame::fitted(area, sites, [false; 2], None),
        };
        Run::new(engine, domain, frame, expected, settings, execution)
    }

    fn layout(&self) -> Result<Layout> {
        let settings = &self.settings;
        let extent = self.size[0] * self.size[1];
        let per_unit = match self.amount {
            Amount::Points(count) => positive("the number of points", count as f64)? / extent,
            Amount::Spacing(spacing) => 1.0 / (positive("the spacing", spacing)? * spacing),
            Amount::MinDistance(distance) => {
                PACKING / (positive("the least distance", distance)? * distance)
            }
            Amount::Density(density) => {
                require(
                    density > 0.0 && density < 1.0,
                    "the density",
                    density,
                    "between 0 and 1 point per site",
                )?;
                density
            }
        };
        let expected =
            if let Amount::Points(count) = self.amount { count as f64 } else { per_unit * extent };
        require(
            expected <= MAX_POINTS,
            "the number of points",
            format_args!("{expected:.1e}"),
            "at most 1e12",
        )?;

        let on_sites = settings.quality == Quality::Gibbs
            || settings.names_sites()
            || per_unit > RELAXED_DENSITY;
        if matches!(self.amount, Amount::Density(_))
            && settings.lattice_density.is_none()
            && on_sites
        {
            return Ok(Layout { expected, pitch: 1.0, density: per_unit, lattice_density: None });
        }
        let density = settings.resolved_lattice_density(false, self.shares.len())?;
        let pitch = positive("the lattice's pitch", (density / per_unit).sqrt())?;
        Ok(Layout { expected, pitch, density, lattice_density: Some(density) })
    }
}

/// The lattice under a sample.
struct Layout {
    expected: f64,
    pitch: f64,
    /// In points per site.
    density: f64,
    /// The same, unless the user's units are the sites.
    lattice_density: Option<f64>,
}

/// Too many classes are refused later, by name; here they only must not allocate.
pub(crate) fn equal_shares(classes: usize) -> Vec<f64> {
    vec![1.0; classes.min(1 << 16)]
}
