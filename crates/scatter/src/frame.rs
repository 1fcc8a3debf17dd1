//! The integer coordinates in which neighbours are found.

use std::array::from_fn;

use bluegibbs_pairs::Vectors;

use crate::Error;
use crate::error::require;
use crate::vector::{Bounds, lesser, longest_side, minus};

/// The most units along a shape. Points may stray as far again beyond it.
const SPAN: f64 = (1 << 28) as f64;
/// The units in a spacing at which sums are quickest, and the most at which no force saturates.
const QUICKEST: f64 = 4000.0;
const WIDEST: f64 = (1 << 22) as f64;

/// Maps a shape's coordinates to whole *units*.
#[derive(Clone, Copy)]
pub(crate) struct Frame<const D: usize> {
    origin: [f64; D],
    /// The longest side of the shape.
    pub(crate) side: f64,
    /// Units in a length of 1.
    pub(crate) scale: f64,
    /// Zero along an axis that does not wrap.
    pub(crate) period: [f64; D],
    /// The axes that forces reach round. One that is shorter than a spacing would only multiply them.
    pub(crate) is_felt_round: [bool; D],
    /// None for the plain reference.
    pub(crate) vectors: Option<Vectors>,
}

impl<const D: usize> Frame<D> {
    /// For points with these finest and widest `spacings`.
    pub(crate) fn new(
        bounds: Bounds<D>,
        wraps: [bool; D],
        spacings: [f64; 2],
        vectors: Option<Vectors>,
    ) -> Result<Self, Error> {
        let (side, size) = (longest_side(bounds), minus(bounds[1], bounds[0]));
        // Squares of areas must neither overflow nor vanish.
        require!(
            (1e-50..=1e50).contains(&side),
            Shape,
            "the shape is {side:e} across, and must be from 1e-50 to 1e50"
        );
        let period = from_fn(|axis| if wraps[axis] { size[axis] } else { 0.0 });
        let frame =
            Self { origin: bounds[0], side, scale: 1.0, period, is_felt_round: wraps, vectors };
        Ok(frame.for_spacings(spacings))
    }

    /// The same space, for other spacings.
    pub(crate) fn for_spacings(self, spacings: [f64; 2]) -> Self {
        let [finest, widest] = spacings.map(|spacing| lesser(spacing, self.side));
        Self {
            scale: lesser(lesser(QUICKEST / finest, WIDEST / widest), SPAN / self.side),
            is_felt_round: self.period.map(|period| period > widest),
            ..self
        }
    }

    pub(crate) fn fix(&self, at: [f64; D]) -> [i32; D] {
        let units = |axis: usize| (at[axis] - self.origin[axis]) * self.scale;
        from_fn(|axis| units(axis).clamp(-SPAN, 2.0 * SPAN) as i32)
    }

    pub(crate) fn place(&self, at: [i32; D]) -> [f64; D] {
        let unit = self.scale.recip();
        from_fn(|axis| self.origin[axis] + (f64::from(at[axis]) + 0.5) * unit)
    }

    /// The same place within the first period.
    pub(crate) fn wrap(&self, at: [f64; D]) -> [f64; D] {
        from_fn(|axis| match self.period[axis] {
            0.0 => at[axis],
            period => at[axis] - period * ((at[axis] - self.origin[axis]) / period).floor(),
        })
    }

    /// The shortest way to `to` from `from`.
    pub(crate) fn way(&self, from: [f64; D], to: [f64; D]) -> [f64; D] {
        from_fn(|axis| {
            let (way, period) = (to[axis] - from[axis], self.period[axis]);
            let is_round = period > 0.0 && 2.0 * way.abs() > period;
            if is_round { way - period * libm::round(way / period) } else { way }
        })
    }
}
