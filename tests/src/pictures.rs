//! Generated images.

use bluegibbs::io::Image;

/// An image from the darkness, from 0 to 1, of each pixel.
pub fn image(width: u32, height: u32, darkness: impl Fn(f64, f64) -> f64) -> Image {
    let pixel =
        |index: u32| darkness(f64::from(index % width) + 0.5, f64::from(index / width) + 0.5);
    let grey = (0..width * height).map(|index| (65535.0 * (1.0 - pixel(index)) + 0.5) as u16);
    Image::from_gray(width, height, grey.collect()).unwrap()
}

/// On 200×160 pixels: a ramp, a black disc, a white hole, fine texture and a thin line.
pub fn scene(x: f64, y: f64) -> f64 {
    let within =
        |cx: f64, cy: f64, radius: f64| (x - cx) * (x - cx) + (y - cy) * (y - cy) < radius * radius;
    match () {
        () if (x - 1.2 * y).abs() < 0.7 || within(150.0, 45.0, 30.0) => 1.0,
        () if within(60.0, 115.0, 28.0) => 0.0,
        () if x > 120.0 && y > 100.0 => 0.15 + 0.1 * f64::from((x as u32 * 7 + y as u32 * 13) % 8),
        () => 0.03 + x / 300.0,
    }
}
