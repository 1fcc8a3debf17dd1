//! What every stage of a run shares.

use rayon::prelude::*;

use crate::dice::Dice;
use crate::frame::Frame;
use crate::neighbours::Crowd;
use crate::vector::{longest_side, power, root};
use crate::{Error, Lumps, Place, Shape};

/// The points in a line, a square and a cube of the least distance, when they are packed.
const PACKING: [f64; 3] = [0.95, 0.9, 0.95];

#[derive(Clone, Copy)]
pub(crate) struct Point<const D: usize> {
    pub(crate) place: Place<D>,
    /// The local spacing.
    pub(crate) spacing: f64,
    pub(crate) part: u32,
    pub(crate) class: u8,
}

/// A point that was there before.
#[derive(Clone, Copy)]
pub(crate) struct Kept<const D: usize> {
    pub(crate) at: [f64; D],
    pub(crate) radius: f64,
}

/// How many points a run is to make.
pub(crate) enum Wish<'a> {
    /// So many in each part.
    Counts(&'a [u64]),
    /// So many that, with the kept ones, they have this spacing.
    Spacing(f64),
}

#[derive(Clone)]
pub(crate) struct Job<'a, const D: usize> {
    pub(crate) shape: &'a dyn Shape<D>,
    pub(crate) frame: Frame<D>,
    pub(crate) dimension: usize,
    /// Of each part.
    pub(crate) masses: Vec<f64>,
    /// The numbers of the parts, in an order in which near ones are mostly together.
    pub(crate) along_curve: Vec<u32>,
    /// In such an order too.
    pub(crate) kept: Vec<Kept<D>>,
    /// Whether any of them has a radius.
    pub(crate) has_radii: bool,
    /// The least distance, or 0.
    pub(crate) least: f64,
    pub(crate) dice: Dice,
    /// The points that the memory holds.
    pub(crate) most_points: usize,
}

impl<const D: usize> Job<'_, D> {
    /// The points as a crowd.
    pub(crate) fn crowd(&self, points: &[Point<D>]) -> Crowd<D> {
        Crowd::new(
            &self.frame,
            points.par_iter().map(|point| self.frame.fix(point.place.at)).collect(),
        )
    }

    pub(crate) fn mass(&self) -> f64 {
        self.masses.iter().sum()
    }

    /// Whether even ground stays so, with no holes cleared in it.
    pub(crate) fn may_be_even(&self) -> bool {
        !self.has_radii
    }

    /// Whether any distance is a promise.
    pub(crate) fn has_distances(&self) -> bool {
        self.least > 0.0 || self.has_radii
    }

    pub(crate) fn packed_spacing(&self) -> f64 {
        self.least / root(PACKING[self.dimension - 1], self.dimension)
    }

    /// About how many points fit the least distance, if the shape is nowhere thin.
    pub(crate) fn capacity(&self) -> f64 {
        self.mass() / power(self.packed_spacing(), self.dimension)
    }

    /// Moves a point to the place on its part that is nearest to `to`, if there is one.
    pub(crate) fn land(&self, point: &mut Point<D>, to: [f64; D]) {
        if let Some(place) = self.shape.nearest(point.part as usize, to, point.place.piece) {
            point.place = place;
        }
    }

    /// A piece of a part, from which a search can start.
    pub(crate) fn any_piece(&self, part: usize) -> Option<u32> {
        let bounds = self.shape.bounds(part);
        let side = longest_side(bounds) / 8.0;
        let mut lumps =
            Lumps::new(self.frame, bounds[0], side, self.dimension, u32::MAX as usize / 2);
        self.shape.cut(part, &mut lumps);
        Some(lumps.finish()?.first()?.piece)
    }

    /// The number of points in each part.
    pub(crate) fn census(&self, points: &[Point<D>]) -> Vec<u64> {
        let mut counts = vec![0; self.masses.len()];
        points.iter().for_each(|point| counts[point.part as usize] += 1);
        counts
    }

    pub(crate) fn crowded(&self, part: Option<usize>, wanted: u64, fitting: usize) -> Error {
        Error::Crowded { part, wanted, fitting: fitting as u64, distance: self.least }
    }
}

/// Shares out a whole number in proportion. What rounding leaves goes to the largest remainders.
pub fn share_out(total: u64, shares: &[f64]) -> Vec<u64> {
    let sum: f64 = shares.iter().sum();
    let exact = |index: usize| shares[index] / sum * total as f64;
    let mut counts: Vec<u64> = (0..shares.len()).map(|index| exact(index) as u64).collect();
    let mut takers: Vec<usize> = (0..shares.len()).filter(|&index| shares[index] > 0.0).collect();
    takers.sort_by(|&a, &b| exact(b).fract().total_cmp(&exact(a).fract()));
    let left = total.saturating_sub(counts.iter().sum());
    takers.into_iter().cycle().take(left as usize).for_each(|index| counts[index] += 1);
    counts
}
