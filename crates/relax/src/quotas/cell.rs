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

/// The parts of `rect` before and after a column, for axis 0, or a row.
#[inline(always)]
pub(super) fn halves(rect: Rect, axis: usize, cut: i64) -> [Rect; 2] {
    match axis {
        0 => [Rect { right: cut, ..rect }, Rect { left: cut, ..rect }],
        _ => [Rect { bottom: cut, ..rect }, Rect { top: cut, ..rect }],
    }
}

/// The first column, for axis 0, or row of `rect`, and the end of them.
#[inline(always)]
pub(super) fn span(rect: Rect, axis: usize) -> (i64, i64) {
    if axis == 0 { (rect.left, rect.right) } else { (rect.top, rect.bottom) }
}
