//! Distances between points, found by trying every pair.

use bluegibbs::Point;

/// Their positions.
pub fn places(points: &[Point]) -> Vec<[f64; 2]> {
    points.iter().map(|point| [point.x(), point.y()]).collect()
}

/// The shortest way between two places. An axis that does not wrap has an infinite period.
pub fn gap(a: [f64; 2], b: [f64; 2], periods: [f64; 2]) -> f64 {
    let [x, y] = [0, 1].map(|i| (a[i] - b[i]).abs().min(periods[i] - (a[i] - b[i]).abs()));
    (x * x + y * y).sqrt()
}

/// The distance of the closest pair, in a rectangle that `wraps` along some axes.
pub fn least_gap(places: &[[f64; 2]], size: [f64; 2], wraps: [bool; 2]) -> f64 {
    let periods = [0, 1].map(|axis| if wraps[axis] { size[axis] } else { f64::INFINITY });
    let nearest =
        |index: usize| places[..index].iter().map(move |&b| gap(places[index], b, periods));
    (0..places.len()).flat_map(nearest).fold(f64::INFINITY, f64::min)
}
