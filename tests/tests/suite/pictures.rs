//! Generated images, and measures of point sets, that several suites use.

use bluegibbs::io::Image;
use bluegibbs::{Point, Settings, Stipple};

/// An image from the darkness, from 0 to 1, of each pixel.
pub(crate) fn image(width: u32, height: u32, darkness: impl Fn(f64, f64) -> f64) -> Image {
    let pixel =
        |index: u32| darkness(f64::from(index % width) + 0.5, f64::from(index / width) + 0.5);
    let grey = (0..width * height).map(|index| (65535.0 * (1.0 - pixel(index)) + 0.5) as u16);
    Image::from_gray(width, height, grey.collect()).unwrap()
}

/// On 200×160 pixels: a ramp, a black disc, a white hole, fine texture and a thin line.
pub(crate) fn scene(x: f64, y: f64) -> f64 {
    let within =
        |cx: f64, cy: f64, radius: f64| (x - cx) * (x - cx) + (y - cy) * (y - cy) < radius * radius;
    match () {
        () if (x - 1.2 * y).abs() < 0.7 || within(150.0, 45.0, 30.0) => 1.0,
        () if within(60.0, 115.0, 28.0) => 0.0,
        () if x > 120.0 && y > 100.0 => 0.15 + 0.1 * f64::from((x as u32 * 7 + y as u32 * 13) % 8),
        () => 0.03 + x / 300.0,
    }
}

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
