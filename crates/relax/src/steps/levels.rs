//! The target at halved resolutions, read no more finely than each level needs.

use std::ops::Range;

use bluegibbs_model::{Coarse, Density, Error, Grid, Pyramid, Rect};

/// The texels that are wanted of each level.
pub(super) type Wanted = [Rect; Pyramid::DEPTH as usize + 1];

/// The summed tone of some classes. Levels above the coarseness are cheap enough to build for a
/// whole window. The others are built only around the points that need them.
pub(super) struct Levels<'a> {
    pub(super) density: &'a dyn Density,
    pub(super) classes: Range<usize>,
    pub(super) coarseness: u32,
}

/// The level of the plain means that `level` is filtered from.
fn base(level: u32, coarseness: u32) -> u32 {
    level.saturating_sub(1).min(coarseness)
}

/// The variances along one axis, in sites², that those means and then the filters add.
pub(super) fn variances(level: u32, coarseness: u32) -> [f64; 2] {
    let base = base(level, coarseness);
    let square = f64::from(1u32 << (2 * base));
    [square / 12.0, square * Pyramid::variance(level - base)]
}

impl Levels<'_> {
    pub(super) fn is_broad(&self, level: u32) -> bool {
        level > self.coarseness
    }

    /// Builds the broad levels, for [`grid`](Self::grid) to find.
    pub(super) fn build_broad(&self, wanted: &Wanted, pyramid: &mut Pyramid) -> Result<(), Error> {
        let mut shifted = Wanted::default();
        let broad = &wanted[self.coarseness as usize + 1..];
        shifted[1..=broad.len()].copy_from_slice(broad);
        let means = Coarse { fine: self.density, level: self.coarseness };
        pyramid.build(&means, self.classes.clone(), &shifted)
    }

    /// Builds some texels of any one level.
    pub(super) fn build(
        &self,
        level: u32,
        texels: Rect,
        pyramid: &mut Pyramid,
    ) -> Result<(), Error> {
        let (mut wanted, base) = (Wanted::default(), base(level, self.coarseness));
        wanted[(level - base) as usize] = texels;
        pyramid.build(&Coarse { fine: self.density, level: base }, self.classes.clone(), &wanted)
    }

    /// A level that has been built in `pyramid`.
    pub(super) fn grid<'p>(&self, level: u32, pyramid: &'p Pyramid) -> &'p Grid {
        pyramid.level(level - base(level, self.coarseness))
    }
}
