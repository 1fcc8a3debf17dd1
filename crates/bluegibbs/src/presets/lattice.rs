//! The presets of the lattice and of its Gibbs sample.

use bluegibbs_calib::Regime;
use bluegibbs_dag::Chain;
use bluegibbs_model::SCALE_PER_SPACING;

use super::{MANY_CLASSES, Revision};
use crate::Quality;

/// Points per site where a relaxation follows independent points. A sample that asks for a higher
/// density has its user's units for sites.
pub(crate) const RELAXED_DENSITY: f64 = 0.163;

/// Points per site in the densest part of a varying density, where nothing relaxes.
pub(crate) const VARYING_GIBBS_DENSITY: f64 = 0.06;

/// The number of points that a varying density is averaged over.
pub(crate) const SMOOTHING: f64 = 0.35;

/// The largest σ√ρ. Beyond it, points of different classes pair up.
const WIDEST: f64 = 0.85;

/// γ. Classes that share one even density repel each other only partly. The start `is_quick` at the
/// quality `good` from an empty lattice.
pub(crate) fn coupling(varies: bool, classes: usize, is_quick: bool) -> f64 {
    match classes {
        _ if varies => 1.0,
        MANY_CLASSES.. if is_quick => 0.1,
        _ => 0.4,
    }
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
pub(crate) fn coarseness(revision: Revision, sites_per_dot: f64) -> u32 {
    let is_lean = |level: &u32| sites_per_dot <= 30.0 * f64::from(1u32 << (2 * level));
    if revision == Revision::First { 0 } else { (0..4).find(is_lean).unwrap_or(4) }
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
