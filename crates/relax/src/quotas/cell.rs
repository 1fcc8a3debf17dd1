//! The unit in which points are counted.

use bluegibbs_model::Rect;

/// A rectangle and the number of points of each class that it must hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cell {
    pub(super) rect: Rect,
    pub(super) quotas: Vec<u64>,
    /// Its points come from a lattice whose sites are 2 to this power wide.
    pub(super) coarseness: u32,
    /// Random bits for seating them, the same in every lap of a torus.
    pub(super) key: u64,
}

impl Cell {
    /// Its sites.
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// The number of points that it must hold, of all classes.
    pub fn quota(&self) -> u64 {
        self.quotas.iter().sum()
    }
}
