//! Newton's method for classes with unequal shares.
//!
//! A class's count answers its own activity ten times as strongly as the total answers a common
//! shift, and the classes crowd each other out, so the whole Jacobian is measured, at every step.

use std::ops::Range;

use bluegibbs_model::units::MAX_ACTIVITY;

use crate::Error;
use crate::patches::{Measurement, Patches};

/// The most steps, and the most that one moves the activities, in units of their probes.
const MAX_ROUNDS: u32 = 30;
const MAX_STEP: f64 = 3.0;

/// How far a class's activity is moved to measure its effect.
const PROBE: f64 = 0.5;

/// The effect of each probe on each residual. Probe 0 shifts all activities and residual 0 is the
/// total's; the others belong to the classes, without the largest.
pub(crate) struct Jacobian {
    classes: Vec<usize>,
    common_probe: f64,
    columns: Vec<Vec<f64>>,
}

impl Jacobian {
    /// Moves `activities` to within the noise of the root, on patches from `next` on, `count` at a
    /// time. A shift by `common_probe` must clearly change the total.
    pub(crate) fn settle(
        patches: &mut Patches,
        shares: &[f64],
        activities: &mut [f64],
        common_probe: f64,
        (next, count): (&mut u64, u64),
    ) -> Result<Self, Error> {
        let mut classes: Vec<usize> = (0..shares.len()).collect();
        classes.sort_by(|&a, &b| shares[a].total_cmp(&shares[b]));
        classes.pop();
        let mut jacobian = Self { classes, common_probe, columns: Vec::new() };
        for _ in 0..MAX_ROUNDS {
            let fresh = *next..*next + count;
            *next += count;
            let seen = patches.measure(activities, fresh.clone())?;
            jacobian.measure(patches, activities, &seen, fresh)?;
            jacobian.step(&seen, activities);
            let noise =
                |share: f64| 0.01 + 2.0 / libm::sqrt(share * patches.expected() * count as f64);
            if seen
                .class_surpluses
                .iter()
                .zip(shares)
                .all(|(surplus, &share)| surplus.abs() < noise(share))
            {
                break;
            }
        }
        Ok(jacobian)
    }

    fn residuals(&self, seen: &Measurement) -> Vec<f64> {
        let classes = self.classes.iter().map(|&class| seen.class_surpluses[class] - seen.surplus);
        std::iter::once(seen.surplus).chain(classes).collect()
    }

    fn shift(&self, probe: usize, amount: f64, activities: &mut [f64]) {
        match probe.checked_sub(1) {
            None => {
                activities.iter_mut().for_each(|activity| *activity += amount * self.common_probe)
            }
            Some(index) => activities[self.classes[index]] += amount * PROBE,
        }
        activities
            .iter_mut()
            .for_each(|activity| *activity = activity.clamp(-MAX_ACTIVITY, MAX_ACTIVITY));
    }

    fn measure(
        &mut self,
        patches: &mut Patches,
        activities: &[f64],
        seen: &Measurement,
        same: Range<u64>,
    ) -> Result<(), Error> {
        let here = self.residuals(seen);
        self.columns.clear();
        for probe in 0..here.len() {
            let (mut moved, towards_root) = (activities.to_vec(), -here[probe].signum());
            self.shift(probe, towards_root, &mut moved);
            let there = self.residuals(&patches.measure(&moved, same.clone())?);
            let mut column: Vec<f64> = there
                .iter()
                .zip(&here)
                .map(|(there, here)| (there - here) * towards_root)
                .collect();
            // Noise must not turn an effect round.
            column[probe] = column[probe].max(0.02);
            self.columns.push(column);
        }
        Ok(())
    }

    /// Takes the Newton step that removes what was `seen`, shortened if it is long.
    pub(crate) fn step(&self, seen: &Measurement, activities: &mut [f64]) {
        let mut residuals = self.residuals(seen);
        let mut amounts = vec![0.0; residuals.len()];
        // Damped Gauss–Seidel sweeps, which stay bounded even where noise makes the matrix singular.
        for _ in 0..40 {
            for (probe, column) in self.columns.iter().enumerate() {
                let amount = (amounts[probe] - 0.5 * residuals[probe] / column[probe])
                    .clamp(-MAX_STEP, MAX_STEP);
                let change = amount - std::mem::replace(&mut amounts[probe], amount);
                residuals
                    .iter_mut()
                    .zip(column)
                    .for_each(|(residual, effect)| *residual += effect * change);
            }
        }
        amounts
            .iter()
            .enumerate()
            .for_each(|(probe, &amount)| self.shift(probe, amount, activities));
    }
}
