//! Fills the features of a map.

use bluegibbs_outlines::{Column, Coordinates, Feature, Map};
use bluegibbs_polygons::{Areas, Bounds, Globe, Lines, Path, Plane, Region, Surface, bounds_of};
use bluegibbs_scatter::Amount;
use rayon::prelude::*;

use crate::files::Look;
use crate::filled::{Sheet, counted};
use crate::run::{Charted, Points, Run};
use crate::shares::Values;
use crate::{Distance, Error, Fill, Filled, Quantity, Report, Result, require};

/// The most metres in a degree.
const DEGREE: f64 = 111_700.0;
const MM_PER_METRE: f64 = 1000.0;
/// Files overshoot the poles by their rounding.
const FARTHEST_DEGREES: [f64; 2] = [540.0, 90.001];

/// What the outputs of a map show besides the points.
#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub is_degrees: bool,
    /// The name of its reference system, for GeoJSON.
    pub system: Option<String>,
    /// Each feature's polygons, or none if lines were filled.
    pub regions: Vec<Region>,
    pub lines: Vec<Vec<Path>>,
    /// The area or length of each feature.
    pub sizes: Vec<f64>,
    /// The columns that the dots stand for.
    pub names: Vec<String>,
    /// How much of them each dot stands for.
    pub per: Option<f64>,
    /// The columns that are copied.
    pub properties: Vec<Column>,
}

pub(crate) fn fill(fill: &Fill, map: &Map) -> Result<Filled> {
    let paths = map
        .features
        .iter()
        .flat_map(|feature| feature.polygons.iter().flatten().chain(&feature.lines));
    let bounds = bounds_of(paths.flatten().filter(|at| is_sound(at)));
    let is_degrees = is_degrees(fill, map, bounds)?;
    let metres = if is_degrees { Some(1.0) } else { map.system.metres };
    let run = Run::new(fill, bounds, Some(MM_PER_METRE * metres.unwrap_or(1.0)), "")?;
    let coordinates = Some(if is_degrees { "degrees" } else { "plane" });
    let mut report = Report { features: Some(map.features.len()), coordinates, ..run.report() };
    let spacing = if let Quantity::Spacing(spacing) = fill.quantity { Some(spacing) } else { None };
    let has_unit = |distance: &Option<_>| matches!(distance, Some(Distance::Millimetres(_)));
    if metres.is_none() && [fill.min_distance, fill.inset, spacing].iter().any(has_unit) {
        report
            .warnings
            .push("the map does not say what its unit is, so it was taken to be the metre".into());
    }
    let values = Values::read(fill, map, &mut report)?;
    let properties =
        fill.properties.iter().map(|name| Ok(map.column(name)?.clone())).collect::<Result<_>>()?;

    let mut regions: Vec<_> =
        map.features.par_iter().map(|feature| region(feature, is_degrees)).collect();
    report.mended = regions.iter().filter(|region| region.was_mended()).count();
    let mut lines = Vec::new();
    if regions.iter().all(Region::is_empty) {
        regions.clear();
        lines = map.features.iter().map(|feature| paths_of(feature, is_degrees)).collect();
        require!(
            run.inset.is_none() || lines.iter().all(Vec::is_empty),
            "`inset` needs polygons, and the map has only lines"
        );
    }
    let is_relabelled =
        map.system.coordinates.is_some_and(|said| (said == Coordinates::Degrees) != is_degrees);
    let system = map.system.name.clone().filter(|_| !is_relabelled);
    let layer = Layer {
        is_degrees,
        system,
        regions,
        lines,
        sizes: Vec::new(),
        names: values.names.clone(),
        per: None,
        properties,
    };
    if is_degrees {
        Job { run: run.measured(DEGREE, Globe::SPHERE_FACTOR), values, layer, report }.on(Globe)
    } else {
        Job { run, values, layer, report }.on(Plane)
    }
}

fn is_sound(at: &[f64; 2]) -> bool {
    at.iter().all(|x| x.abs() <= 1e50)
}

/// What the caller says, or else the file, or else whether the coordinates could be.
fn is_degrees(fill: &Fill, map: &Map, bounds: Bounds) -> Result<bool> {
    let beyond = bounds.into_iter().find(|at| {
        (0..2).any(|axis| at[axis].is_finite() && at[axis].abs() > FARTHEST_DEGREES[axis])
    });
    let is_degrees = fill
        .coordinates
        .or(map.system.coordinates)
        .map_or(beyond.is_none(), |said| said == Coordinates::Degrees);
    if let Some([x, y]) = beyond.filter(|_| is_degrees) {
        return Err(Error::Invalid(format!(
            "the map is said to be in degrees, but reaches {x}, {y}; if those are lengths, give `coordinates(Plane)`"
        )));
    }
    if let Some(([x, y], _)) =
        fill.kept.iter().find(|(at, _)| is_degrees && at[1].abs() > FARTHEST_DEGREES[1])
    {
        return Err(Error::Invalid(format!(
            "the map is in degrees, but a kept point is at {x}, {y}"
        )));
    }
    Ok(is_degrees)
}

fn region(feature: &Feature, is_degrees: bool) -> Region {
    let loose =
        |polygons: Vec<Vec<Path>>| Region::from_rings(polygons.into_iter().flatten().collect());
    let make = if feature.has_loose_rings { loose } else { Region::from_polygons };
    if is_degrees {
        Globe::region(feature.polygons.clone(), make)
    } else {
        make(feature.polygons.clone())
    }
}

fn paths_of(feature: &Feature, is_degrees: bool) -> Vec<Path> {
    let sound = feature.lines.iter().filter(|line| line.len() > 1 && line.iter().all(is_sound));
    sound
        .flat_map(|line| if is_degrees { Globe::lines(line) } else { vec![line.clone()] })
        .collect()
}

struct Job<'a> {
    run: Run<'a>,
    values: Values,
    layer: Layer,
    report: Report,
}

impl Job<'_> {
    fn on<const D: usize>(mut self, surface: impl Surface<D>) -> Result<Filled> {
        if self.layer.regions.is_empty() {
            let points =
                self.over(surface, Lines::new(surface, &self.layer.lines), Lines::densities)?;
            self.report.length = Some(self.layer.sizes.iter().sum());
            return Ok(self.finish(points));
        }
        let inner: Option<Vec<_>> = (self.run.inset).map(|inset| {
            self.layer.regions.par_iter().map(|region| surface.inset(region, inset)).collect()
        });
        require!(
            !inner.as_ref().is_some_and(|inner| inner.iter().all(Region::is_empty)),
            "the inset leaves nothing of any feature"
        );
        let points = self.over(
            surface,
            Areas::new(surface, inner.as_ref().unwrap_or(&self.layer.regions)),
            Areas::densities,
        )?;
        self.report.area = Some(self.layer.sizes.iter().sum());
        Ok(self.finish(points))
    }

    fn finish(self, points: Points) -> Filled {
        let Self { run, values, layer, mut report } = self;
        let loss = match report.skipped_points {
            0 => String::new(),
            dots => format!(", which loses {}", counted(dots as usize, "dot")),
        };
        for (count, what) in [
            (
                report.mended,
                "got mended, for rings that crossed, overlapped or jumped the date line".into(),
            ),
            (report.skipped, format!("had nothing to fill{loss}")),
        ] {
            report
                .warnings
                .extend((count > 0).then(|| format!("{} {what}", counted(count, "feature"))));
        }
        (report.points, report.classes) =
            (points.positions.len(), report.classes.max(values.classes.len()));
        Filled {
            points,
            report,
            look: Look::of_map(&run.fill.style),
            sheet: Sheet::Map(Box::new(layer)),
        }
    }

    fn over<const D: usize, C: Charted<D>>(
        &mut self,
        surface: impl Surface<D>,
        mut shape: C,
        weigh: fn(C, &[f64]) -> C,
    ) -> Result<Points> {
        let Self { run, values, layer, report } = self;
        layer.sizes = (0..shape.parts()).map(|part| shape.mass(part)).collect();
        report.skipped = layer.sizes.iter().filter(|&&size| size == 0.0).count();
        if report.skipped == layer.sizes.len() {
            return Err(Error::Empty("the map has no polygons or lines to fill".into()));
        }
        let mut amount = run.amount();
        if run.fill.weight.is_some() {
            shape = weigh(shape, &values.densities(&layer.sizes)?);
        } else if !values.classes.is_empty() {
            let per = *layer.per.insert(run.fill.per.unwrap_or(1.0));
            let counts = values.counts(per, &layer.sizes, report)?;
            if counts.iter().flatten().all(|&count| count == 0) {
                report.warnings.push(format!("no feature has enough for a dot at {per} a dot"));
                return Ok(Points::default());
            }
            amount = Amount::Counts(counts);
        }
        let points = run.over(surface, &shape, amount).map_err(|error| match error {
            Error::Scatter(error @ bluegibbs_scatter::Error::Crowded { part: Some(part), .. }) => {
                Error::Invalid(format!("in feature {part}, {error}"))
            }
            error => error,
        })?;
        if run.fill.weight.is_some() && !points.positions.is_empty() {
            let weights =
                values.classes[0].iter().zip(&layer.sizes).filter(|feature| *feature.1 > 0.0);
            layer.per =
                Some(weights.map(|feature| feature.0).sum::<f64>() / points.positions.len() as f64);
        }
        Ok(points)
    }
}
