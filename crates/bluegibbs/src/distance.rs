//! A least distance in the user's units, and what it takes to hold in the numbers that are written.

use bluegibbs_engine::Sieve;
use bluegibbs_model::{Rect, require};

use crate::frame::Frame;
use crate::{Boundary, Error, Result};

/// The points that a square of the least distance holds when they are packed.
pub(crate) const PACKING: f64 = 0.886;

/// Rounding two points to their decimals brings them less than this many sites nearer, if they lie
/// within the farthest site.
const ROUNDING: f64 = 0.011;
const FARTHEST_SITE: i64 = 1 << 40;

/// Up to this many points, a run that loses some is always tried without the stage that spaces
/// them. Among more, one that needs no spacing loses hardly any.
pub(crate) const MOST_UNSPACED: f64 = 2000.0;

/// The most sites that a distance counts as across a strip.
const ACROSS_STRIP: f64 = 12.0;

/// `distance` in sites of this pitch along each axis, with room for rounding.
pub(crate) fn in_sites(distance: f64, pitch: [f64; 2]) -> [f64; 2] {
    let margin = ROUNDING * pitch[0].max(pitch[1]);
    pitch.map(|pitch| (distance + margin) / pitch)
}

/// Like [`in_sites`], on a lattice that may be a strip far narrower than the distance. Across it, no
/// more than [`ACROSS_STRIP`] are counted, and the distance along it makes up for that.
pub(crate) fn on_lattice(distance: f64, pitch: [f64; 2], sites: Rect) -> [f64; 2] {
    let mut distances = in_sites(distance, pitch);
    for (axis, side) in [sites.width(), sites.height()].into_iter().enumerate() {
        let share = side as f64 / ACROSS_STRIP;
        if distances[axis] > ACROSS_STRIP && side <= 2 {
            distances[axis] = ACROSS_STRIP;
            distances[1 - axis] /= (1.0 - share * share).sqrt();
            break;
        }
    }
    distances
}

/// The sieve for points that reach it within `straying` of their sites, in the output's units.
pub(crate) fn sieve(distance: f64, frame: &Frame, boundary: Boundary, straying: f64) -> Sieve {
    let (wraps, apart) = (boundary.of_lattice().wraps(), straying + Sieve::STEP * distance);
    Sieve {
        // A reader's own arithmetic must not find the points nearer.
        distance: distance * (1.0 + 1e-6),
        places: frame.places(),
        periods: [0, 1].map(|axis| wraps[axis].then_some(frame.area.size[axis])),
        rows: ((2.0 * apart + distance) / frame.pitch[1] + 2.0) as i64,
        cell: (2.0 * distance).max(2.0 * frame.pitch[0].max(frame.pitch[1])),
    }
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
