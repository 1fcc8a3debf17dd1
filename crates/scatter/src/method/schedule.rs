//! How finely a shape is cut, and how its points are relaxed. Lengths are in spacings.

use super::Job;
use crate::vector::lesser;

/// The kernel widens over this share of the steps: it spaces neighbours first, and then evens out.
const RAMP: f64 = 0.8;

/// On a surface, up to this many points are mostly near an edge, and can afford more care.
const FEW: f64 = 400.0;

#[derive(Clone, Copy)]
pub(super) struct Schedule {
    /// The side of a lump. No simple fraction, or the shares of a flat face would be squares, and
    /// leave a grid.
    pub(super) side: f64,
    /// A part is cut more coarsely if it has more lumps than this for each point, and a few besides.
    pub(super) most_lumps: f64,
    /// A multiple of four.
    pub(super) steps: usize,
    /// Points list what lies within this.
    pub(super) listed: f64,
    /// The first and the last. A quarter more rate would make the points swing.
    radii: [f64; 2],
    rates: [f64; 2],
    momentum: f32,
}

/// One step.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub(super) radius: f64,
    /// The share of a force that becomes speed, and the share of its speed that a point keeps.
    pub(super) rate: f64,
    pub(super) momentum: f32,
}

const SURFACE: Schedule = Schedule {
    side: 0.53,
    most_lumps: 8.0,
    steps: 16,
    listed: 2.25,
    radii: [1.7, 2.53],
    rates: [1.7, 0.95],
    momentum: 0.6,
};
const LINE: Schedule = Schedule { side: 0.37, ..SURFACE };
const VOLUME: Schedule =
    Schedule { side: 0.67, listed: 2.05, radii: [1.7, 2.35], rates: [1.4, 0.8], ..SURFACE };
const CAREFUL: Schedule = Schedule {
    side: 0.3,
    most_lumps: 25.0,
    steps: 64,
    listed: 2.58,
    radii: [1.9, 2.9],
    rates: [1.1, 0.33],
    momentum: 0.68,
};

impl Schedule {
    pub(super) fn usual(dimension: usize) -> Self {
        [LINE, SURFACE, VOLUME][dimension - 1]
    }

    /// For about so many `points` in all.
    pub(super) fn of<const D: usize>(job: &Job<'_, D>, points: f64) -> Self {
        let is_few = job.dimension == 2 && job.kept.is_empty() && points <= FEW;
        if is_few { CAREFUL } else { Self::usual(job.dimension) }
    }

    pub(super) fn pace(&self, step: usize) -> Pace {
        let ramp = lesser(step as f64 / (RAMP * self.steps as f64), 1.0);
        let between = |[first, last]: [f64; 2]| first + ramp * (last - first);
        Pace { radius: between(self.radii), rate: between(self.rates), momentum: self.momentum }
    }

    /// No point that has an edge in reach feels a lump that is this far from every edge.
    pub(super) fn inland(&self) -> f64 {
        2.0 * self.listed.max(SURFACE.listed) + 0.3
    }
}
