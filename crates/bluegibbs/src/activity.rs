//! Where σ and α come from: the user, a table, or a calibration on the fly.

use std::sync::Arc;

use bluegibbs_calib::{Calibrator, Setting, Table};
use bluegibbs_dag::{Backend, Chain};
use bluegibbs_model::{
    Density, Domain, FieldMap, Fields, SCALE_PER_SPACING, ScaleLaw, Scales, require,
};
use bluegibbs_tile::Lattice;

use crate::settings::DEFAULT_COUPLING;
use crate::{Execution, Result, Settings, Stage};

/// The preset number of points that a varying density is averaged over.
const SMOOTHING: f64 = 0.35;

/// A table for a varying density reaches this far above its densest part, since the lattice sees
/// sharper peaks than the estimate of that part.
const HEADROOM: f64 = 1.5;

/// The largest preset σ√ρ. Beyond it, points of different classes pair up.
const WIDEST: f64 = 0.85;

/// The preset σ√ρ. Classes that repel each other only partly leave room for a wider kernel.
fn scale_per_spacing(setting: &Setting) -> f64 {
    let coupling = setting.interaction().coupling();
    if coupling == 1.0 {
        return SCALE_PER_SPACING;
    }
    let alike: f64 = setting.shares().iter().map(|share| share * share).sum();
    let filling = SCALE_PER_SPACING / libm::sqrt(coupling + (1.0 - coupling) * alike);
    // Nearly independent classes have no union to keep even.
    if coupling < 0.2 { filling } else { filling.min(WIDEST) }
}

/// The built-in table that is likeliest to hold for these settings.
fn built_in(settings: &Settings) -> &'static Table {
    settings.depth.and_then(Table::built_in_at).unwrap_or(Table::built_in())
}

/// The means to turn settings into a [`Lattice`], filling in what they leave open.
pub(crate) struct Calibrating<'a> {
    pub(crate) settings: &'a mut Settings,
    pub(crate) setting: Setting,
    pub(crate) execution: &'a Execution,
    pub(crate) backend: &'a dyn Backend,
}

/// A varying density, of which the full tone asks for `full` points per site and the densest
/// neighbourhood for `densest`.
pub(crate) struct Varying {
    pub(crate) density: Arc<dyn Density>,
    pub(crate) extent: Option<Domain>,
    pub(crate) full: f64,
    pub(crate) densest: f64,
}

impl Calibrating<'_> {
    /// The lattice for an even `density` in points per site.
    pub(crate) fn uniform(self, density: f64) -> Result<Lattice> {
        let Self { settings, setting, execution, backend } = self;
        require(
            density > 0.0 && density < 1.0,
            "the density",
            density,
            "between 0 and 1 point per site",
        )?;
        let varying = settings.largest_scale.is_some() || settings.smoothing.is_some();
        require(!varying, "the density", "even", "varying for σ_max or smoothing to apply")?;
        let preset = settings
            .table
            .as_ref()
            .map_or(scale_per_spacing(&setting), |table| table.law().per_spacing());
        let scale = *settings.scale.get_or_insert(preset / libm::sqrt(density));
        let chain = setting.chain(Scales::uniform(scale)?)?.with_seed(settings.seed);

        let shares = setting.shares();
        if let [alpha] = settings.activities[..] {
            settings.activities = vec![alpha; shares.len()];
        } else if settings.activities.is_empty() {
            let table = settings.table.as_ref().unwrap_or(built_in(settings));
            settings.activities = match table.check(&setting, scale, density) {
                Ok(()) => (0..)
                    .zip(shares)
                    .map(|(class, &share)| table.activity(class, density) + libm::log(share))
                    .collect(),
                Err(mismatch) if settings.table.is_some() => return Err(mismatch.into()),
                Err(_) => {
                    execution.report(Stage::Calibrating, 0.0);
                    Calibrator::new(backend, setting.clone())
                        .activity(scale, density)?
                        .activities()
                        .to_vec()
                }
            };
        }
        settings.table = None;
        let starts: Vec<f64> = shares.iter().map(|share| share * density).collect();
        Ok(Lattice::uniform(chain, Fields::uniform(&settings.activities, &starts)?))
    }

    /// The lattice for a varying density, and the table that it uses.
    pub(crate) fn adaptive(mut self, varying: Varying) -> Result<(Lattice, Table)> {
        let table = self.table(varying.densest)?;
        let given = self.settings.activities.len();
        require(given <= 1, "the number of activities for a varying density", given, "1")?;
        let alpha = self.settings.activities.first().copied();
        require(
            alpha.is_none_or(|alpha| alpha.abs() <= 100.0),
            "the activity α",
            alpha.unwrap_or(0.0),
            "within ±100",
        )?;
        let shift = alpha.map_or(0.0, |alpha| alpha - table.activity(0, varying.densest));
        let activity = |class, density| table.activity(class, density) + shift;
        let map = FieldMap::new(
            self.setting.shares().len(),
            varying.full,
            table.densest(),
            table.law(),
            activity,
        )?
        .with_smoothing(*self.settings.smoothing.get_or_insert(SMOOTHING))?;
        let chain = self.setting.chain(map.scales())?.with_seed(self.settings.seed);
        Ok((Lattice::adaptive(chain, map, varying.density, varying.extent), table))
    }

    fn table(&mut self, densest: f64) -> Result<Table> {
        let given = self.settings.table.take();
        let preset = match &given {
            Some(table) => table.law(),
            None => ScaleLaw::new(scale_per_spacing(&self.setting), Table::BUILT_IN_CAP)?,
        };
        let scale = *self.settings.scale.get_or_insert(preset.per_spacing() / libm::sqrt(densest));
        let cap = *self.settings.largest_scale.get_or_insert(preset.cap().max(scale));
        let law = ScaleLaw::anchored(scale, densest, cap)?;
        self.setting.chain(Scales::spanning(scale, cap)?)?;

        let table = given.as_ref().unwrap_or(built_in(self.settings));
        let fitted = table.check(&self.setting, scale, densest).and_then(|()| {
            if cap == table.law().cap() { Ok(table.clone()) } else { table.with_lower_cap(cap) }
        });
        if fitted.is_ok() || given.is_some() {
            return Ok(fitted?);
        }
        self.execution.report(Stage::Calibrating, 0.0);
        let calibrator =
            Calibrator::new(self.backend, self.setting.clone()).with_precision(0.005, 1_000_000)?;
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
        let backend = execution.open()?;
        self.settings.depth.get_or_insert(Chain::DEFAULT_DEPTH);
        let setting = self.settings.resolve_chain(&self.shares, DEFAULT_COUPLING)?;
        let anchored = self.settings.scale.is_none() || self.density.is_some();
        require(anchored, "the density at which σ applies", "left out", "given with σ")?;
        let densest = crate::error::positive("the density", self.density.unwrap_or(0.18))?;
        let scale =
            self.settings.scale.unwrap_or(scale_per_spacing(&setting) / libm::sqrt(densest));
        let law = ScaleLaw::anchored(
            scale,
            densest,
            self.settings.largest_scale.unwrap_or(Table::BUILT_IN_CAP.max(scale)),
        )?;
        let budget = (16.0 / (self.precision * self.precision)) as u64;
        let calibrator = Calibrator::new(&*backend, setting)
            .with_seed(self.settings.seed)
            .with_precision(self.precision, budget)?;
        execution.report(Stage::Calibrating, 0.0);
        execution.on_pool(|| Ok(calibrator.table(law, densest)?))
    }
}
