//! What changes from step to step: strengths, the kernel's width, and when neighbours are listed.

use crate::Relaxation;
use crate::buckets::Search;
use crate::step::Kind;

/// The fractional bits of gains, of the momentum and of shares.
pub(crate) const GAIN_BITS: u32 = 9;

const FULL: i32 = 1 << GAIN_BITS;

/// Steps are taken in rounds of this many. Lists are made before the first round, before the second,
/// when points have made their large moves, and then at every multiple of the period.
pub(crate) const ROUND: u32 = 4;

/// The strengths of one step, in fixed point.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// The share of the rate that cooling leaves. A narrower kernel pushes less, and gets more.
    rate: i32,
    class_fade: i32,
    pub(crate) momentum: i32,
    /// The square of the full width over this step's, from 1 to 4.
    squeeze: u32,
}

impl Pace {
    /// Steps count from 1.
    pub(crate) fn of(relaxation: &Relaxation, step: u32) -> Self {
        let open = openness(relaxation, step);
        let squeeze = fixed(1.0 / (open * open));
        let (steps, step) = (relaxation.steps as i32, step as i32);
        let warmth =
            (((steps - step + 1) << GAIN_BITS) / (relaxation.cooling as i32 + 1)).min(FULL);
        Self {
            rate: (warmth * squeeze) >> GAIN_BITS,
            class_fade: (fixed(4.0 * relaxation.class_span) * steps - 4 * (step - 1) * FULL)
                .div_euclid(steps)
                .clamp(0, FULL),
            momentum: (fixed(relaxation.momentum) * warmth) >> GAIN_BITS,
            squeeze: squeeze as u32,
        }
    }

    /// How much of a part of the force acts.
    #[inline(always)]
    pub(crate) fn share(self, kind: Kind) -> i32 {
        if kind == Kind::Class { (self.class_fade * self.rate) >> GAIN_BITS } else { self.rate }
    }

    /// Whether kernels are narrower than their grades say.
    #[inline(always)]
    pub(crate) fn is_narrow(self) -> bool {
        self.squeeze != FULL as u32
    }

    /// A [`Grade`](crate::grade::Grade)'s shift and fraction in this step.
    #[inline(always)]
    pub(crate) fn kernel(self, shift: u32, fraction: u32) -> [u32; 2] {
        let factor = (fraction | 1 << 16).wrapping_mul(self.squeeze) >> GAIN_BITS;
        let octaves = u32::from(factor >= 1 << 17) + u32::from(factor >= 1 << 18);
        [shift.saturating_sub(octaves), factor >> octaves & 0xFFFF]
    }
}

/// The share of the width in a step. It grows slowly at first.
fn openness(relaxation: &Relaxation, step: u32) -> f64 {
    let left = relaxation.steps.saturating_sub(step);
    let done = 1.0 - f64::from(left) / f64::from(relaxation.steps.max(2) - 1);
    1.0 - (1.0 - relaxation.opening) * (1.0 - 0.5 * done * (1.0 + done))
}

/// The lists that are made after some step.
#[derive(Clone, Copy)]
pub(crate) struct Lookout {
    /// The share of the radius, which suits the last step that these lists serve.
    share: u64,
}

impl Lookout {
    /// `None` if no lists are made after `step` steps. Classes are `sliding`.
    pub(crate) fn after(relaxation: &Relaxation, step: u32, sliding: bool) -> Option<Self> {
        let period = if sliding { relaxation.class_period } else { relaxation.period };
        let last = if step == 0 { ROUND } else { (step + 1).next_multiple_of(period) };
        (step == ROUND || step.is_multiple_of(period))
            .then(|| Self { share: fixed(openness(relaxation, last)) as u64 })
    }

    /// A grade's search at that share of its radius.
    pub(crate) fn search(self, search: Search) -> Search {
        let squared =
            (u64::from(search.squared_radius) * self.share * self.share) >> (2 * GAIN_BITS);
        let reach = (search.reach as u64 * self.share).div_ceil(1 << GAIN_BITS);
        Search { squared_radius: squared as u32, reach: reach as i32, ..search }
    }
}

/// A gain or a momentum in fixed point.
#[inline]
pub(crate) fn fixed(value: f64) -> i32 {
    (value * f64::from(FULL) + 0.5) as i32
}
