//! From a spacing or a density function to a [`Plane`].

use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};

use bluegibbs_calib::Table;
use bluegibbs_model::{Boundary, Density, Domain, FULL_TONE, Rect, SCALE_PER_SPACING, require};
use bluegibbs_tile::TileGrid;

use super::{CHUNK_RANGE, Field, Plane};
use crate::activity::Tones;
use crate::distance::{PACKING, in_sites};
use crate::engine::{Subject, Wanted};
use crate::error::positive;
use crate::sample::equal_shares;
use crate::{Execution, Quality, Result, Settings};

/// Builds a [`Plane`].
#[derive(Clone)]
#[must_use]
pub struct PlaneBuilder {
    spacing: f64,
    min_distance: Option<f64>,
    field: Option<(Arc<Field>, RangeInclusive<f64>)>,
    shares: Vec<f64>,
    chunk_size: Option<f64>,
    settings: Settings,
    execution: Execution,
}

impl Plane {
    /// An even pattern with one point for each square of side `spacing`.
    pub fn with_spacing(spacing: f64) -> PlaneBuilder {
        PlaneBuilder {
            spacing,
            min_distance: None,
            field: None,
            shares: vec![1.0],
            chunk_size: None,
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
    /// start, and so look more random. A query costs more the wider the range is. The function
    /// must always give the same value at a place. Under a [least distance](Settings::min_distance)
    /// the range ends where points are packed.
    pub fn with_density(
        range: RangeInclusive<f64>,
        density: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> PlaneBuilder {
        let spacing = 1.0 / range.end().sqrt();
        PlaneBuilder { field: Some((Arc::new(density), range)), ..Self::with_spacing(spacing) }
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

    /// Sets how queries are computed. The default is the CPU, on the calling thread.
    pub fn execution(self, execution: Execution) -> Self {
        Self { execution, ..self }
    }

    /// Checks the parameters, and calibrates if no table holds for them.
    pub fn build(self) -> Result<Plane> {
        let Self {
            mut spacing,
            min_distance,
            mut field,
            shares,
            chunk_size,
            mut settings,
            execution,
        } = self;
        let machine = execution.open()?;
        if let Some((_, range)) = &field {
            let sparsest = positive("the least density", *range.start())?;
            require(
                sparsest <= positive("the greatest density", *range.end())?,
                "the least density",
                sparsest,
                "at most the greatest",
            )?;
        }
        settings.min_distance = settings.min_distance.or(min_distance);
        let min_distance = settings.checked_min_distance()?;
        if let Some(distance) = min_distance {
            let fitting = PACKING / (distance * distance);
            match &mut field {
                Some((_, range)) => {
                    *range = range.start().min(fitting)..=range.end().min(fitting);
                    spacing = 1.0 / range.end().sqrt();
                }
                None => {
                    let least = distance / PACKING.sqrt();
                    let expected = format_args!("at least {least:.4} for this least distance");
                    require(1.0001 * spacing >= least, "the spacing", spacing, expected)?;
                }
            }
        }
        let density = settings.resolved_lattice_density(field.is_some(), shares.len())?;
        let pitch = positive("the spacing", spacing)? * density.sqrt();

        let side = (positive("the chunk size", chunk_size.unwrap_or(64.0 * spacing))? / pitch)
            .round()
            .clamp(1.0, 1e9) as i64;
        let domain =
            Domain::new(Rect::new(0, 0, 0, 0).grown(CHUNK_RANGE / side * side), Boundary::Plane)?;
        let chunks = TileGrid::new(domain, side as usize, side as usize)?;

        let mut wanted = Wanted::Even(density);
        if let Some((field, range)) = &field {
            let sparsest = density * range.start() / range.end();
            let cap =
                (SCALE_PER_SPACING / sparsest.min(0.99 * density).sqrt()).min(Table::BUILT_IN_CAP);
            settings.sigma_max.get_or_insert(cap.max(settings.sigma.unwrap_or(0.0)));
            let shares = settings.regime(&shares, true)?.shares().to_vec();
            let tones = tones(field.clone(), *range.end(), pitch, shares);
            wanted = Wanted::Varying(Tones {
                tones,
                full: density,
                densest: density,
                coarseness: 0,
                overprints: false,
            });
        }
        let subject = Subject {
            arena: domain,
            shares,
            density: wanted,
            quota: None,
            min_distance: min_distance.map(|distance| in_sites(distance, [pitch; 2])),
            lattice_density: Some(density),
        };
        let (engine, settings) = subject.build(&settings, machine, &execution)?;
        let field = field.map(|(field, _)| field);
        Ok(Plane {
            engine,
            execution,
            settings,
            pitch,
            density,
            field,
            chunks,
            idle: Mutex::default(),
        })
    }
}

/// A field as the tones of classes at the centres of sites. NaN counts as 0.
fn tones(field: Arc<Field>, greatest: f64, pitch: f64, shares: Vec<f64>) -> Arc<dyn Density> {
    Arc::new(move |class: usize, x: i64, y: i64| {
        let share =
            (field((x as f64 + 0.5) * pitch, (y as f64 + 0.5) * pitch) / greatest).clamp(0.0, 1.0);
        (share * shares[class] * f64::from(FULL_TONE) + 0.5) as u16
    })
}
