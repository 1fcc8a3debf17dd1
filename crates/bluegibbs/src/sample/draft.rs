//! From a sample to its lattice and its recipe.

use bluegibbs_engine::{Engine, Machine, Motion, Recipe};
use bluegibbs_model::{Domain, Rect, require};

use super::{Amount, Sample};
use crate::distance::{PACKING, in_sites, on_lattice};
use crate::engine::{Subject, Wanted};
use crate::error::positive;
use crate::frame::{Area, Frame, insets};
use crate::presets::RELAXED_DENSITY;
use crate::run::MAX_POINTS;
use crate::{Boundary, Count, Execution, Quality, Result, Run, Settings};

/// A sample on its lattice. Under a least distance, several runs may be made of it.
pub(super) struct Draft<'a> {
    pub(super) sample: &'a Sample,
    execution: &'a Execution,
    machine: Machine,
    pub(super) recipe: Recipe,
    /// With nothing left to a preset.
    pub(super) settings: Settings,
    pub(super) expected: f64,
    /// Whether that many points are promised.
    pub(super) is_exact: bool,
    /// How many points the least distance has room for, if they are packed.
    pub(super) room: f64,
    /// The rectangle within the inset.
    area: Area,
    /// The pitch of the endless lattice, if the sample is a view of that.
    view: Option<f64>,
}

impl<'a> Draft<'a> {
    pub(super) fn new(sample: &'a Sample, execution: &'a Execution) -> Result<Self> {
        let whole = Area::new(sample.origin, sample.size)?;
        let area = whole.shrunk(insets(sample.inset, sample.boundary)?)?;
        let (machine, mut settings) = (execution.open()?, sample.settings.clone());
        if let Amount::MinDistance(distance) = sample.amount {
            settings.min_distance.get_or_insert(distance);
        }
        let (min_distance, revision) =
            (settings.checked_min_distance()?, settings.resolved_revision()?);
        let is_exact = matches!(sample.amount, Amount::Points(_)) && settings.count == Count::Exact;
        let is_relaxed = settings.quality != Quality::Gibbs;
        let boundary = match sample.boundary {
            Boundary::Plane if is_exact && is_relaxed => Boundary::Periodic,
            boundary => boundary,
        };
        // A view of the endless lattice has no sites of its own; anything else is stretched to fit.
        let is_view = boundary == Boundary::Plane && !is_exact;

        // However narrow a strip is, it holds a row of points.
        let narrowest = min_distance.filter(|_| revision.tries_distances() && !is_view);
        let [width, height] = area.size.map(|side| side.max(narrowest.unwrap_or(0.0)));
        let room = min_distance.map_or(f64::INFINITY, |it| PACKING * width * height / (it * it));
        let fills_strip =
            matches!(sample.amount, Amount::MinDistance(_)) && [width, height] != area.size;
        let extent = area.size[0] * area.size[1];
        let Layout { expected, pitch, mut density, lattice_density } = match fills_strip {
            true => Sample { amount: Amount::Points((room as u64).max(1)), ..sample.clone() }
                .layout(extent),
            false => sample.layout(extent),
        }?;

        let mut sites = Rect::new(0, 0, 1, 1);
        if !is_view {
            let sides = area.size.map(|side| side / pitch);
            if sides.iter().all(|side| side.fract() == 0.0) {
                sites = Frame::fitted_sites(area, sides.map(|side| side as usize))?;
            } else {
                let across = if is_relaxed { revision.strip_sites() } else { 1.0 };
                sites = Frame::fitted_sites(area, area.lattice(sides[0] * sides[1], across))?;
                density = expected / (sites.width() as f64 * sites.height() as f64);
            }
        }
        let stretched = [area.size[0] / sites.width() as f64, area.size[1] / sites.height() as f64];
        let on_sites = |distance| match narrowest {
            Some(_) => on_lattice(distance, stretched, sites),
            None => in_sites(distance, if is_view { [pitch; 2] } else { stretched }),
        };
        let subject = Subject {
            min_distance: min_distance.map(on_sites),
            arena: Domain::new(sites, boundary.of_lattice())?,
            shares: sample.shares.clone(),
            density: Wanted::Even(density),
            quota: (is_exact || fills_strip).then_some(expected as u64),
            lattice_density,
        };
        let (recipe, settings) = subject.recipe(&settings, &machine, execution)?;
        let view = is_view.then_some(pitch);
        Ok(Self {
            sample,
            execution,
            machine,
            recipe,
            settings,
            expected,
            is_exact,
            room,
            area,
            view,
        })
    }

    pub(super) fn execution(&self) -> &Execution {
        self.execution
    }

    /// The run of the draft's recipe, or of one that differs in its quota or its least distance.
    pub(super) fn run(&self, recipe: Recipe) -> Result<Run> {
        let (area, mut domain) = (self.area, recipe.arena);
        let engine = Engine::new(recipe, self.machine.clone())?;
        let (sites, wraps, motion) = (domain.rect(), domain.boundary().wraps(), engine.motion());
        let frame = match (self.view, motion) {
            (Some(pitch), _) => {
                let (frame, shown) = Frame::view(area, pitch, motion)?;
                domain = Domain::new(shown, domain.boundary())?;
                frame
            }
            (None, Some(Motion { roam, .. })) if wraps[1] => {
                Frame::fitted(area, sites, wraps, motion).turned_up(roam)
            }
            (None, Some(_)) => Frame::fitted(area, sites, wraps, motion),
            (None, None) => Frame::fitted(area, sites, [false; 2], None),
        };
        let frame = frame.within(Area { origin: self.sample.origin, size: self.sample.size });
        let run =
            Run::new(engine, domain, frame, self.expected, self.settings.clone(), self.execution)?;
        Ok(Run { is_exact: self.is_exact, ..run })
    }
}

impl Sample {
    fn layout(&self, extent: f64) -> Result<Layout> {
        let settings = &self.settings;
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
