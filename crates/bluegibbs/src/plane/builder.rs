//! From a spacing or a density function to a [`Plane`].

use std::ops::RangeInclusive;
use std::sync::Arc;

use bluegibbs_calib::Table;
use bluegibbs_engine::{Atlas, Engine};
use bluegibbs_model::{Boundary, Domain, Rect, SCALE_PER_SPACING, require};
use bluegibbs_tile::TileGrid;

use super::field::{Checked, Field};
use super::{CHUNK_RANGE, Plane};
use crate::activity::Tones;
use crate::distance::{PACKING, in_sites};
use crate::engine::{Subject, Wanted};
use crate::error::positive;
use crate::sample::equal_shares;
use crate::{Execution, Quality, Result, Settings, presets};

const CACHE_BYTES: u64 = 64 << 20;

/// Builds a [`Plane`].
#[derive(Clone)]
#[must_use]
pub struct PlaneBuilder {
    spacing: f64,
    min_distance: Option<f64>,
    density: Option<Checked>,
    shares: Vec<f64>,
    chunk_size: Option<f64>,
    cache_bytes: u64,
    settings: Settings,
    execution: Execution,
}

impl Plane {
    /// An even pattern with one point for each square of side `spacing`.
    pub fn with_spacing(spacing: f64) -> PlaneBuilder {
        PlaneBuilder {
            spacing,
            min_distance: None,
            density: None,
            shares: vec![1.0],
            chunk_size: None,
            cache_bytes: CACHE_BYTES,
            settings: Settings::new(),
            execution: Execution::new().threads(1),
        }
    }

    /// An even pattern that is packed with no two points closer than `distance`.
    pub fn with_min_distance(distance: f64) -> PlaneBuilder {
        PlaneBuilder {
            min_distance: Some(distance),
            ..Self::with_spacing(distance / PACKING.sqrt())
        }
    }

    /// A pattern with `density(x, y)` points per square unit, and none where that is 0.
    ///
    /// Values above `range` count as its end. Below it points keep the least distance of its
    /// start, and so look more random. A [strict range](PlaneBuilder::strict_range) makes both an
    /// error, as NaN always is. Under a [least distance](Settings::min_distance) the range ends
    /// where points are packed.
    ///
    /// The function must always give the same value at a place. It is called about once for each
    /// 0.8 of the smallest spacing or more often, also well outside a query. If it panics, the panic
    /// passes through the query and the plane stays usable.
    pub fn with_density(
        range: RangeInclusive<f64>,
        density: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> PlaneBuilder {
        let spacing = 1.0 / range.end().sqrt();
        let function = Arc::new(density);
        let density = Some(Checked { function, range, refuses_nan: true, is_strict: false });
        PlaneBuilder { density, ..Self::with_spacing(spacing) }
    }
}

impl PlaneBuilder {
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

    /// Splits the points into equal classes, each of them blue noise.
    pub fn classes(self, classes: usize) -> Self {
        self.shares(equal_shares(classes))
    }

    /// Splits the points into classes in these proportions.
    pub fn shares(self, proportions: impl Into<Vec<f64>>) -> Self {
        Self { shares: proportions.into(), ..self }
    }

    /// Sets about how large a [`Chunk`](crate::Chunk) is. The default is 64 of the smallest spacings.
    pub fn chunk_size(self, side: f64) -> Self {
        Self { chunk_size: Some(side), ..self }
    }

    /// Sets the most bytes that are kept from one query to the next. The default is 64 MiB, and 0
    /// keeps nothing. It changes no point.
    pub fn cache_bytes(self, cache_bytes: u64) -> Self {
        Self { cache_bytes, ..self }
    }

    /// Makes a query fail if the density function returns a value, other than 0, outside its range.
    pub fn strict_range(self) -> Self {
        Self { density: self.density.map(|it| Checked { is_strict: true, ..it }), ..self }
    }

    /// Sets how queries are computed. The default is the CPU, on the calling thread.
    pub fn execution(self, execution: Execution) -> Self {
        Self { execution, ..self }
    }

    /// Checks the parameters, and calibrates if no table holds for them.
    pub fn build(mut self) -> Result<Plane> {
        let machine = self.execution.open()?;
        self.settings.min_distance = self.settings.min_distance.or(self.min_distance);
        let (min_distance, range) = (self.settings.checked_min_distance()?, self.fitting_range()?);
        let spacing = range.as_ref().map_or(self.spacing, |range| 1.0 / range.end().sqrt());
        let Self { density: function, shares, mut settings, execution, .. } = self;
        let density = settings.resolved_lattice_density(function.is_some(), shares.len())?;
        let pitch = positive("the spacing", spacing)? * density.sqrt();

        let mut capacity = usize::try_from(self.cache_bytes).unwrap_or(usize::MAX);
        let (mut wanted, mut field, mut coarseness) = (Wanted::Even(density), None, 0);
        if let Some((function, range)) = function.zip(range) {
            let (revision, sparsest) =
                (settings.resolved_revision()?, density * range.start() / range.end());
            let cap =
                (SCALE_PER_SPACING / sparsest.min(0.99 * density).sqrt()).min(Table::BUILT_IN_CAP);
            settings.sigma_max.get_or_insert(cap.max(settings.sigma.unwrap_or(0.0)));
            if settings.has_local_quotas()? {
                // Strata need no halo, so they pay sooner than a picture's coarse lattice.
                let preset = presets::coarseness(revision, 2.0 / (density * sparsest).sqrt());
                coarseness = settings.coarseness.unwrap_or(preset);
                require(coarseness <= 4, "the coarseness", coarseness, "from 0 to 4")?;
            }
            capacity /= 2;
            let tones = field.insert(Arc::new(Field {
                density: Checked { refuses_nan: revision.refuses_nan(), ..function },
                greatest: *range.end(),
                pitch,
                shares: settings.regime(&shares, true)?.shares().to_vec(),
                interpolates: coarseness > 0,
                capacity,
                blocks: Default::default(),
            }));
            let (tones, overprints) = (tones.clone(), false);
            wanted = Wanted::Varying(Tones {
                tones,
                full: density,
                densest: density,
                coarseness,
                overprints,
            });
        }

        let side = positive("the chunk size", self.chunk_size.unwrap_or(64.0 * spacing))? / pitch;
        let side = (side.round().clamp(1.0, 1e9) as usize).next_multiple_of(1 << coarseness);
        let all = Rect::default().grown(CHUNK_RANGE / side as i64 * side as i64);
        let domain = Domain::new(all, Boundary::Plane)?;
        let chunks = TileGrid::new(domain, side, side)?;
        let subject = Subject {
            arena: domain,
            shares,
            density: wanted,
            quota: None,
            min_distance: min_distance.map(|distance| in_sites(distance, [pitch; 2])),
            lattice_density: Some(density),
        };
        let (recipe, settings) = subject.recipe(&settings, &machine, &execution)?;
        let atlas = Atlas::new(Engine::new(recipe, machine)?, execution.halo, capacity);
        Ok(Plane { atlas, execution, settings, pitch, density, field, chunks })
    }

    /// The range of the density function, cut to what the least distance has room for.
    fn fitting_range(&self) -> Result<Option<RangeInclusive<f64>>> {
        let distance = self.settings.min_distance;
        let Some(Checked { range, .. }) = &self.density else {
            let least = distance.map_or(0.0, |distance| distance / PACKING.sqrt());
            let fits = 1.0001 * positive("the spacing", self.spacing)? >= least;
            let expected = format_args!("at least {least:.4} for this least distance");
            require(fits, "the spacing", self.spacing, expected)?;
            return Ok(None);
        };
        let sparsest = positive("the least density", *range.start())?;
        let densest = positive("the greatest density", *range.end())?;
        require(sparsest <= densest, "the least density", sparsest, "at most the greatest")?;
        let fitting = distance.map_or(densest, |distance| PACKING / (distance * distance));
        Ok(Some(sparsest.min(fitting)..=densest.min(fitting)))
    }
}
