//! The presets of the relaxation.

use bluegibbs_model::Error;
use bluegibbs_relax::Relaxation;

use super::{MANY_CLASSES, Revision};
use crate::{Quality, RelaxOptions};

type Preset = Result<Relaxation, Error>;

/// What points follow.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ground {
    Even,
    /// Even, between walls.
    Walled,
    Picture,
    /// A density function on the endless plane.
    Function,
}

/// `None` is no relaxation.
pub(crate) fn relaxation(
    revision: Revision,
    quality: Quality,
    ground: Ground,
    classes: usize,
    changes: &RelaxOptions,
) -> Result<Option<Relaxation>, Error> {
    let (is_best, is_even) =
        (quality == Quality::Best, matches!(ground, Ground::Even | Ground::Walled));
    let (is_many, is_third) =
        (is_even && classes >= MANY_CLASSES && !is_best, revision >= Revision::Third);
    // A width or a rate means something else beside a closing, and could make the steps diverge.
    let closes = is_third && !changes.tunes_steps_without_closing();
    let preset = match ground {
        _ if quality == Quality::Gibbs => return Ok(None),
        _ if revision == Revision::First => first_release(is_best, is_even)?,
        Ground::Picture => crisp(is_best, changes.asked_detail())?,
        Ground::Function => true_to_slopes(is_best)?,
        _ if classes == 1 && closes && !is_best => brisk()?,
        _ if classes == 1 => opening(is_best)?,
        // More classes slide too far for the short lists of a narrow kernel, and points meet unseen.
        _ if is_many => many(classes, closes && classes == MANY_CLASSES)?,
        _ => first_release(is_best, is_even)?,
    };
    let preset = match ground {
        // Points by a wall keep their distance from it, so the steps alone can leave two close.
        Ground::Walled if is_third => preset.with_gap(0.8)?.with_berth(1.3)?,
        Ground::Picture if is_third => preset.with_berth(1.1)?.with_shore(2.0)?,
        _ => preset,
    };
    if classes == 1 || is_many && revision > Revision::First {
        return Ok(Some(preset));
    }
    // Classes must slide through each other, which takes time and room.
    preset
        .with_steps(preset.steps().max(32))?
        .with_momentum(preset.momentum().max(0.7))?
        .with_roam(preset.roam() + if is_even { 0.75 } else { 0.5 })
        .map(Some)
}

/// What every preset sets.
struct Schedule {
    steps: u32,
    rate: f64,
    momentum: f64,
    width: f64,
    radius: f64,
}

impl Schedule {
    fn preset(self) -> Preset {
        let Self { steps, rate, momentum, width, radius } = self;
        (Relaxation::good().with_steps(steps)?.with_rate(rate)?.with_momentum(momentum)?)
            .with_width(width)?
            .with_radius(radius)
    }
}

fn first_release(is_best: bool, is_even: bool) -> Preset {
    match (is_best, is_even) {
        (false, true) => Ok(Relaxation::good()),
        (true, true) => Ok(Relaxation::best()),
        // At higher rates, dots on a thin line swing across it and never settle.
        (false, false) => {
            Schedule { steps: 13, rate: 0.85, momentum: 0.7, width: 0.9, radius: 2.4 }
                .preset()?
                .with_detail(0.2)
        }
        (true, false) => Schedule { steps: 36, rate: 1.0, momentum: 0.7, width: 0.82, radius: 2.4 }
            .preset()?
            .with_detail(0.2)?
            .with_wide_weight(0.55),
    }
}

fn opening(is_best: bool) -> Preset {
    if is_best {
        let long = Schedule { steps: 36, rate: 0.48, momentum: 0.71, width: 1.28, radius: 3.6 };
        long.preset()?.with_opening(0.56)?.with_roam(1.25)?.with_period(12)
    } else {
        let short = Schedule { steps: 13, rate: 1.04, momentum: 0.6, width: 0.86, radius: 2.25 };
        short.preset()?.with_opening(0.77)
    }
}

/// Narrow steps and a wide one to close, on the quicker kernel.
fn brisk() -> Preset {
    let short = Schedule { steps: 11, rate: 0.74, momentum: 0.61, width: 1.01, radius: 2.25 };
    short.preset()?.with_opening(0.745)?.with_closing(0.575)?.with_power(8)
}

fn many(classes: usize, is_brisk: bool) -> Preset {
    let preset = if is_brisk {
        let short = Schedule { steps: 22, rate: 0.72, momentum: 0.52, width: 1.0, radius: 2.45 };
        (short.preset()?.with_opening(0.8)?.with_closing(0.6)?.with_power(8)?)
            .with_class_weight(0.8)?
            .with_class_span(0.64)?
            .with_class_period(12)?
    } else {
        let long = Schedule { steps: 24, rate: 1.07, momentum: 0.58, width: 0.83, radius: 2.25 };
        (long.preset()?.with_opening(0.96)?)
            .with_class_weight(0.63)?
            .with_class_span(0.59)?
            .with_class_period(8)?
    };
    preset.with_roam((1.0 + classes as f64 / 12.0).min(2.5))
}

fn crisp(is_best: bool, detail: Option<f64>) -> Preset {
    let usual = Schedule { steps: 16, rate: 0.9, momentum: 0.65, width: 1.03, radius: 2.5 };
    let preset = match detail {
        _ if is_best => (Schedule { steps: 39, width: 0.9, ..usual }.preset()?.with_cooling(6)?)
            .with_wide_weight(0.58)?
            .with_detail(0.33)?
            .with_taper(0.28)?,
        // Whoever asks for no detail wants true tones, which more and gentler steps give.
        Some(0.0) => Schedule { steps: 24, rate: 0.7, ..usual }
            .preset()?
            .with_cooling(2)?
            .with_taper(0.34)?,
        _ => usual.preset()?.with_cooling(2)?.with_detail(0.58)?.with_taper(0.34)?,
    };
    preset
        .with_holding(1.0)?
        .with_pull(if is_best { 1.0 } else { 1.015 })?
        .with_period(12)?
        .with_gap(0.75)
}

fn true_to_slopes(is_best: bool) -> Preset {
    let (steps, pull, gap) = if is_best { (24, 1.05, 0.7) } else { (12, 1.042, 0.0) };
    let schedule = Schedule { steps, rate: 0.95, momentum: 0.62, width: 0.85, radius: 2.3 };
    schedule.preset()?.with_cooling(2)?.with_pull(pull)?.with_gap(gap)
}
