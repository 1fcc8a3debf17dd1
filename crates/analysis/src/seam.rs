//! Tells a torus from a window by the close pairs that joining opposite edges would make.
//!
//! On a torus, close pairs are as rare across the join as anywhere. In a window the two sides
//! know nothing of each other, so close pairs are as common there as in white noise.

use std::f64::consts::FRAC_2_PI;

use crate::patch::Patch;
use crate::{Domain, Edges, PointSet};

/// How deep a border, in mean spacings, is enough to learn what a close pair is.
const BORDER: f64 = 12.0;
/// The share of points whose nearest neighbour counts as close.
const CLOSE_SHARE: f64 = 0.05;
/// The likelihood ratio that overturns the presumption.
const CONVINCING: f64 = 1000.0;

/// A given domain is presumed to be a torus. An inferred one may be a little off, which a torus
/// would show as false power, so it is presumed to be a window.
pub(crate) fn choose_edges(sets: &[PointSet], domain: &Domain) -> Edges {
    let open = Domain { edges: Edges::Window, ..*domain };
    let evidence: f64 = sets.iter().map(|set| window_evidence(set, &open)).sum();
    let needed = if domain.inferred { -CONVINCING.ln() } else { CONVINCING.ln() };
    if evidence > needed { Edges::Window } else { Edges::Periodic }
}

/// The log-likelihood ratio of a window to a torus, taking the count of close pairs as Poisson.
fn window_evidence(set: &PointSet, open: &Domain) -> f64 {
    let patch = Patch::border(set, open, BORDER);
    let count = patch.points().len();
    if count < 2 {
        return 0.0;
    }
    let mut distances: Vec<f64> = (0..count).map(|index| patch.nearest(index)).collect();
    let rank = (CLOSE_SHARE * count as f64) as usize;
    // Just short of the quantile, so that a lattice's many equal distances are not close.
    let close = 0.999 * *distances.select_nth_unstable_by(rank, f64::total_cmp).1;
    let join = patch.size[0] + patch.size[1];
    let on_torus = CLOSE_SHARE / 2.0 * FRAC_2_PI * close * join;
    let in_window = 2.0 / 3.0 * close.powi(3) * join;
    if in_window <= on_torus {
        return 0.0;
    }
    let collides = |&index: &usize| patch.nearest_across_edges(index, close) < close;
    let pairs = (0..count).filter(collides).count() as f64 / 2.0;
    pairs * (in_window / on_torus).ln() - (in_window - on_torus)
}
