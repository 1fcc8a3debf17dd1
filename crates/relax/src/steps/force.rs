//! The parts of the force on a point.

use std::ops::Range;

/// The wide kernel is this many grades coarser.
pub(super) const WIDE_GRADES: u8 = 2;

/// The nominal density of the wide kernel, as a share of that of the ordinary one.
pub(super) const WIDE_DENSITY: f64 = 0.396_850_262_992_049_9;

/// Which neighbours a part of the force comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Force {
    #[default]
    All,
    /// Those of the point's own class, at that class's spacing.
    Class,
    /// All, through a wider kernel.
    Wide,
}

impl Force {
    /// The sets of classes, out of `classes`, whose points feel each other.
    pub(super) fn groups(self, classes: usize) -> impl Iterator<Item = Range<usize>> {
        let size = if self == Self::Class { 1 } else { classes };
        (0..classes).step_by(size).map(move |first| first..first + size)
    }

    /// How many grades coarser than a point's own its kernel is.
    pub(super) fn widening(self) -> u8 {
        if self == Self::Wide { WIDE_GRADES } else { 0 }
    }
}
