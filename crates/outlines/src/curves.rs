//! Bézier curves, as straight edges.

use crate::Path;

type Xy = [f64; 2];

/// A curve far larger than its drawing gets no more edges than this.
const MOST_EDGES: f64 = 4096.0;

/// Extends a path by the curve that starts at its end and has these further control points, with
/// edges that stray by `tolerance` at most. Gives the largest second difference of the points.
pub(crate) fn extend(path: &mut Path, controls: &[Xy], tolerance: f64) -> f64 {
    let (mut points, degree) = ([path.last().copied().unwrap_or(controls[0]); 4], controls.len());
    points[1..=degree].copy_from_slice(controls);
    let bend = |three: &[Xy]| {
        let [x, y] = [0, 1].map(|axis| three[0][axis] - 2.0 * three[1][axis] + three[2][axis]);
        (x * x + y * y).sqrt()
    };
    let bend = points[..=degree].windows(3).map(bend).fold(0.0, f64::max);
    // Wang's bound.
    let edges =
        ((degree * (degree - 1)) as f64 * bend / (8.0 * tolerance)).sqrt().ceil().min(MOST_EDGES);
    for step in 1..edges as u32 {
        let (share, mut points) = (f64::from(step) / edges, points);
        for index in (0..degree).rev().flat_map(|last| 0..=last) {
            let (from, to) = (points[index], points[index + 1]);
            points[index] = [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
        }
        path.push(points[0]);
    }
    path.push(points[degree]);
    bend
}
