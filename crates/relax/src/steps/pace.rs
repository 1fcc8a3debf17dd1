//! What changes from step to step: strengths, the kernel's width, and when neighbours are listed.

use super::force::Force;
use super::relaxation::{FIRST_PERIOD, Relaxation};

/// The fractional bits of gains, of the momentum and of shares.
pub(super) const GAIN_BITS: u32 = 9;

const FULL: i32 = 1 << GAIN_BITS;

/// The share of the opening in the step before a closing one.
const PINCH: f64 = 0.77;

/// The strengths of one step, in fixed point.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The share of the rate that cooling leaves. A narrower kernel pushes less, and gets more.
    rate: i32,
    class_fade: i32,
    pub(super) momentum: i32,
    /// The square of the full width over this step's, from 1 to 4.
    pub(super) squeeze: u32,
    /// If neighbours are listed before this step, the share of the radius that suits the last step
    /// which those lists serve.
    pub(super) listing: Option<u64>,
}

impl Pace {
    /// Steps count from 1. Classes are `sliding` where a force acts within each.
    pub(super) fn of(relaxation: &Relaxation, step: u32, sliding: bool) -> Self {
        let period = if sliding { relaxation.class_period } else { relaxation.period };
        let last = if step == 1 { FIRST_PERIOD } else { step.next_multiple_of(period) };
        let lists = step - 1 == FIRST_PERIOD || (step - 1).is_multiple_of(period);
        let open = openness(relaxation, step);
        let squeeze = fixed(1.0 / (open * open));
        let closes = relaxation.closing > 0.0 && step == relaxation.steps;
        let (steps, step) = (relaxation.steps as i32, step as i32);
        let warmth =
            (((steps - step + 1) << GAIN_BITS) / (relaxation.cooling as i32 + 1)).min(FULL);
        Self {
            rate: (warmth * if closes { fixed(relaxation.closing) } else { squeeze }) >> GAIN_BITS,
            class_fade: (fixed(4.0 * relaxation.class_span) * steps - 4 * (step - 1) * FULL)
                .div_euclid(steps)
                .clamp(0, FULL),
            momentum: if closes { 0 } else { (fixed(relaxation.momentum) * warmth) >> GAIN_BITS },
            squeeze: squeeze as u32,
            listing: lists
                .then(|| fixed(openness(relaxation, last).max(relaxation.opening)) as u64),
        }
    }

    /// Whether a part of the force has not yet faded out.
    pub(super) fn acts(self, force: Force) -> bool {
        force != Force::Class || self.class_fade > 0
    }

    /// How much of a part of the force acts.
    #[inline(always)]
    pub(super) fn share(self, force: Force) -> i32 {
        if force == Force::Class { (self.class_fade * self.rate) >> GAIN_BITS } else { self.rate }
    }
}

/// The share of the width in a step. Without a closing it grows, slowly at first.
fn openness(relaxation: &Relaxation, step: u32) -> f64 {
    let left = relaxation.steps.saturating_sub(step);
    let done = 1.0 - f64::from(left) / f64::from(relaxation.steps.max(2) - 1);
    match (relaxation.closing > 0.0, left) {
        (true, 1) => (PINCH * relaxation.opening).max(0.5),
        (true, 2..) => relaxation.opening,
        _ => 1.0 - (1.0 - relaxation.opening) * (1.0 - 0.5 * done * (1.0 + done)),
    }
}

/// A gain or a momentum in fixed point.
#[inline]
pub(super) fn fixed(value: f64) -> i32 {
    (value * f64::from(FULL) + 0.5) as i32
}
