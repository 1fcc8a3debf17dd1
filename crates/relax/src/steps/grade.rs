//! The pair kernel at one local spacing, in the units that the steps use.
//!
//! The force between two points `d` apart is `d·(1 − |d|²/a²)ᵖ` with `a` √p widths: close to a
//! Gaussian, with compact support, and three or four squarings to evaluate.

use std::f64::consts::PI;

use bluegibbs_model::{Pyramid, Rect};
use bluegibbs_pairs::{FORCE_BITS, Kernel};

use super::ladder::Ladder;
use super::levels::variances;
use super::pace::{GAIN_BITS, Pace};
use super::relaxation::Relaxation;

/// A kernel spans at least this many texels of the grid that its target is sampled on.
const TEXELS_PER_WIDTH: f64 = 1.6;

/// The share of the target's blur that full detail takes away.
const SHARPENING: f64 = 0.6;

/// How the nominal density of a grade is stored.
pub(super) const NOMINAL: f32 = 2048.0;

/// The kernel for one spacing.
#[derive(Clone, Debug)]
pub(super) struct Grade {
    /// In sites.
    pub(super) spacing: f64,
    /// A point lists those within a radius, unless they have strayed farther than `straying` from
    /// their sites. Both are in units of a position.
    squared_radius: u32,
    pub(super) straying: u32,
    /// How far the sites of neighbours lie along an axis.
    pub(super) reach: usize,
    /// `a²`, in those units.
    support: f64,
    power: u32,
    /// The largest step along an axis.
    pub(super) stride: i32,
    /// The largest shift along an axis, in units of a position.
    pub(super) roam: u32,
    /// The level of the pyramid that the target is taken from, and the blur still to apply there.
    pub(super) level: u32,
    pub(super) taps: Vec<f32>,
    /// What turns a tone into a stored value, and how many texels away a point may read those.
    pub(super) gain: f32,
    pub(super) margin: i64,
    /// The force, in units of a shift, of a target that rises by the nominal density in one texel.
    pub(super) pull: f64,
}

impl Grade {
    /// Positions have `bits` fractional bits. Only a varying density has a `ladder`.
    pub(super) fn new(
        relaxation: &Relaxation,
        ladder: Option<Ladder>,
        bits: u32,
        spacing: f64,
    ) -> Self {
        let Ladder { density_per_tone, coarseness, .. } = ladder.unwrap_or_default();
        let straying = relaxation.straying(ladder.is_some());
        let (width, power) = (relaxation.width * spacing, f64::from(relaxation.power));
        let support = power * width * width;
        let (per_site, fine) = (f64::from(1u32 << bits), f64::from(1u32 << (bits + FORCE_BITS)));
        let [radius, roam, straying] = [relaxation.radius, relaxation.roam, straying]
            .map(|length| length * spacing * per_site);

        let usual = if relaxation.closing > 0.0 { relaxation.opening } else { 1.0 };
        let level = (libm::log2(width / TEXELS_PER_WIDTH).max(0.0) as u32).min(Pyramid::DEPTH);
        let texel = f64::from(1u32 << level);
        // The force is the gradient of a potential with this variance and integral.
        let variance = support / (2.0 * (power + 3.0)) * (1.0 - SHARPENING * relaxation.detail);
        let integral = PI * support * support / (2.0 * (power + 1.0) * (power + 2.0));
        // The cubic spline between texels blurs too.
        let [means, filters] = variances(level, coarseness);
        let remaining = (variance - means - filters) / (texel * texel) - 1.0 / 3.0;
        Self {
            spacing,
            squared_radius: (radius * radius) as u32,
            straying: straying as u32,
            reach: ((radius + roam + straying) / per_site) as usize,
            roam: roam as u32,
            support: support * f64::from(1u32 << (2 * bits)),
            power: relaxation.power,
            stride: (usual * width / 4.0 * fine) as i32,
            level,
            taps: taps(remaining),
            gain: (density_per_tone * spacing * spacing) as f32 * NOMINAL,
            margin: i64::from(roam as u32 >> (bits + level)) + 3,
            pull: integral / (spacing * spacing) / texel * fine * relaxation.pull,
        }
    }

    /// The square of a `share` of the radius.
    #[inline(always)]
    pub(super) fn squared_radius(&self, share: u64) -> u64 {
        (u64::from(self.squared_radius) * share * share) >> (2 * GAIN_BITS)
    }

    /// The texels of its level that the blur of some others reads.
    pub(super) fn blurred_from(&self, texels: Rect) -> Rect {
        texels.grown(self.taps.len() as i64 / 2)
    }

    /// The kernel, as narrow as it is in one step.
    pub(super) fn kernel(&self, Pace { squeeze, .. }: Pace) -> Kernel {
        if self.power == 8 {
            let support = self.support * f64::from(1 << GAIN_BITS) / f64::from(squeeze);
            return Kernel::eighth(support.sqrt());
        }
        let shift = (libm::ceil(libm::log2(self.support)) - 16.0).max(0.0) as u32;
        let fraction = (65536.0 * f64::from(1u32 << shift) / self.support - 1.0) * 65536.0;
        let factor = ((fraction.min(65535.0) as u32 | 1 << 16) * squeeze) >> GAIN_BITS;
        let octaves = factor.ilog2() - 16;
        Kernel::sixteenth(shift.saturating_sub(octaves), (factor >> octaves) as u16)
    }
}

/// A symmetric filter with this variance. A negative variance sharpens.
fn taps(variance: f64) -> Vec<f32> {
    if variance < 0.4 {
        return [variance / 2.0, 1.0 - variance, variance / 2.0].map(|tap| tap as f32).to_vec();
    }
    let reach = libm::ceil(3.0 * libm::sqrt(variance)) as i32;
    let bell =
        || (-reach..=reach).map(|texel| libm::exp(-f64::from(texel * texel) / (2.0 * variance)));
    let total: f64 = bell().sum();
    bell().map(|tap| (tap / total) as f32).collect()
}
