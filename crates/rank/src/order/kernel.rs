//! The energy that one point gives another.
//!
//! A point's kernel is as wide as it must be to hold a set mass of points, and is scaled to give
//! them a set total. Energies are then level where the minority is the same share of the points
//! everywhere, so prefixes follow any density, up to walls and along lines.
//!
//! Floats are only added, multiplied, divided and rooted, which every machine rounds alike.

use super::tree::Tree;
use crate::schedule::{self, Stage};

/// The mass of a kernel with a peak of 1, for each member of the minority. A Gaussian exp(−d²/s²)
/// holds this much if s is 0.48 of the minority's spacing.
const MASS: f64 = 0.72;
/// What a point adds to that by standing on its own peak.
const OWN_MASS: f64 = 0.85;
/// The integrals of a kernel of radius 1, over the plane and along a line.
const AREA: f32 = std::f32::consts::PI / 5.0;
const LENGTH: f32 = 256.0 / 315.0;
/// The fewest points from which a radius is guessed.
const SAMPLE: f32 = 64.0;
/// The ratio of mass to its aim within which a radius is kept.
const TOLERANCE: f32 = 1.125;
const MOST_FITS: usize = 6;
/// The peak of a kernel's weights, and how many times that it usually and at most gives as energy.
const PEAK: f32 = 16384.0;
const GAIN: f32 = 64.0;
const MOST_GAIN: f32 = 511.0;
/// The gain of a point's mirror image. More leaves a bare margin along the walls.
const MIRROR_GAIN: u32 = 22;

/// Stages that double the taken, or triple them while they are few and have ample choice. The
/// holes of a nearly whole set are hardly seen, so one stage does for the second half.
pub(crate) fn stages(count: usize) -> Vec<Stage> {
    let count = count as u32;
    schedule::stages(count, |taken| taken / if taken > count / 24 { 2 } else { 3 }, |_| 0)
}

/// The mass that each kernel of a stage should hold.
pub(crate) fn aim(stage: &Stage, count: usize) -> f32 {
    (MASS * count as f64 / stage.minority + OWN_MASS).max(1.0) as f32
}

/// How many times its guessed radius a kernel may reach. In the corner of a dense area it needs
/// twice the radius, and within a class more; the bound keeps a rare class from slowing all others.
pub(crate) fn slack(shares: &[f32]) -> f32 {
    let rarest = shares.iter().copied().filter(|&share| share > 0.0).fold(1.0, f32::min);
    (1.5 / rarest.sqrt()).clamp(2.0, 6.0)
}

/// What the points of a leaf have in common during a stage.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scale {
    /// The radius that holds the aim if the points around are even.
    guess: f32,
    /// Two points give each other energy only within the reach of both.
    pub(crate) reach: f32,
}

impl Scale {
    pub(crate) fn new(tree: &Tree, leaf: usize, aim: f32, slack: f32) -> Self {
        let ([width, height], held) = tree.surroundings(leaf, SAMPLE.max(2.0 * aim));
        let (spread, in_file) = (width * height / held, width.max(height) / held);
        let guess = (aim * spread / AREA).sqrt().max(aim * in_file / LENGTH);
        let guess = guess.max(tree.unit[0].max(tree.unit[1]));
        Self { guess, reach: guess * slack }
    }

    /// The energy that a point at some coordinate gets from its mirror image in the nearer wall of
    /// that axis. Without it, the first points would line the walls.
    pub(crate) fn wall(&self, unit: f32) -> impl Fn(u32) -> u32 + use<> {
        let kernel = Kernel::new(self.guess, [unit; 2]);
        // Walls stand at 0 and 2³¹, so both mirror a coordinate to its negative.
        move |at| MIRROR_GAIN * kernel.weight([at.wrapping_neg(), 0], [at, 0], kernel.radius)
    }
}

/// (1 − d²/r²)⁴ within the radius r, which is close to a Gaussian.
#[derive(Clone, Copy)]
pub(crate) struct Kernel {
    pub(crate) radius: f32,
    /// One step of each coordinate, in radii.
    step: [f32; 2],
    per_radius: f32,
}

impl Kernel {
    fn new(radius: f32, unit: [f32; 2]) -> Self {
        let per_radius = radius.recip();
        Self { radius, step: unit.map(|unit| unit * per_radius), per_radius }
    }

    /// Finds the kernel that holds a mass of `aim` among some `share` of the points, and the factor
    /// from its weights to energies. `measure` adds up the weights; its last call is for that kernel.
    pub(crate) fn fit(
        aim: f32,
        share: f32,
        scale: Scale,
        unit: [f32; 2],
        mut measure: impl FnMut(&Self) -> u64,
    ) -> (Self, u16) {
        let (mut radius, mut narrow, mut wide) = (scale.guess / share.sqrt(), None, None);
        let mut fits = 0;
        loop {
            radius = radius.min(scale.reach);
            let kernel = Self::new(radius, unit);
            let shortfall = aim * PEAK / measure(&kernel) as f32;
            fits += 1;
            let too_narrow = shortfall > TOLERANCE && radius < scale.reach;
            if fits == MOST_FITS || !(too_narrow || shortfall < 1.0 / TOLERANCE) {
                return (kernel, (GAIN * shortfall + 0.5).min(MOST_GAIN) as u16);
            }
            *(if too_narrow { &mut narrow } else { &mut wide }) = Some(radius);
            // Mass grows with the area, unless an edge of the density is in the way.
            radius = match narrow.zip(wide) {
                Some((narrow, wide)) => narrow.midpoint(wide),
                None => radius * shortfall.sqrt(),
            };
        }
    }

    /// The weight from one point to another, whose own reach is `reach`.
    pub(crate) fn weight(&self, from: [u32; 2], to: [u32; 2], reach: f32) -> u32 {
        /// Adding this leaves a smaller number, rounded, in the low bits.
        const ROUNDER: f32 = 8_388_608.0;
        let offset =
            |axis: usize| to[axis].wrapping_sub(from[axis]) as i32 as f32 * self.step[axis];
        let (squared, cut) =
            (offset(0) * offset(0) + offset(1) * offset(1), (reach * self.per_radius).min(1.0));
        let inside = if squared < cut * cut { 1.0 - squared } else { 0.0 };
        let bell = (inside * inside) * (inside * inside);
        (bell * PEAK + ROUNDER).to_bits() - ROUNDER.to_bits()
    }
}
