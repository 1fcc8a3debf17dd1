//! Where σ and α come from: the user, a table, or a calibration on the fly.

use std::sync::Arc;

use bluegibbs_calib::{Calibrator, Regime, Table};
use bluegibbs_dag::{Backend, Chain, Resolution};
use bluegibbs_engine::{Even, Varying};
use bluegibbs_model::{Density, ScaleLaw, Scales, require};

use crate::presets::{SMOOTHING, sigma_per_spacing};
use crate::{Execution, Result, Settings, Stage};

/// A table for a varying density reaches this far above its densest part, since the lattice sees
/// sharper peaks than the estimate of that part.
const HEADROOM: f64 = 1.5;

/// With this many Jacobi iterations or more, the density is near enough to that of exact
/// resolution for quotas to mend the rest.
const SETTLING: u32 = 6;

/// The means to find the σ and α that settings leave open.
pub(crate) struct Calibrating<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) regime: &'a Regime,
    pub(crate) execution: &'a Execution,
    pub(crate) backend: &'a dyn Backend,
    /// Whether quotas will correct the density afterwards.
    pub(crate) has_quotas: bool,
}

/// A varying density, of which the full tone asks for `full` points per site and the densest
/// neighbourhood for `densest`.
pub(crate) struct Tones {
    pub(crate) tones: Arc<dyn Density>,
    pub(crate) full: f64,
    pub(crate) densest: f64,
    pub(crate) coarseness: u32,
    pub(crate) overprints: bool,
}

impl Calibrating<'_> {
    /// `density` is in points per site.
    pub(crate) fn even(&self, density: f64) -> Result<Even> {
        let Self { settings, regime, .. } = self;
        let valid = density > 0.0 && density < 1.0;
        require(valid, "the density", density, "between 0 and 1 point per site")?;
        let varying = settings.sigma_max.is_some() || settings.smoothing.is_some();
        require(!varying, "the density", "even", "varying for σ_max or smoothing to apply")?;
        let preset = settings.table.as_ref().map(|table| table.law().per_spacing());
        let preset = preset.unwrap_or(sigma_per_spacing(regime));
        let sigma = settings.sigma.unwrap_or(preset / libm::sqrt(density));
        regime.chain(Scales::uniform(sigma)?)?;

        let activities = match settings.activities[..] {
            [] => self.activities(sigma, density)?,
            [alpha] => vec![alpha; regime.shares().len()],
            _ => settings.activities.clone(),
        };
        Ok(Even { density, sigma, activities })
    }

    pub(crate) fn varying(
        &self,
        Tones { tones, full, densest, coarseness, overprints }: Tones,
    ) -> Result<Varying> {
        let Self { settings, regime, .. } = self;
        let given = settings.activities.len();
        require(given <= 1, "the number of activities for a varying density", given, "1")?;
        let preset = match &settings.table {
            Some(table) => table.law(),
            None => ScaleLaw::new(sigma_per_spacing(regime), Table::BUILT_IN_CAP)?,
        };
        let sigma = settings.sigma.unwrap_or(preset.per_spacing() / libm::sqrt(densest));
        let sigma_max = settings.sigma_max.unwrap_or(preset.cap().max(sigma));
        Ok(Varying {
            table: self.table(sigma, sigma_max, densest)?,
            activity: settings.activities.first().copied(),
            smoothing: settings.smoothing.unwrap_or(SMOOTHING),
            tones,
            full,
            densest,
            sigma,
            sigma_max,
            coarseness,
            overprints,
        })
    }

    /// The user's table, or else the built-in one that is likeliest to hold.
    fn nearest_table(&self) -> &Table {
        let built_in = || match self.regime.starts_empty() {
            true => Table::built_in_for_darts(),
            false => Table::built_in_at(self.regime.depth()).unwrap_or(Table::built_in()),
        };
        self.settings.table.as_ref().unwrap_or_else(|| built_in())
    }

    fn calibrator(&self) -> Calibrator<'_> {
        self.execution.report(Stage::Calibrating, 0.0);
        Calibrator::new(self.backend, self.regime.clone())
    }

    fn activities(&self, sigma: f64, density: f64) -> Result<Vec<f64>> {
        let table = self.nearest_table();
        let of_class = |(class, &share)| table.activity(class, density) + libm::log(share);
        match table.check(self.regime, sigma, density) {
            Ok(()) => Ok(self.regime.shares().iter().enumerate().map(of_class).collect()),
            Err(mismatch) if self.settings.table.is_some() => Err(mismatch.into()),
            Err(_) => Ok(self.calibrator().activity(sigma, density)?.activities().to_vec()),
        }
    }

    /// Whether a table for exact resolution will do, which saves calibrating under a slow cap.
    fn is_nearly_exact(&self) -> Result<bool> {
        let settles = matches!(self.regime.resolution(), Resolution::Jacobi(SETTLING..));
        Ok(settles && self.has_quotas && self.settings.resolved_revision()?.shares_exact_tables())
    }

    fn table(&self, sigma: f64, cap: f64, densest: f64) -> Result<Table> {
        let (law, table) = (ScaleLaw::anchored(sigma, densest, cap)?, self.nearest_table());
        self.regime.chain(Scales::spanning(sigma, cap)?)?;
        let mut check = table.check(self.regime, sigma, densest);
        if check.is_err() && self.is_nearly_exact()? {
            let exact = self.regime.clone().with_resolution(Resolution::Exact);
            let exact = exact.with_shares(self.regime.shares())?;
            check = table.check(&exact, sigma, densest).or(check);
        }
        let fitted = check.and_then(|()| {
            if cap == table.law().cap() { Ok(table.clone()) } else { table.with_lower_cap(cap) }
        });
        if fitted.is_ok() || self.settings.table.is_some() {
            return Ok(fitted?);
        }
        let calibrator = self.calibrator().with_precision(0.005, 1_000_000)?;
        let reach = (HEADROOM * densest).min(Table::BUILT_IN_DENSEST).max(densest);
        self.execution.on_pool(|| {
            Ok(calibrator.table(law, reach).or_else(|_| calibrator.table(law, densest))?)
        })
    }
}

/// Calibrates a [`Table`] once, for runs that would otherwise each calibrate on the fly.
#[derive(Clone, Debug)]
#[must_use]
pub struct Calibration {
    settings: Settings,
    shares: Vec<f64>,
    density: Option<f64>,
    precision: f64,
}

impl Calibration {
    /// A calibration for one class with these settings. The depth is 5 unless they give one.
    pub fn new(settings: Settings) -> Self {
        Self { settings, shares: vec![1.0], density: None, precision: 0.002 }
    }

    /// Calibrates one class for each of these proportions.
    pub fn shares(self, proportions: impl Into<Vec<f64>>) -> Self {
        Self { shares: proportions.into(), ..self }
    }

    /// Sets the largest density to cover, in points per site, which is where σ applies.
    pub fn density(self, density: f64) -> Self {
        Self { density: Some(density), ..self }
    }

    /// Sets the standard error to aim at, as a share of the density.
    pub fn precision(self, precision: f64) -> Self {
        Self { precision, ..self }
    }

    /// Runs the calibration.
    pub fn run(mut self, execution: &Execution) -> Result<Table> {
        let backend = execution.open()?.backend;
        self.settings.depth.get_or_insert(Chain::DEFAULT_DEPTH);
        let regime = self.settings.regime(&self.shares, false)?;
        let anchored = self.settings.sigma.is_none() || self.density.is_some();
        require(anchored, "the density at which σ applies", "left out", "given with σ")?;
        let densest = crate::error::positive("the density", self.density.unwrap_or(0.18))?;
        let sigma = self.settings.sigma.unwrap_or(sigma_per_spacing(&regime) / libm::sqrt(densest));
        let law = ScaleLaw::anchored(
            sigma,
            densest,
            self.settings.sigma_max.unwrap_or(Table::BUILT_IN_CAP.max(sigma)),
        )?;
        let budget = (16.0 / (self.precision * self.precision)) as u64;
        let calibrator = Calibrator::new(&*backend, regime)
            .with_seed(self.settings.seed)
            .with_precision(self.precision, budget)?;
        execution.report(Stage::Calibrating, 0.0);
        execution.on_pool(|| Ok(calibrator.table(law, densest)?))
    }
}
