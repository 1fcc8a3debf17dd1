//! Sound polygons, made of any rings.

use i_overlay::core::fill_rule::FillRule as Fill;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::overlay::FloatOverlay;

use crate::edges::Edges;
use crate::path::{Bounds, Path, bounds_of, longest_side, signed_area};

/// How far an overlay may move an edge, as a share of the size of its rings. It rounds to 29 bits.
const ROUNDING: f64 = 1e-8;
/// A ring with a larger coordinate is dropped, since products of them must not overflow.
const FARTHEST: f64 = 1e50;

/// What rings enclose where they nest or cross.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FillRule {
    /// What they wind around, in sum.
    NonZero,
    /// What lies within an odd number of them.
    EvenOdd,
}

/// A part of the plane, bounded by rings that do not cross. It may have holes and islands, or be empty.
///
/// Rings with a coordinate that is not a number, or is beyond 10⁵⁰, enclose nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Region {
    /// The inside is on their left.
    pub(crate) rings: Vec<Path>,
    /// How far they may lie from the outline that was meant.
    pub(crate) slack: f64,
    pub(crate) was_mended: bool,
}

impl Region {
    /// The rectangle between a least and a greatest corner.
    pub fn rectangle([low, high]: Bounds) -> Self {
        Self::from_polygons(vec![vec![vec![low, [high[0], low[1]], high, [low[0], high[1]]]]])
    }

    /// What the rings enclose by this rule.
    pub fn filled(rings: Vec<Path>, rule: FillRule) -> Self {
        let fill = if rule == FillRule::NonZero { Fill::NonZero } else { Fill::EvenOdd };
        Self::default().overlaid(&tidied(rings), &[], OverlayRule::Subject, fill)
    }

    /// The union of polygons, each an outer ring and then its holes. Rings may run either way, and
    /// may cross themselves and each other.
    pub fn from_polygons(polygons: Vec<Vec<Path>>) -> Self {
        let (mut rings, mut counts) = (Vec::new(), Vec::new());
        for mut polygon in polygons {
            if polygon.first_mut().is_some_and(tidy) {
                let start = rings.len();
                rings.extend(tidied(polygon));
                (start..rings.len()).for_each(|ring| orient(&mut rings[ring], ring > start));
                counts.push(rings.len() - start);
            }
        }
        let is_hole = counts.iter().flat_map(|&count| (0..count).map(|ring| i32::from(ring > 0)));
        if depths(&rings).is_some_and(|depths| depths.into_iter().eq(is_hole)) {
            return Self { rings, ..Self::default() };
        }
        let mut rest = &rings[..];
        let polygon = |&count: &usize| {
            let (outer, holes) = rest.split_off(..count).unwrap_or_default().split_at(1);
            Self::default().overlaid(outer, holes, OverlayRule::Difference, Fill::NonZero)
        };
        Self::union(counts.iter().map(polygon)).mending(&rings)
    }

    /// Polygons whose rings come in any order, as in a Shapefile: a ring within another is its hole.
    /// Where rings cross, those that run the same way are united.
    pub fn from_rings(rings: Vec<Path>) -> Self {
        let mut rings = tidied(rings);
        let Some(depths) = depths(&rings) else {
            return Self::filled(rings.clone(), FillRule::NonZero).mending(&rings);
        };
        rings.iter_mut().zip(depths).for_each(|(ring, depth)| orient(ring, depth % 2 != 0));
        Self { rings, ..Self::default() }
    }

    /// What lies in any of the regions.
    pub fn union(regions: impl IntoIterator<Item = Self>) -> Self {
        let (mut all, mut count) = (Self::default(), 0);
        for region in regions {
            all.slack = all.slack.max(region.slack);
            all.was_mended |= region.was_mended;
            count += usize::from(!region.is_empty());
            all.rings.extend(region.rings);
        }
        if count > 1 {
            all.overlaid(&all.rings, &[], OverlayRule::Subject, Fill::NonZero)
        } else {
            all
        }
    }

    /// What lies in this region but not in the other.
    pub fn minus(&self, other: &Self) -> Self {
        self.combined(other, OverlayRule::Difference)
    }

    /// What lies in both.
    pub fn within(&self, other: &Self) -> Self {
        self.combined(other, OverlayRule::Intersect)
    }

    /// Says that the rings stand for curves, and stray from them by up to `distance`. Points and
    /// insets then keep that much further in.
    pub fn uncertain_by(self, distance: f64) -> Self {
        Self { slack: self.slack + distance, ..self }
    }

    /// The rings, with the inside on their left if y points up. None repeats its first vertex.
    pub fn rings(&self) -> &[Path] {
        &self.rings
    }

    /// Whether it has no area.
    pub fn is_empty(&self) -> bool {
        self.rings.is_empty()
    }

    /// The area, in the units of its coordinates.
    pub fn area(&self) -> f64 {
        total_area(&self.rings)
    }

    /// Whether the rings that it was made of crossed or overlapped, so that their areas did not add up.
    pub fn was_mended(&self) -> bool {
        self.was_mended
    }

    fn mending(self, rings: &[Path]) -> Self {
        let (before, after) = (total_area(rings).abs(), self.area());
        Self { was_mended: (before - after).abs() > 1e-6 * after, ..self }
    }

    fn combined(&self, other: &Self, rule: OverlayRule) -> Self {
        let region = self.overlaid(&self.rings, &other.rings, rule, Fill::NonZero);
        region.uncertain_by((other.slack - self.slack).max(0.0))
    }

    /// A region with the history of this one, and new rings.
    pub(crate) fn overlaid(
        &self,
        rings: &[Path],
        others: &[Path],
        rule: OverlayRule,
        fill: Fill,
    ) -> Self {
        let size = longest_side(bounds_of(rings.iter().chain(others).flatten()));
        if rings.is_empty() || !(FARTHEST.recip()..=8.0 * FARTHEST).contains(&size) {
            return Self { rings: Vec::new(), ..*self };
        }
        let shapes = FloatOverlay::with_subj_and_clip(rings, others).overlay(rule, fill);
        let rings = tidied(shapes.into_iter().flatten().collect());
        Self { rings, slack: self.slack + ROUNDING * size, ..*self }
    }
}

fn total_area(rings: &[Path]) -> f64 {
    rings.iter().fold(0.0, |sum, ring| sum + signed_area(ring))
}

/// Drops repeated vertices, and says whether a ring is left.
pub(crate) fn tidy(ring: &mut Path) -> bool {
    ring.dedup();
    if ring.len() > 1 && ring.first() == ring.last() {
        ring.pop();
    }
    ring.len() > 2 && ring.as_flattened().iter().all(|x| x.abs() <= FARTHEST)
}

fn tidied(mut rings: Vec<Path>) -> Vec<Path> {
    rings.retain_mut(tidy);
    rings
}

fn orient(ring: &mut Path, is_hole: bool) {
    if (signed_area(ring) < 0.0) != is_hole {
        ring.reverse();
    }
}

/// How often the other rings wind around each, unless some touch or are flat. This spares sound
/// polygons the time and the rounding of an overlay.
fn depths(rings: &[Path]) -> Option<Vec<i32>> {
    let edges = Edges::of_rings(rings);
    let is_sound = rings.iter().all(|ring| signed_area(ring) != 0.0) && !edges.touch();
    let depth = |ring: usize| edges.winding(rings[ring][0], f64::INFINITY, Some(ring));
    is_sound.then(|| (0..rings.len()).map(depth).collect())
}
