//! A least distance in the user's units, and what it takes to hold in the numbers that are written.

use bluegibbs_model::{Rect, require};

use crate::{Error, Result};

/// The points that a square of the least distance holds when they are packed.
pub(crate) const PACKING: f64 = 0.886;

/// Rounding two points to their decimals brings them less than this many sites nearer, if they lie
/// within the farthest site.
const ROUNDING: f64 = 0.011;
const FARTHEST_SITE: i64 = 1 << 40;

/// `distance` in sites of this pitch along each axis, with room for rounding.
pub(crate) fn in_sites(distance: f64, pitch: [f64; 2]) -> [f64; 2] {
    let margin = ROUNDING * pitch[0].max(pitch[1]);
    pitch.map(|pitch| (distance + margin) / pitch)
}

/// Refuses sites so far out that their coordinates are too coarse to keep a distance.
pub(crate) fn check_sites(sites: Rect) -> Result<()> {
    let farthest = [sites.left, sites.top, sites.right, sites.bottom]
        .map(i64::abs)
        .into_iter()
        .fold(0, i64::max);
    let name = "the distance from the origin in lattice sites";
    Ok(require(farthest <= FARTHEST_SITE, name, farthest, "at most 2^40 with a least distance")?)
}

/// The error for more points than fit.
pub(crate) fn too_many(wanted: f64, fitting: f64, distance: f64) -> Error {
    Error::Invalid(format!(
        "{wanted:.0} points do not fit a least distance of {distance}: about {:.0} do",
        fitting.floor()
    ))
}
