//! The values that settings may leave open. A later release may improve them, under a new
//! revision.

use bluegibbs_calib::Regime;
use bluegibbs_dag::Chain;
use bluegibbs_model::{Error, SCALE_PER_SPACING};
use bluegibbs_relax::Relaxation;

use crate::Quality;

/// Points per site where a relaxation follows. It is the coarsest lattice that leaves no trace in
/// the spectrum; at 0.15 and 0.17 the pattern already favours the axes.
pub(crate) const RELAXED_DENSITY: f64 = 0.163;

/// Points per site in the densest part of a varying density, where nothing relaxes.
pub(crate) const VARYING_GIBBS_DENSITY: f64 = 0.06;

/// The number of points that a varying density is averaged over.
pub(crate) const SMOOTHING: f64 = 0.35;

/// The largest σ√ρ. Beyond it, points of different classes pair up.
const WIDEST: f64 = 0.85;

/// The detail of revision 1.
const DETAIL: f64 = 0.2;

/// What points follow.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ground {
    Even,
    Picture,
    /// A density function on the endless plane.
    Function,
}

/// γ. Classes that share one even density repel each other only partly.
pub(crate) fn coupling(varies: bool) -> f64 {
    if varies { 1.0 } else { 0.4 }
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
pub(crate) fn lattice_density(quality: Quality, varies: bool, classes: usize) -> f64 {
    match quality {
        Quality::Gibbs if varies => VARYING_GIBBS_DENSITY,
        Quality::Gibbs if classes > 1 => classes.min(4) as f64 / 40.0,
        Quality::Gibbs => 0.015,
        _ => RELAXED_DENSITY,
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

/// What the qualities share where the density varies, since revision 2.
fn crisp() -> Result<Relaxation, Error> {
    (Relaxation::good().with_detail(0.58)?.with_holding(1.0)?.with_taper(0.34)?)
        .with_width(1.03)?
        .with_radius(2.5)?
        .with_rate(0.9)?
        .with_momentum(0.65)?
        .with_period(12)?
        .with_gap(0.76)
}

fn sliding() -> Result<Relaxation, Error> {
    Relaxation::good().with_steps(24)?.with_class_period(8)
}

/// `None` is no relaxation.
pub(crate) fn relaxation(
    revision: u32,
    quality: Quality,
    ground: Ground,
    classes: usize,
    detail: Option<f64>,
) -> Result<Option<Relaxation>, Error> {
    let (good, varies) = (Relaxation::good(), ground != Ground::Even);
    let preset = match (quality, varies) {
        (Quality::Gibbs, _) => return Ok(None),
        (Quality::Good, false) if revision > 1 && classes > 1 => return sliding().map(Some),
        (Quality::Good, false) if revision > 1 => {
            (good.with_steps(13)?.with_rate(1.04)?.with_momentum(0.6)?)
                .with_width(0.86)?
                .with_opening(0.77)?
                .with_radius(2.25)?
        }
        (Quality::Good, false) => good,
        (Quality::Best, false) => Relaxation::best(),
        // Whoever asks for no detail wants true tones, which more steps give.
        (Quality::Good, true) if revision > 1 => {
            crisp()?.with_steps(if detail == Some(0.0) { 24 } else { 16 })?.with_cooling(2)?
        }
        (Quality::Best, true) if revision > 1 => {
            (crisp()?.with_steps(39)?.with_cooling(6)?.with_width(0.9)?.with_wide_weight(0.58)?)
                .with_detail(0.33)?
                .with_taper(0.28)?
        }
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
        .with_roam(preset.roam() + if varies { 0.5 } else { 0.75 })
        .map(Some)
}
