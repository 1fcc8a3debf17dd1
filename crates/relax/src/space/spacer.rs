//! The rules of the least distance.

use bluegibbs_model::{Error, require};
use bluegibbs_pairs::Vectors;

use crate::moved::Moved;

/// In each round all points move at once.
pub(super) const ROUNDS: u32 = 16;

/// A pair that is too near aims at this many least distances, and each makes up this share.
pub(super) const AIM: f64 = 1.03;
pub(super) const SHARE: f64 = 0.6;

/// A point moves at most this many least distances along an axis.
pub(super) const LEEWAY: f64 = 0.12;

/// So no pair that starts this many apart can come too near.
pub(super) const NEIGHBOURLY: f64 = 1.0 + 2.0 * std::f64::consts::SQRT_2 * LEEWAY + 0.01;

/// In the first round, pairs within this share of the distance are thinned. It rises to all of it.
pub(super) const FIRST_THINNING: f64 = 0.3;

/// Keeps relaxed points a least distance apart.
#[derive(Clone, Debug)]
pub struct Spacer {
    /// The distance along each axis, in units of a shift.
    pub(super) radii: [f64; 2],
    pub(super) bits: u32,
    /// How far the relaxation has moved points, in sites.
    roamed: usize,
    pub(super) vectors: Vectors,
}

/// What became of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spaced {
    /// Its shift, and a hash of every shift that it had and of when it was dropped.
    pub moved: Moved,
    /// Whether it stays.
    pub is_kept: bool,
}

impl Spacer {
    /// For points whose shifts count in `unit`s, a power of two, and reach `roamed` sites. The
    /// distance is given in sites along each axis, which need not be equally long.
    pub fn new(distance: [f64; 2], unit: f64, roamed: usize) -> Result<Self, Error> {
        let radii = distance.map(|distance| distance / unit);
        let fits = radii.iter().all(|&radius| radius > 0.0 && LEEWAY * radius <= 16_000.0);
        let expected = "positive, and a few spacings at most";
        require(fits, "the least distance in sites", distance[0], expected)?;
        Ok(Self {
            radii,
            bits: (unit.recip() as u32).trailing_zeros(),
            roamed,
            vectors: Vectors::widest(),
        })
    }

    /// Picks the instruction set. The result is the same.
    #[must_use]
    pub fn with_vectors(self, vectors: Vectors) -> Self {
        Self { vectors, ..self }
    }

    /// The least distance in sites, along the axis where that is most.
    pub fn distance(&self) -> f64 {
        self.radii[0].max(self.radii[1]) / f64::from(1u32 << self.bits)
    }

    /// No point ends more than this many sites from its own along an axis.
    pub fn roam(&self) -> usize {
        self.roamed + (LEEWAY * self.distance()) as usize + 1
    }

    /// How far from its site, along an axis, lie the sites of the points that a point can meet.
    pub fn reach(&self) -> usize {
        2 * self.roamed + (NEIGHBOURLY * self.distance()) as usize + 1
    }

    /// No point depends on one whose site is farther away along an axis.
    pub fn cone_radius(&self) -> usize {
        ROUNDS as usize * self.reach()
    }
}
