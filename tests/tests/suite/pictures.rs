//! Generated images, and measures of point sets, that several suites use.

use bluegibbs::io::Image;
use bluegibbs::{Point, Settings, Stipple};
pub(crate) use bluegibbs_tests::pictures::{image, scene};

pub(crate) fn stipple(image: &Image, count: u64, settings: Settings) -> Vec<Point> {
    Stipple::new().count(count).settings(settings).points(image).unwrap()
}

/// Each point's distance to the nearest other.
pub(crate) fn nearest(points: &[Point]) -> Vec<f64> {
    let squared = |a: &Point, b: &Point| (a.x() - b.x()).powi(2) + (a.y() - b.y()).powi(2);
    let of = |(i, a)| {
        points
            .iter()
            .enumerate()
            .filter(|&(j, _)| i != j)
            .map(|(_, b)| squared(a, b))
            .fold(f64::INFINITY, f64::min)
            .sqrt()
    };
    points.iter().enumerate().map(of).collect()
}
