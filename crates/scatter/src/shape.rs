//! What the method needs to know of a shape.

use crate::Lumps;
use crate::vector::{dot, moved, scaled, unit};

/// Something to scatter points over, in a space of `D` dimensions, which is 2 or 3.
///
/// A shape has one or more *parts*. Each gets its own count, and its points never leave it, though
/// they keep clear of those of other parts. Its *density* is 1 where a part is densest.
///
/// ```
/// use bluegibbs_scatter::{Amount, Lumps, Place, Scatter, Shape};
///
/// /// The unit circle.
/// struct Ring;
///
/// impl Shape<2> for Ring {
///     fn dimension(&self) -> usize {
///         1
///     }
///     fn bounds(&self, _part: usize) -> [[f64; 2]; 2] {
///         [[-1.0; 2], [1.0; 2]]
///     }
///     fn mass(&self, _part: usize) -> f64 {
///         std::f64::consts::TAU
///     }
///     fn cut(&self, part: usize, lumps: &mut Lumps<2>) {
///         let count = (self.mass(part) / lumps.side()).ceil();
///         let arc = self.mass(part) / count;
///         for angle in (0..count as u64).map(|index| index as f64 * arc) {
///             lumps.add([angle.cos(), angle.sin()], arc, 0);
///         }
///     }
///     fn nearest(&self, _part: usize, [x, y]: [f64; 2], _piece: u32) -> Option<Place<2>> {
///         let radius = x.hypot(y);
///         (radius > 0.0).then(|| Place::new([x / radius, y / radius]).along([-y, x]))
///     }
/// }
///
/// let points = Scatter::new(Amount::Points(40)).over(&Ring)?;
/// assert!(points.positions().iter().all(|[x, y]| (x.hypot(*y) - 1.0).abs() < 1e-12));
/// # Ok::<(), bluegibbs_scatter::Error>(())
/// ```
pub trait Shape<const D: usize>: Sync {
    /// 1 for lines, 2 for surfaces and areas, 3 for volumes.
    fn dimension(&self) -> usize;

    /// The number of parts.
    fn parts(&self) -> usize {
        1
    }

    /// The least and the greatest corner of a box around a part. Not asked of a part without mass.
    fn bounds(&self, part: usize) -> [[f64; D]; 2];

    /// A part's length, area or volume, weighted by the density.
    fn mass(&self, part: usize) -> f64;

    /// Cuts a part into pieces no wider than [`Lumps::side`], and adds each to `lumps`. Random
    /// samples will not do: their noise would become the result's.
    fn cut(&self, part: usize, lumps: &mut Lumps<D>);

    /// The place on a part that is nearest to `at`, or nearly so. `piece` is that of a lump or a
    /// place close by, from which a search may start. With `None` a point stays where it last was.
    fn nearest(&self, part: usize, at: [f64; D], piece: u32) -> Option<Place<D>>;

    /// Whether a part is sure to fill the ball around `at`, a place on it, at density 1 and without
    /// an edge or another part. It only saves time, and most of all in volumes.
    fn is_even(&self, part: usize, at: [f64; D], radius: f64) -> bool {
        let _ = (part, at, radius);
        false
    }

    /// The axes along which space repeats, from one side of the shape's bounds to the other.
    fn wraps(&self) -> [bool; D] {
        [false; D]
    }
}

/// A place on a shape, and the ways in which a point can move from there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Place<const D: usize> {
    pub(crate) at: [f64; D],
    pub(crate) piece: u32,
    /// A tangent, a normal, or zero.
    direction: [f32; D],
    is_tangent: bool,
}

impl<const D: usize> Place<D> {
    /// A place from which a point may move in any direction.
    pub fn new(at: [f64; D]) -> Self {
        Self { at, piece: 0, direction: [0.0; D], is_tangent: false }
    }

    /// A point moves only across this normal, which may have any length.
    pub fn across(self, normal: [f64; D]) -> Self {
        Self { direction: unit(normal).map(|x| x as f32), is_tangent: false, ..self }
    }

    /// A point moves only along this tangent, which may have any length.
    pub fn along(self, tangent: [f64; D]) -> Self {
        Self { is_tangent: true, ..self.across(tangent) }
    }

    /// The shape's own number for what lies here, such as a triangle.
    pub fn on_piece(self, piece: u32) -> Self {
        Self { piece, ..self }
    }

    /// The coordinates.
    pub fn position(&self) -> [f64; D] {
        self.at
    }

    /// The number given to [`on_piece`](Self::on_piece), or 0.
    pub fn piece(&self) -> u32 {
        self.piece
    }

    /// What is left of a move that may not leave the shape.
    pub(crate) fn allow(&self, way: [f64; D]) -> [f64; D] {
        let direction = self.direction.map(f64::from);
        let share = dot(way, direction);
        if self.is_tangent { scaled(direction, share) } else { moved(way, direction, -share) }
    }
}
