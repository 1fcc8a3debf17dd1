//! The values that settings may leave open. A later release may improve them, under a new
//! revision.

use bluegibbs_calib::Regime;
use bluegibbs_dag::Chain;
use bluegibbs_model::{Error, SCALE_PER_SPACING};
use bluegibbs_relax::Relaxation;

use crate::Quality;

/// Points per site where a relaxation follows independent points. A sample that asks for a higher
/// density has its user's units for sites.
pub(crate) const RELAXED_DENSITY: f64 = 0.163;

/// From this many classes on, each starts nearly alone, and few steps then even out their union.
const MANY_CLASSES: usize = 4;

/// Points per site in the densest part of a varying density, where nothing relaxes.
pub(crate) const VARYING_GIBBS_DENSITY: f64 = 0.06;

/// The number of points that a varying density is averaged over.
pub(crate) const SMOOTHING: f64 = 0.35;

/// The largest σ√ρ. Beyond it, points of different classes pair up.
const WIDEST: f64 = 0.85;

type Preset = Result<Relaxation, Error>;

/// What points follow.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ground {
    Even,
    Picture,
    /// A density function on the endless plane.
    Function,
}

/// γ. Classes that share one even density repel each other only partly. The start `is_quick` at the
/// quality `good` from an empty lattice.
pub(crate) fn coupling(varies: bool, classes: usize, is_quick: bool) -> f64 {
    match classes {
        _ if varies => 1.0,
        MANY_CLASSES.. if is_quick => 0.1,
        _ => 0.4,
    }
}

/// Whether the lattice starts empty. A relaxation scores no worse from there.
pub(crate) fn starts_empty(revision: u32, quality: Quality) -> bool {
    revision > 1 && quality != Quality::Gibbs
}

/// D. Where a relaxation follows, further layers change none of its scores.
pub(crate) fn depth(quality: Quality, starts_empty: bool) -> u32 {
    match quality {
        Quality::Gibbs => Chain::DEFAULT_DEPTH,
        _ if starts_empty => 1,
        _ => 2,
    }
}

/// The points per site of the densest part. Each class of an even Gibbs sample is sparser than
/// their union, so several fit a coarser lattice.
pub(crate) fn lattice_density(
    starts_empty: bool,
    quality: Quality,
    varies: bool,
    classes: usize,
) -> f64 {
    match quality {
        Quality::Gibbs if varies => VARYING_GIBBS_DENSITY,
        Quality::Gibbs if classes > 1 => classes.min(4) as f64 / 40.0,
        Quality::Gibbs => 0.015,
        _ if !starts_empty => RELAXED_DENSITY,
        // The coarsest lattices that cost no score. At 0.15 and 0.17 the pattern favours the axes.
        _ if varies => 0.22,
        _ => 0.2,
    }
}

/// The least coarseness that leaves relaxed ground no more than about this many sites for a dot.
pub(crate) fn coarseness(revision: u32, sites_per_dot: f64) -> u32 {
    let is_lean = |level: &u32| sites_per_dot <= 30.0 * f64::from(1u32 << (2 * level));
    if revision == 1 { 0 } else { (0..4).find(is_lean).unwrap_or(4) }
}

/// σ√ρ. Classes that repel each other only partly leave room for a wider kernel.
pub(crate) fn sigma_per_spacing(regime: &Regime) -> f64 {
    let coupling = regime.interaction().coupling();
    if coupling == 1.0 {
        return SCALE_PER_SPACING;
    }
    let alike: f64 = regime.shares().iter().map(|share| share * share).sum();
    let filling = SCALE_PER_SPACING / libm::sqrt(coupling + (1.0 - coupling) * alike);
    // Nearly independent classes have no union to keep even.
    if coupling < 0.2 { filling } else { filling.min(WIDEST) }
}

/// `None` is no relaxation.
pub(crate) fn relaxation(
    revision: u32,
    quality: Quality,
    ground: Ground,
    classes: usize,
    detail: Option<f64>,
) -> Result<Option<Relaxation>, Error> {
    let (is_best, is_even) = (quality == Quality::Best, ground == Ground::Even);
    let preset = match ground {
        _ if quality == Quality::Gibbs => return Ok(None),
        _ if revision == 1 => first_release(is_best, is_even)?,
        Ground::Even if classes == 1 => opening(is_best)?,
        Ground::Even if classes >= MANY_CLASSES && !is_best => return many(classes).map(Some),
        Ground::Even => first_release(is_best, is_even)?,
        Ground::Picture => crisp(is_best, detail)?,
        Ground::Function => true_to_slopes(is_best)?,
    };
    if classes == 1 {
        return Ok(Some(preset));
    }
    // Classes must slide through each other, which takes time and room.
    preset
        .with_steps(preset.steps().max(32))?
        .with_momentum(preset.momentum().max(0.7))?
        .with_roam(preset.roam() + if is_even { 0.75 } else { 0.5 })
        .map(Some)
}

/// A schedule of steps at a rate and a momentum, under a kernel of a width and a radius.
fn schedule(steps: u32, [rate, momentum]: [f64; 2], [width, radius]: [f64; 2]) -> Preset {
    (Relaxation::good().with_steps(steps)?.with_rate(rate)?.with_momentum(momentum)?)
        .with_width(width)?
        .with_radius(radius)
}

fn first_release(is_best: bool, is_even: bool) -> Preset {
    match (is_best, is_even) {
        (false, true) => Ok(Relaxation::good()),
        (true, true) => Ok(Relaxation::best()),
        // At higher rates, dots on a thin line swing across it and never settle.
        (false, false) => schedule(13, [0.85, 0.7], [0.9, 2.4])?.with_detail(0.2),
        (true, false) => {
            schedule(36, [1.0, 0.7], [0.82, 2.4])?.with_detail(0.2)?.with_wide_weight(0.55)
        }
    }
}

fn opening(is_best: bool) -> Preset {
    if is_best {
        schedule(36, [0.48, 0.71], [1.28, 3.6])?
            .with_opening(0.56)?
            .with_roam(1.25)?
            .with_period(12)
    } else {
        schedule(13, [1.04, 0.6], [0.86, 2.25])?.with_opening(0.77)
    }
}

fn many(classes: usize) -> Preset {
    (schedule(24, [1.07, 0.58], [0.83, 2.25])?.with_opening(0.96)?)
        .with_class_weight(0.63)?
        .with_class_span(0.59)?
        .with_class_period(8)?
        .with_roam((1.0 + classes as f64 / 12.0).min(2.5))
}

fn crisp(is_best: bool, detail: Option<f64>) -> Preset {
    let preset = match detail {
        _ if is_best => (schedule(39, [0.9, 0.65], [0.9, 2.5])?.with_cooling(6)?)
            .with_wide_weight(0.58)?
            .with_detail(0.33)?
            .with_taper(0.28)?,
        // Whoever asks for no detail wants true tones, which more and gentler steps give.
        Some(0.0) => schedule(24, [0.7, 0.65], [1.03, 2.5])?.with_cooling(2)?.with_taper(0.34)?,
        _ => schedule(16, [0.9, 0.65], [1.03, 2.5])?
            .with_cooling(2)?
            .with_detail(0.58)?
            .with_taper(0.34)?,
    };
    preset
        .with_holding(1.0)?
        .with_pull(if is_best { 1.0 } else { 1.015 })?
        .with_period(12)?
        .with_gap(0.75)
}

fn true_to_slopes(is_best: bool) -> Preset {
    let (steps, pull, gap) = if is_best { (24, 1.05, 0.7) } else { (12, 1.042, 0.0) };
    schedule(steps, [0.95, 0.62], [0.85, 2.3])?.with_cooling(2)?.with_pull(pull)?.with_gap(gap)
}
