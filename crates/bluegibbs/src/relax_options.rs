//! The relaxation's presets, and a user's changes to them.

use std::str::FromStr;

use bluegibbs_model::Error as ModelError;
use bluegibbs_relax::Relaxation;
use serde::{Deserialize, Serialize};

use crate::{Error, Quality, Result};

/// The preset detail. More suits faces, but thins the strokes of text.
const DETAIL: f64 = 0.2;

/// Changes to the relaxation of a [`Quality`]. It parses from text such as `steps=32,rate=0.8`,
/// with the keys `steps`, `width`, `radius`, `rate`, `momentum`, `roam`, `detail`,
/// `class_weight` and `wide_weight`. Lengths are in local spacings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct RelaxOptions {
    steps: Option<u32>,
    width: Option<f64>,
    radius: Option<f64>,
    rate: Option<f64>,
    momentum: Option<f64>,
    roam: Option<f64>,
    detail: Option<f64>,
    class_weight: Option<f64>,
    wide_weight: Option<f64>,
}

impl RelaxOptions {
    /// Sets how strongly points gather on lines and edges, from 0 to 1.
    pub fn detail(self, detail: f64) -> Self {
        Self { detail: Some(detail), ..self }
    }

    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Fills in every value from the preset, and checks them. `None` means no relaxation.
    pub(crate) fn resolve(
        &mut self,
        quality: Quality,
        varying: bool,
        classes: usize,
    ) -> Result<Option<Relaxation>> {
        let Some(preset) = preset(quality, varying, classes)? else {
            let refusal =
                "the quality gibbs does not relax, so it takes no detail or relaxation options";
            return if self.is_empty() { Ok(None) } else { Err(Error::Invalid(refusal.into())) };
        };
        let relaxation = preset
            .with_steps(*self.steps.get_or_insert(preset.steps()))?
            .with_width(*self.width.get_or_insert(preset.width()))?
            .with_radius(*self.radius.get_or_insert(preset.radius()))?
            .with_rate(*self.rate.get_or_insert(preset.rate()))?
            .with_momentum(*self.momentum.get_or_insert(preset.momentum()))?
            .with_roam(*self.roam.get_or_insert(preset.roam()))?
            .with_detail(*self.detail.get_or_insert(preset.detail()))?
            .with_class_weight(*self.class_weight.get_or_insert(preset.class_weight()))?
            .with_wide_weight(*self.wide_weight.get_or_insert(preset.wide_weight()))?;
        Ok(Some(relaxation))
    }
}

fn preset(
    quality: Quality,
    varying: bool,
    classes: usize,
) -> Result<Option<Relaxation>, ModelError> {
    let good = Relaxation::good();
    let preset = match (quality, varying) {
        (Quality::Gibbs, _) => return Ok(None),
        (Quality::Good, false) => good,
        (Quality::Best, false) => Relaxation::best(),
        // At higher rates, dots on a thin line swing across it and never settle.
        (Quality::Good, true) => good
            .with_detail(DETAIL)?
            .with_steps(13)?
            .with_width(0.9)?
            .with_radius(2.4)?
            .with_momentum(0.7)?
            .with_rate(0.85)?,
        (Quality::Best, true) => good
            .with_detail(DETAIL)?
            .with_steps(36)?
            .with_width(0.82)?
            .with_radius(2.4)?
            .with_momentum(0.7)?
            .with_wide_weight(0.55)?,
    };
    if classes == 1 {
        return Ok(Some(preset));
    }
    // Classes must slide through each other, which takes time and room.
    preset
        .with_steps(preset.steps().max(32))?
        .with_momentum(preset.momentum().max(0.7))?
        .with_roam(preset.roam() + if varying { 0.5 } else { 0.75 })
        .map(Some)
}

impl FromStr for RelaxOptions {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut options = Self::default();
        for pair in text.split(',') {
            let wrong = |expected: &str| Error::Invalid(format!("{pair:?} is not {expected}"));
            let (key, value) = pair.split_once('=').ok_or_else(|| wrong("like steps=32"))?;
            let slot = match key.trim() {
                "steps" => {
                    options.steps =
                        Some(value.trim().parse().map_err(|_| wrong("a whole number of steps"))?);
                    continue;
                }
                "width" => &mut options.width,
                "radius" => &mut options.radius,
                "rate" => &mut options.rate,
                "momentum" => &mut options.momentum,
                "roam" => &mut options.roam,
                "detail" => &mut options.detail,
                "class_weight" => &mut options.class_weight,
                "wide_weight" => &mut options.wide_weight,
                _ => {
                    return Err(wrong(
                        "one of steps, width, radius, rate, momentum, roam, detail, class_weight and wide_weight",
                    ));
                }
            };
            *slot = Some(value.trim().parse().map_err(|_| wrong("a number"))?);
        }
        Ok(options)
    }
}
