//! Stochastic root finding for the activity.
//!
//! A bisection on a few fixed patches finds the neighbourhood of the root. Differences on those
//! patches give the slopes there. Newton steps on fresh patches then remove the noise, and the
//! spread of the last step's patches gives the standard error.

use bluegibbs_dag::Backend;
use bluegibbs_model::units::MAX_ACTIVITY;
use bluegibbs_model::{ScaleLaw, require};
use rayon::prelude::*;

use crate::patches::Patches;
use crate::shares::Jacobian;
use crate::table::{Knot, knot_densities};
use crate::{Error, Regime, Table};

/// The search stays this far inside the accepted activities, to leave room for the refinement.
const SEARCH_LIMIT: f64 = MAX_ACTIVITY - 50.0;

/// Where shares are unequal, the last step sees this many points of the rarest class, if it can
/// afford them, and earlier steps an eighth of that.
const RAREST_POINTS: f64 = 16_000.0;

/// The sparsest density that patches of a sensible size can measure.
const SPARSEST: f64 = 1e-6;

/// Finds activities with a backend. The same seed gives the same result on every backend.
#[derive(Clone)]
pub struct Calibrator<'a> {
    backend: &'a dyn Backend,
    regime: Regime,
    seed: u64,
    precision: f64,
    budget: u64,
}

/// The activities for one scale and density.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimate {
    activities: Vec<f64>,
    standard_error: f64,
    density_error: f64,
}

impl Estimate {
    /// α for each class.
    pub fn activities(&self) -> &[f64] {
        &self.activities
    }

    /// The standard error of a shift common to all activities.
    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// The same error, as a share of the total density.
    pub fn density_error(&self) -> f64 {
        self.density_error
    }
}

impl<'a> Calibrator<'a> {
    /// A calibrator that aims at an error of 0.2% of the density within 4 million sites.
    pub fn new(backend: &'a dyn Backend, regime: Regime) -> Self {
        Self { backend, regime, seed: 0, precision: 0.002, budget: 4_000_000 }
    }

    /// Sets the seed.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Aims at this standard error, as a share of the density, unless the last step for one
    /// density would sample more than `sites`.
    pub fn with_precision(self, precision: f64, sites: u64) -> Result<Self, Error> {
        require(
            (1e-5..=0.1).contains(&precision),
            "the precision",
            precision,
            "from 0.00001 to 0.1",
        )?;
        Ok(Self { precision, budget: sites, ..self })
    }

    /// The activities that give `density` points per site, all classes together, at the scale σ.
    pub fn activity(&self, scale: f64, density: f64) -> Result<Estimate, Error> {
        let mut estimate = self.solve(&self.regime.reduced(), scale, density)?;
        if let [whole] = estimate.activities[..] {
            estimate.activities =
                self.regime.shares.iter().map(|&share| whole + libm::log(share)).collect();
        }
        Ok(estimate)
    }

    /// Calibrates every density up to `densest` at the scale that `law` gives it, on the current
    /// rayon pool.
    pub fn table(&self, law: ScaleLaw, densest: f64) -> Result<Table, Error> {
        check_density(densest)?;
        let regime = self.regime.reduced();
        let knot = |density: f64| {
            let Estimate { activities, standard_error, .. } =
                self.solve(&regime, law.scale(density), density)?;
            let excess = |(activity, share): (&f64, &f64)| activity - libm::log(share * density);
            Ok(Knot {
                density,
                excesses: activities.iter().zip(&regime.shares).map(excess).collect(),
                standard_error,
            })
        };
        let densities = knot_densities(law.capped_below(), SPARSEST, densest, self.precision);
        // Collected whole first, so that the error reported does not depend on the threads.
        let knots: Vec<Result<Knot, Error>> = densities.into_par_iter().map(knot).collect();
        Ok(Table { knots: knots.into_iter().collect::<Result<_, _>>()?, regime, law })
    }

    fn solve(&self, regime: &Regime, scale: f64, density: f64) -> Result<Estimate, Error> {
        check_density(density)?;
        let mut patches = Patches::new(self.backend, regime, self.seed, scale, density)?;
        let affordable = (self.budget / patches.sites()).max(8);
        let few = 0..((2000.0 / patches.expected()) as u64).clamp(1, affordable / 8);

        let dilute: Vec<f64> =
            regime.shares.iter().map(|share| libm::log(share * density)).collect();
        let shift =
            bisect(|shift| Ok(patches.measure(&shifted(&dilute, shift), few.clone())?.surplus))?;
        let shift = shift.map_err(|surplus| Error::Unreachable {
            wanted: density,
            scale,
            nearest: density * libm::exp(surplus),
            advice: if surplus < 0.0 {
                "lower the density, σ or β"
            } else {
                "raise the density, or the number of iterations"
            },
        })?;
        let mut activities = shifted(&dilute, shift);

        let (slope, step) =
            slope(|step| Ok(patches.measure(&shifted(&activities, step), few.clone())?.surplus))?;
        let (mut used, mut least, mut jacobian) = (few.end, 8, None);
        if regime.shares.iter().any(|&share| share != regime.shares[0]) {
            let rarest = regime.shares.iter().copied().fold(1.0, f64::min) * patches.expected();
            least = ((RAREST_POINTS / rarest) as u64).clamp(8, affordable);
            let rounds = (&mut used, (least / 8).max(8));
            jacobian = Some(Jacobian::settle(
                &mut patches,
                &regime.shares,
                &mut activities,
                step,
                rounds,
            )?);
        }

        // A rough step tells how many patches the last one needs.
        let mut refine = |count: u64| {
            let seen = patches.measure(&activities, used..used + count)?;
            used += count;
            match &jacobian {
                Some(jacobian) => jacobian.step(&seen, &mut activities),
                None => {
                    activities =
                        shifted(&activities, -(seen.surplus / slope).clamp(-2.0 * step, 2.0 * step))
                }
            }
            Ok::<f64, Error>(seen.error)
        };
        let ratio = refine(8)? / self.precision;
        let error = refine(((8.0 * ratio * ratio) as u64).clamp(least, affordable))?;
        Ok(Estimate { activities, standard_error: error / slope, density_error: error })
    }
}

fn check_density(density: f64) -> Result<(), Error> {
    let range = format_args!("from {SPARSEST} to below 1 point per site");
    Ok(require((SPARSEST..1.0).contains(&density), "the density", density, range)?)
}

fn shifted(activities: &[f64], shift: f64) -> Vec<f64> {
    activities
        .iter()
        .map(|activity| (activity + shift).clamp(-MAX_ACTIVITY, MAX_ACTIVITY))
        .collect()
}

/// A near root of a rising function, or its value at the limit if it keeps one sign.
fn bisect(mut surplus: impl FnMut(f64) -> Result<f64, Error>) -> Result<Result<f64, f64>, Error> {
    let mut inner = (0.0, surplus(0.0)?);
    let direction = if inner.1 < 0.0 { 1.0 } else { -1.0 };
    let mut outer = inner;
    while outer.1 * direction < 0.0 {
        if outer.0 * direction >= SEARCH_LIMIT {
            return Ok(Err(outer.1));
        }
        let next = direction * (4.0 * outer.0 * direction).clamp(3.0, SEARCH_LIMIT);
        (inner, outer) = (outer, (next, surplus(next)?));
    }
    while (outer.1 - inner.1).abs() > 0.06 && (outer.0 - inner.0).abs() > 0.05 {
        let middle = (inner.0 + outer.0) / 2.0;
        let value = surplus(middle)?;
        *(if value * direction < 0.0 { &mut inner } else { &mut outer }) = (middle, value);
    }
    let weight = if outer.1 == inner.1 { 0.0 } else { inner.1 / (inner.1 - outer.1) };
    Ok(Ok(inner.0 + weight * (outer.0 - inner.0)))
}

/// The slope of a noisy rising function at 0, and a step over which it clearly rises.
fn slope(mut value: impl FnMut(f64) -> Result<f64, Error>) -> Result<(f64, f64), Error> {
    let mut step = 0.5;
    loop {
        let rise = value(step)? - value(-step)?;
        if rise > 0.06 || step > 10.0 {
            return Ok((rise.max(1e-3) / (2.0 * step), step));
        }
        step *= 2.0;
    }
}
