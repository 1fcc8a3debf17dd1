//! A rectangle or a box.

use std::array::from_fn;

use crate::error::require;
use crate::vector::{greater, lesser};
use crate::{Error, Lumps, Place, Shape};

/// A rectangle or a box along the axes, with walls or without. It holds its least corner, and not
/// its greatest.
///
/// ```
/// use bluegibbs_scatter::{Amount, Cuboid, Scatter};
///
/// let cube = Cuboid::new([0.0; 3], [10.0; 3])?.wrap([true; 3]);
/// assert_eq!(Scatter::new(Amount::Spacing(2.0)).over(&cube)?.len(), 125);
/// # Ok::<(), bluegibbs_scatter::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Cuboid<const D: usize> {
    low: [f64; D],
    high: [f64; D],
    wraps: [bool; D],
}

impl<const D: usize> Cuboid<D> {
    /// The one with this least corner and these sides, and walls all round.
    ///
    /// # Errors
    /// A number is not finite, or a side is not positive.
    pub fn new(origin: [f64; D], size: [f64; D]) -> Result<Self, Error> {
        let high: [f64; D] = from_fn(|axis| origin[axis] + size[axis]);
        require!(
            (0..D).all(|axis| high[axis].is_finite() && high[axis] > origin[axis]),
            Invalid,
            "the size {size:?} at {origin:?} leaves no room"
        );
        Ok(Self { low: origin, high, wraps: [false; D] })
    }

    /// The axes along which the pattern repeats.
    pub fn wrap(self, wraps: [bool; D]) -> Self {
        Self { wraps, ..self }
    }

    fn size(&self, axis: usize) -> f64 {
        self.high[axis] - self.low[axis]
    }
}

impl<const D: usize> Shape<D> for Cuboid<D> {
    fn dimension(&self) -> usize {
        D
    }

    fn bounds(&self, _: usize) -> [[f64; D]; 2] {
        [self.low, self.high]
    }

    fn mass(&self, _: usize) -> f64 {
        (0..D).map(|axis| self.size(axis)).product()
    }

    fn cut(&self, _: usize, lumps: &mut Lumps<D>) {
        const JOB: u64 = 1 << 14;
        let side = lumps.side();
        let cubes: [u64; D] = from_fn(|axis| (self.size(axis) / side).ceil() as u64);
        let all = cubes.into_iter().fold(1, u64::saturating_mul);
        lumps.in_parallel(all.div_ceil(JOB).min(u32::MAX.into()) as usize, |job, lumps| {
            for mut rest in job as u64 * JOB..all.min((job as u64 + 1) * JOB) {
                let mut measure = 1.0;
                let centre = from_fn(|axis| {
                    let start = (rest % cubes[axis]) as f64 * side;
                    let width = lesser(side, self.size(axis) - start);
                    (rest, measure) = (rest / cubes[axis], measure * width);
                    self.low[axis] + start + 0.5 * width
                });
                lumps.add(centre, measure, 0);
            }
        });
    }

    fn nearest(&self, _: usize, at: [f64; D], _: u32) -> Option<Place<D>> {
        Some(Place::new(from_fn(|axis| {
            let (low, size) = (self.low[axis], self.size(axis));
            let turns = if self.wraps[axis] { ((at[axis] - low) / size).floor() } else { 0.0 };
            lesser(greater(low, at[axis] - turns * size), self.high[axis].next_down())
        })))
    }

    fn is_even(&self, _: usize, at: [f64; D], radius: f64) -> bool {
        (0..D).all(|axis| match self.wraps[axis] {
            true => radius <= 0.5 * self.size(axis),
            false => radius <= lesser(at[axis] - self.low[axis], self.high[axis] - at[axis]),
        })
    }

    fn wraps(&self) -> [bool; D] {
        self.wraps
    }
}
