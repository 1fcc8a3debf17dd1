//! The pair kernel at one local spacing, in the units that the steps use.
//!
//! The force between two points `d` apart is `d·(1 − |d|²/a²)¹⁶` with `a` four widths: close to a
//! Gaussian, with compact support, and four squarings to evaluate.

use std::f64::consts::PI;

use bluegibbs_model::Pyramid;

use crate::Relaxation;
use crate::buckets::Search;
use crate::levels::variances;

/// The power of the kernel.
const POWER: f64 = 16.0;

/// A kernel spans at least this many texels of the grid that its target is sampled on.
const TEXELS_PER_WIDTH: f64 = 1.6;

/// The share of the target's blur that full detail takes away.
const SHARPENING: f64 = 0.6;

/// Shifts and velocities have this many more fractional bits than positions.
pub(crate) const EXTRA_BITS: u32 = 6;

/// The kernel for one spacing.
#[derive(Clone, Debug)]
pub(crate) struct Grade {
    /// In sites.
    pub(crate) spacing: f64,
    pub(crate) search: Search,
    /// How far the sites of neighbours lie along an axis.
    pub(crate) reach: usize,
    /// `|d|²/a²` in 16 bits is `r + r·fraction/2¹⁶`, where `r` is `|d|² >> shift`.
    pub(crate) shift: u32,
    pub(crate) fraction: u32,
    /// The largest step along an axis.
    pub(crate) stride: i32,
    /// The largest shift along an axis, in units of a position.
    pub(crate) roam: u32,
    /// The level of the pyramid that the target is taken from, and the blur still to apply there.
    pub(crate) level: u32,
    pub(crate) taps: Vec<f32>,
    /// The force, in units of a shift, of a target that rises by the nominal density in one texel.
    pub(crate) pull: f64,
}

/// What all the grades of a relaxer have in common.
#[derive(Clone, Copy)]
pub(crate) struct Common<'a> {
    pub(crate) relaxation: &'a Relaxation,
    /// Neighbours count if they strayed at most this many spacings.
    pub(crate) straying: f64,
    /// The fractional bits of a position.
    pub(crate) bits: u32,
    /// That of the target's [`Levels`](crate::levels::Levels).
    pub(crate) coarseness: u32,
}

impl Grade {
    pub(crate) fn new(common: Common<'_>, spacing: f64) -> Self {
        let Common { relaxation, straying, bits, coarseness } = common;
        let width = relaxation.width * spacing;
        let support = POWER * width * width;
        let in_units = support * f64::from(1u32 << (2 * bits));
        let shift = (libm::ceil(libm::log2(in_units)) - 16.0).max(0.0) as u32;
        let (per_site, fine) = (f64::from(1u32 << bits), f64::from(1u32 << (bits + EXTRA_BITS)));
        let [radius, roam, straying] = [relaxation.radius, relaxation.roam, straying]
            .map(|length| length * spacing * per_site);

        let level = (libm::log2(width / TEXELS_PER_WIDTH).max(0.0) as u32).min(Pyramid::DEPTH);
        let texel = f64::from(1u32 << level);
        // The force is the gradient of a potential with this variance and integral.
        let variance = support / (2.0 * (POWER + 3.0)) * (1.0 - SHARPENING * relaxation.detail);
        let integral = PI * support * support / (2.0 * (POWER + 1.0) * (POWER + 2.0));
        // The cubic spline between texels blurs too.
        let [means, filters] = variances(level, coarseness);
        let remaining = (variance - means - filters) / (texel * texel) - 1.0 / 3.0;
        Self {
            spacing,
            search: Search {
                squared_radius: (radius * radius) as u32,
                straying: straying as u32,
                reach: (relaxation.radius * spacing) as i32 + 1,
                ..Search::default()
            },
            reach: ((radius + roam + straying) / per_site) as usize,
            roam: roam as u32,
            shift,
            fraction: ((65536.0 * f64::from(1u32 << shift) / in_units - 1.0) * 65536.0).min(65535.0)
                as u32,
            stride: (width / 4.0 * fine) as i32,

            level,
            taps: taps(remaining),
            pull: integral / (spacing * spacing) / texel * fine * relaxation.pull,
        }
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
