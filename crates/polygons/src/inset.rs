//! Shrinks a region.
//!
//! Each edge sweeps a band inwards, and each reflex corner a fan. A ring that runs along the far side
//! of those, and back through the vertex at other corners, winds once less around all that they cover.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;

use crate::Region;
use crate::path::{
    Path, Xy, bounds_of, cross, dot, left, longest_side, minus, moved, signed_area, stretched,
    thinned, unit,
};
use crate::region::tidy;

/// The cosine of the widest step of a fan, whose corners then reach 0.13% too far.
const STEP_COSINE: f64 = 0.995;
/// Detail below this share of the inset is dropped first, and the inset grows by as much.
pub(crate) const DETAIL: f64 = 0.005;

impl Region {
    /// What lies at least `distance` inside. It may lose 1% of that distance more.
    pub fn inset(&self, distance: f64) -> Self {
        if distance.is_nan() || distance <= 0.0 {
            return self.clone();
        }
        // Anything wider leaves nothing too, and would cost the overlay its precision.
        let distance = distance.min(longest_side(bounds_of(self.rings.iter().flatten())));
        let outline = self.coarse(DETAIL * distance);
        outline.shrunk(|_| [distance + outline.slack; 2])
    }

    /// Rings with fewer vertices, which may then cross.
    pub(crate) fn coarse(&self, tolerance: f64) -> Self {
        let mut worst = 0.0_f64;
        let thin = |ring: &Path| {
            let (mut thin, error) = thinned(&[ring, &ring[..1]].concat(), tolerance);
            // A tiny hole must stay a hole.
            if !tidy(&mut thin) || signed_area(&thin) / signed_area(ring) < 0.5 {
                return ring.clone();
            }
            worst = worst.max(error);
            thin
        };
        Self { rings: self.rings.iter().map(thin).collect(), ..*self }.uncertain_by(worst)
    }

    /// Takes away an ellipse around every place on the rings. `radii` must include the slack.
    pub(crate) fn shrunk(&self, radii: impl Fn(Xy) -> Xy) -> Self {
        let rings: Vec<_> = self.rings.iter().map(|ring| offset(ring, &radii)).collect();
        let exact = Self { was_mended: self.was_mended, ..Self::default() };
        exact.overlaid(&rings, &[], OverlayRule::Subject, FillRule::Positive)
    }
}

fn offset(ring: &[Xy], radii: impl Fn(Xy) -> Xy) -> Path {
    let mut out = Vec::with_capacity(3 * ring.len());
    for (index, &at) in ring.iter().enumerate() {
        let [before, after] = [ring.len() - 1, 1].map(|step| ring[(index + step) % ring.len()]);
        let radii = radii(at);
        let ways = [minus(at, before), minus(after, at)];
        let [arriving, leaving] = ways.map(|way| unit(stretched(way, radii.map(f64::recip))));
        let mut add = |way: Xy| out.push(moved(at, stretched(way, radii), 1.0));
        add(left(arriving));
        let turn = cross(arriving, leaving);
        if turn > 0.0 {
            add([0.0; 2]);
        } else if turn < 0.0 || dot(arriving, leaving) < 0.0 {
            fan(left(arriving), left(leaving), &mut add);
        }
        add(left(leaving));
    }
    out
}

/// The corners of a polygon around the unit circle, from one direction to another on its right.
fn fan(from: Xy, to: Xy, add: &mut impl FnMut(Xy)) {
    let (sum, cosine) = (moved(from, to, 1.0), dot(from, to));
    if cosine >= STEP_COSINE {
        return add(sum.map(|x| x / (1.0 + cosine)));
    }
    // Both terms point the same way, and one of them is long.
    let middle = unit(moved(sum, left(minus(to, from)), 1.0));
    fan(from, middle, add);
    fan(middle, to, add);
}
