//! The last step of a recipe, which sees points in the output's units once their seams match.
//!
//! It needs no receipt: it takes the points of the whole run in the order of their sites.

mod landing;
mod sieve;
mod surplus;

use bluegibbs_tile::Mark;

pub use landing::{Ink, Landing};
pub use sieve::Sieve;
pub use surplus::Surplus;

use crate::Result;

/// What becomes of points after the stages, in the order of the fields. The default is nothing.
#[derive(Clone, Default)]
pub struct Finish {
    /// Moves points from blank pixels onto ink.
    pub landing: Option<Landing>,
    /// Keeps a least distance between the places where points end.
    pub sieve: Option<Sieve>,
    /// Leaves out points that were drawn to spare.
    pub surplus: Option<Surplus>,
}

/// The numbers that a coordinate may take.
#[derive(Clone, Copy, Debug)]
pub struct Places {
    /// They are multiples of one over this.
    pub steps: f64,
    /// The least along each axis.
    pub lowest: [f64; 2],
    /// The greatest along each axis.
    pub highest: [f64; 2],
}

impl Places {
    fn nearest(&self, position: [f64; 2]) -> [f64; 2] {
        self.clamp(position.map(|at| libm::round(at * self.steps) / self.steps))
    }

    fn clamp(&self, position: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| position[axis].min(self.highest[axis]).max(self.lowest[axis]))
    }
}

/// A mark with its position in the output's units.
pub trait Placed {
    /// Both.
    fn parts(&mut self) -> (&mut [f64; 2], &mut Mark);
}

/// A [`Finish`] on its way through one run.
pub struct Finisher<'a> {
    landing: Option<&'a Landing>,
    sifter: Option<sieve::Sifter<'a>>,
    trimmer: Option<surplus::Trimmer<'a>>,
    given_up: u64,
}

impl Finish {
    /// Whether what becomes of a point depends on earlier ones, so that they must come by rows.
    pub fn needs_rows(&self) -> bool {
        self.sieve.is_some() || self.surplus.is_some()
    }

    /// Starts a run.
    pub fn begin(&self) -> Finisher<'_> {
        let landing = self.landing.as_ref();
        Finisher {
            landing,
            sifter: self.sieve.as_ref().map(|sieve| sieve::Sifter::new(sieve, landing)),
            trimmer: self.surplus.as_ref().map(surplus::Trimmer::new),
            given_up: 0,
        }
    }
}

impl Finisher<'_> {
    /// Finishes the next points.
    pub fn apply(&mut self, points: &mut Vec<impl Placed>) -> Result<()> {
        let count = points.len();
        self.landing.iter().try_for_each(|landing| landing.apply(points))?;
        self.sifter.iter_mut().try_for_each(|sifter| sifter.apply(points))?;
        self.given_up += (count - points.len()) as u64;
        self.trimmer.iter_mut().for_each(|trimmer| trimmer.apply(points));
        Ok(())
    }

    /// How many points have found no place.
    pub fn given_up(&self) -> u64 {
        self.given_up
    }
}

fn squared_distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
}
