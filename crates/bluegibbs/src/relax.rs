//! Evens out points that came from elsewhere.

use bluegibbs_relax::Relaxation;

use crate::{Boundary, Error, Quality, Result};

/// Moves `points` in a rectangle of this `size` until they are even, and returns them in the same
/// order. Periodic edges wrap, and any other is a wall.
///
/// ```
/// use bluegibbs::{Boundary, Quality, relax};
///
/// let even = relax(&[[0.5, 0.5], [0.51, 0.5]], [1.0, 1.0], Boundary::Periodic, Quality::Good)?;
/// assert!((even[0][0] - even[1][0]).hypot(even[0][1] - even[1][1]) > 0.3);
/// # Ok::<(), bluegibbs::Error>(())
/// ```
pub fn relax(
    points: &[[f64; 2]],
    size: [f64; 2],
    boundary: Boundary,
    quality: Quality,
) -> Result<Vec<[f64; 2]>> {
    relax_while(points, size, boundary, quality, || true)
}

/// Like [`relax`], but once `goes_on` returns false it begins no further pass.
#[doc(hidden)]
pub fn relax_while(
    points: &[[f64; 2]],
    size: [f64; 2],
    boundary: Boundary,
    quality: Quality,
    goes_on: impl Fn() -> bool,
) -> Result<Vec<[f64; 2]>> {
    let relaxation = match quality {
        Quality::Good => Relaxation::good(),
        Quality::Best => Relaxation::best(),
        Quality::Gibbs => return Err(Error::Invalid("the quality gibbs does not relax".into())),
    };
    Ok(bluegibbs_relax::relax_while(points, size, boundary.of_lattice(), relaxation, goes_on)?)
}
