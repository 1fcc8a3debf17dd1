//! The result of a run.

use crate::method::Point;

/// Points on a shape. Each slice has an entry for each point.
///
/// Unless their order is progressive, they come part by part, with near ones mostly together.
#[derive(Clone, Debug, PartialEq)]
pub struct Scattered<const D: usize> {
    positions: Vec<[f64; D]>,
    pieces: Vec<u32>,
    parts: Vec<u32>,
    classes: Vec<u8>,
}

impl<const D: usize> Scattered<D> {
    pub(crate) fn new(points: &[Point<D>]) -> Self {
        Self {
            positions: points.iter().map(|point| point.place.at.map(|x| x + 0.0)).collect(),
            pieces: points.iter().map(|point| point.place.piece).collect(),
            parts: points.iter().map(|point| point.part).collect(),
            classes: points.iter().map(|point| point.class).collect(),
        }
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// The coordinates, in the shape's own units.
    pub fn positions(&self) -> &[[f64; D]] {
        &self.positions
    }

    /// The coordinates alone.
    pub fn into_positions(self) -> Vec<[f64; D]> {
        self.positions
    }

    /// The shape's own number for what each point lies on. [`Mesh::foot`](crate::Mesh::foot) turns
    /// it into a face.
    pub fn pieces(&self) -> &[u32] {
        &self.pieces
    }

    /// The part that each point is in.
    pub fn parts(&self) -> &[u32] {
        &self.parts
    }

    /// The class of each point, which is 0 if there are no classes.
    pub fn classes(&self) -> &[u8] {
        &self.classes
    }
}
