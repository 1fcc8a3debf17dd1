//! Ray-traces the project's sample picture: a still life with an armillary sphere.
//!
//! ```text
//! cargo run --release -p bluegibbs-io --example draw_sample -- docs/images/sample.png
//! ```

use std::error::Error;
use std::f64::consts::TAU;
use std::ops::{Add, Mul, Sub};

use bluegibbs_io::AtomicFile;

const WIDTH: u32 = 768;
const HEIGHT: u32 = 512;
const RAYS_PER_PIXEL: u32 = 512;

#[derive(Clone, Copy)]
struct Vector(f64, f64, f64);

const UP: Vector = Vector(0.0, 1.0, 0.0);
const WHITE: Vector = Vector(1.0, 1.0, 1.0);
const SUN: Vector = Vector(-0.68, 0.70, -0.22);

impl Vector {
    fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self(join(self.0, other.0), join(self.1, other.1), join(self.2, other.2))
    }

    fn dot(self, other: Self) -> f64 {
        self.0 * other.0 + self.1 * other.1 + self.2 * other.2
    }

    fn cross(self, Self(x, y, z): Self) -> Self {
        Self(self.1 * z - self.2 * y, self.2 * x - self.0 * z, self.0 * y - self.1 * x)
    }

    fn unit(self) -> Self {
        self * self.dot(self).sqrt().recip()
    }

    fn mix(self, other: Self, share: f64) -> Self {
        self + (other - self) * share
    }

    /// The point at `turn` on the unit circle around this direction.
    fn around(self, turn: f64) -> Self {
        let first = self.cross(Self(0.3, 0.1, 0.9)).unit();
        first * libm::cos(TAU * turn) + self.cross(first) * libm::sin(TAU * turn)
    }
}

impl Add for Vector {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.zip(other, f64::add)
    }
}

impl Sub for Vector {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.zip(other, f64::sub)
    }
}

impl Mul<f64> for Vector {
    type Output = Self;
    fn mul(self, factor: f64) -> Self {
        self.zip(WHITE, |value, _| value * factor)
    }
}

fn smooth_step(from: f64, to: f64, value: f64) -> f64 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// A sphere, or the band of it that lies within `half_width` of the equator around `axis`.
struct Shape {
    centre: Vector,
    radius: f64,
    axis: Vector,
    half_width: f64,
    gloss: f64,
    /// The colour at a height along the axis, from -1 to 1.
    color: fn(f64) -> Vector,
}

impl Shape {
    fn distance(&self, from: Vector, direction: Vector) -> Option<f64> {
        let offset = from - self.centre;
        let nearest = -offset.dot(direction);
        let square = nearest * nearest - offset.dot(offset) + self.radius * self.radius;
        let half = (square > 0.0).then(|| square.sqrt())?;
        let on_band = |t: f64| (offset + direction * t).dot(self.axis).abs() <= self.half_width;
        [nearest - half, nearest + half].into_iter().find(|&t| t > 1e-6 && on_band(t))
    }
}

fn still_life() -> Vec<Shape> {
    let ball = |centre, radius, axis: Vector, gloss, color| Shape {
        centre,
        radius,
        axis: axis.unit(),
        half_width: radius,
        gloss,
        color,
    };
    let heart = Vector(0.1, 1.5, 0.6);
    let ring = |radius, half_width, axis| Shape {
        half_width,
        ..ball(heart, radius, axis, 0.0, |_| Vector(0.07, 0.035, 0.014))
    };
    let stripes = |height: f64| {
        let dark = smooth_step(-0.1, 0.1, libm::cos(11.0 * libm::asin(height.clamp(-1.0, 1.0))));
        Vector(0.88, 0.86, 0.8).mix(Vector(0.01, 0.05, 0.2), dark)
    };
    let on_floor = |x, z, radius| Vector(x, radius, z);
    vec![
        ring(1.5, 0.075, Vector(0.42, 0.0, 1.0)),
        ring(1.47, 0.032, Vector(1.0, 0.0, -0.5)),
        ring(1.42, 0.085, Vector(0.36, 1.0, -0.22)),
        ring(1.18, 0.026, Vector(-0.75, 1.0, -0.45)),
        ring(0.98, 0.022, Vector(1.0, 0.45, 0.55)),
        ball(heart, 0.62, UP, 0.025, |_| Vector(0.78, 0.3, 0.02)),
        ball(on_floor(-1.95, -0.35, 0.8), 0.8, Vector(-0.55, 1.0, -0.5), 0.03, stripes),
        ball(on_floor(2.1, -0.3, 0.72), 0.72, UP, 0.035, |_| Vector(0.003, 0.075, 0.08)),
        ball(on_floor(0.85, -1.55, 0.4), 0.4, UP, 0.025, |_| Vector(0.6, 0.025, 0.02)),
        ball(on_floor(-0.62, -1.7, 0.29), 0.29, UP, 0.02, |_| Vector(0.8, 0.78, 0.74)),
    ]
}

/// A white surround, brightest around the sun.
fn sky(direction: Vector) -> Vector {
    WHITE * (0.55 + 14.0 * smooth_step(0.955, 0.975, direction.dot(SUN.unit())))
}

/// The light that comes back along a ray. `noise` holds four numbers from 0 to 1.
fn trace(
    scene: &[Shape],
    from: Vector,
    direction: Vector,
    noise: [f64; 4],
    bounces: u32,
) -> Vector {
    let first_hit = |from, direction| {
        let hits = scene.iter().filter_map(|shape| Some((shape.distance(from, direction)?, shape)));
        hits.min_by(|a, b| a.0.total_cmp(&b.0))
    };
    let (point, normal, color, gloss) = match first_hit(from, direction) {
        Some((distance, shape)) => {
            let point = from + direction * distance;
            let outward = (point - shape.centre).unit();
            let normal = outward * -outward.dot(direction).signum();
            (point, normal, (shape.color)(outward.dot(shape.axis)), shape.gloss)
        }
        None if direction.1 < 0.0 => (from - direction * (from.1 / direction.1), UP, WHITE, 0.0),
        None => return sky(direction),
    };
    let to_sun = (SUN.unit() + SUN.unit().around(noise[0]) * (0.13 * noise[1].sqrt())).unit();
    let sunlit = normal.dot(to_sun).max(0.0) * f64::from(first_hit(point, to_sun).is_none());
    let scattered = normal * (1.0 - noise[3]).sqrt() + normal.around(noise[2]) * noise[3].sqrt();
    let ambient = match first_hit(point, scattered) {
        Some((_, shape)) => (shape.color)(0.0) * 0.4,
        None if scattered.1 < 0.0 => WHITE * 0.6,
        None => WHITE,
    };
    let diffuse = color.zip(WHITE * (1.2 * sunlit) + ambient * 0.2, f64::mul);
    if gloss == 0.0 || bounces == 0 {
        return diffuse;
    }
    let facing = -normal.dot(direction);
    let reflected = trace(scene, point, direction + normal * (2.0 * facing), noise, bounces - 1);
    diffuse.mix(reflected, gloss + 0.15 * (1.0 - facing).powi(5))
}

fn pixel(scene: &[Shape], x: u32, y: u32) -> [u8; 3] {
    let eye = Vector(0.25, 3.5, -10.0);
    let forward = (Vector(0.25, 1.17, 0.0) - eye).unit();
    let right = UP.cross(forward).unit();
    let (mut sum, pitch) = (WHITE * 0.0, 0.63 / f64::from(WIDTH));
    for ray in 0..RAYS_PER_PIXEL {
        // Every pixel takes the same evenly spread samples, which leaves no grain.
        let [dx, dy, noise @ ..] = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0]
            .map(|n: f64| (f64::from(ray) * n.sqrt() + 0.5).fract());
        let across = (f64::from(x) + dx - f64::from(WIDTH / 2)) * pitch;
        let down = (f64::from(y) + dy - f64::from(HEIGHT / 2)) * pitch;
        let direction = (forward + right * across + right.cross(forward) * down).unit();
        sum = sum + trace(scene, eye, direction, noise, 2).zip(WHITE * 1.06, f64::min);
    }
    // A wash of blue at the top fades into the paper.
    let wash =
        0.8 * smooth_step(0.85, -0.35, (f64::from(y) + 0.12 * f64::from(x)) / f64::from(HEIGHT));
    let tint = WHITE.mix(Vector(0.35, 0.55, 0.8), wash);
    let Vector(red, green, blue) = (sum * f64::from(RAYS_PER_PIXEL).recip()).zip(tint, f64::mul);
    [red, green, blue].map(|light| (255.0 * libm::pow(light, 1.0 / 2.2)).round() as u8)
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: draw_sample OUT.png")?;
    let mut file = AtomicFile::create(path)?;
    let scene = still_life();
    let pixels: Vec<_> =
        (0..WIDTH * HEIGHT).map(|at| pixel(&scene, at % WIDTH, at / WIDTH)).collect();
    let mut encoder = png::Encoder::new(&mut file, WIDTH, HEIGHT);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    writer.finish()?;
    Ok(file.commit()?)
}
