//! The target at halved resolutions, read no more finely than each level needs.

use std::ops::Range;

use bluegibbs_model::{Coarse, Density, Error, Grid, Pyramid, Rect};

/// The texels that are wanted of each level.
pub(super) type Wanted = [Rect; Pyramid::DEPTH as usize + 1];

/// The summed tone of some classes. The *broad* levels, above the coarseness, are cheap enough to
/// build for a whole window. The others are built only around the points that need them.
pub(super) struct Levels<'a> {
    pub(super) density: &'a dyn Density,
    pub(super) classes: Range<usize>,
    pub(super) coarseness: u32,
    pub(super) broad: Pyramid,
    pub(super) piece: Pyramid,
}

/// The variances along one axis, in sites², of the plain means that a level is filtered from, and
/// of the filters.
pub(super) fn variances(level: u32, coarseness: u32) -> [f64; 2] {
    let base = level.saturating_sub(1).min(coarseness);
    let square = f64::from(1u32 << (2 * base));
    [square / 12.0, square * Pyramid::variance(level - base)]
}

impl Levels<'_> {
    pub(super) fn build_broad(&mut self, wanted: &Wanted) -> Result<(), Error> {
        let (mut shifted, broad) = (Wanted::default(), &wanted[self.coarseness as usize + 1..]);
        shifted[1..=broad.len()].copy_from_slice(broad);
        let means = Coarse { fine: self.density, level: self.coarseness };
        self.broad.build(&means, self.classes.clone(), &shifted)
    }

    /// A broad level that has been built.
    pub(super) fn broad(&self, level: u32) -> &Grid {
        self.broad.level(level - self.coarseness)
    }

    /// Builds some texels of any one level.
    pub(super) fn piece(&mut self, level: u32, texels: Rect) -> Result<&Grid, Error> {
        let (mut wanted, base) = (Wanted::default(), level.saturating_sub(1).min(self.coarseness));
        wanted[(level - base) as usize] = texels;
        let means = Coarse { fine: self.density, level: base };
        self.piece.build(&means, self.classes.clone(), &wanted)?;
        Ok(self.piece.level(level - base))
    }
}
