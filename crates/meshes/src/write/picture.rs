//! A picture to look at: the points as shaded balls, on their model if they have one.

use std::array::from_fn;
use std::io::Write;

use crate::{Error, Model, Table};

/// The longer side of the picture, and the samples along each side of a pixel.
const SIDE: usize = 1200;
const FINER: usize = 2;
const MARGIN: f64 = 0.03;
/// Rightwards, upwards and towards the eye, from a model whose second axis is up.
const OBLIQUE: [[f64; 3]; 3] = [[0.8, 0.0, -0.6], [-0.231, 0.923, -0.308], [0.554, 0.385, 0.738]];
const LIGHT: [f64; 3] = [-0.36, 0.48, 0.8];
const INK: [f64; 3] = [0.1, 0.25, 0.5];

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The least and the greatest of some places, leaving out this share at each end.
fn bounds(places: &[[f64; 3]], share: f64) -> [[f64; 3]; 2] {
    let ends: [[f64; 2]; 3] = from_fn(|axis| {
        let mut values: Vec<f64> = places.iter().map(|at| at[axis]).collect();
        let (spare, last) =
            ((share * values.len() as f64) as usize, values.len().saturating_sub(1));
        [spare, last - spare].map(|rank| {
            if values.is_empty() {
                0.0
            } else {
                *values.select_nth_unstable_by(rank, f64::total_cmp).1
            }
        })
    });
    [0, 1].map(|end| ends.map(|ends| ends[end]))
}

struct Canvas {
    size: [usize; 2],
    colours: Vec<[u8; 3]>,
    /// Nearer is greater.
    depths: Vec<f32>,
}

impl Canvas {
    /// Visits the samples of a box, and paints those for which `shade` has a depth in front.
    fn fill(
        &mut self,
        [low, high]: [[f64; 2]; 2],
        shade: impl Fn([f64; 2]) -> Option<(f64, [f64; 3])>,
    ) {
        let span = |axis: usize| {
            (low[axis] + 0.5) as usize..((high[axis] + 0.5) as usize).min(self.size[axis])
        };
        for (x, y) in span(1).flat_map(|y| span(0).map(move |x| (x, y))).collect::<Vec<_>>() {
            let at = y * self.size[0] + x;
            if let Some((depth, colour)) =
                shade([x as f64 + 0.5, y as f64 + 0.5]).filter(|it| it.0 as f32 > self.depths[at])
            {
                (self.depths[at], self.colours[at]) =
                    (depth as f32, colour.map(|x| (255.0 * x) as u8));
            }
        }
    }

    fn triangle(&mut self, [a, b, c]: [[f64; 3]; 3]) {
        let (u, v): ([f64; 3], [f64; 3]) =
            (from_fn(|axis| b[axis] - a[axis]), from_fn(|axis| c[axis] - a[axis]));
        let normal =
            [u[1] * v[2] - u[2] * v[1], u[0] * v[2] - u[2] * v[0], u[0] * v[1] - u[1] * v[0]];
        let grey = 0.62
            + 0.33
                * (dot(normal, LIGHT) * normal[2].signum() / dot(normal, normal).sqrt()).max(0.0);
        let corners =
            [f64::min, f64::max].map(|pick| from_fn(|axis| pick(a[axis], pick(b[axis], c[axis]))));
        self.fill(corners, |[x, y]| {
            let (x, y) = (x - a[0], y - a[1]);
            let (s, t) = ((x * v[1] - y * v[0]) / normal[2], (y * u[0] - x * u[1]) / normal[2]);
            (s >= 0.0 && t >= 0.0 && s + t <= 1.0).then(|| (a[2] + s * u[2] + t * v[2], [grey; 3]))
        });
    }

    fn ball(&mut self, centre: [f64; 3], radius: f64, colour: [f64; 3], haze: f64) {
        self.fill([-radius, radius].map(|way| [centre[0] + way, centre[1] + way]), |[x, y]| {
            let (x, y) = ((x - centre[0]) / radius, (centre[1] - y) / radius);
            let z = Some(1.0 - x * x - y * y).filter(|&square| square > 0.0)?.sqrt();
            let light = 0.45 + 0.55 * dot([x, y, z], LIGHT).max(0.0);
            Some((centre[2] + radius * z, colour.map(|own| haze + (1.0 - haze) * light * own)))
        });
    }

    fn encode(&self, out: &mut dyn Write) -> Result<(), png::EncodingError> {
        let [width, height] = self.size.map(|side| side / FINER);
        let pixel = |at: usize| -> [u8; 3] {
            let first = FINER * (at / width * self.size[0] + at % width);
            let samples = (0..FINER * FINER)
                .map(|it| self.colours[first + it / FINER * self.size[0] + it % FINER]);
            from_fn(|channel| {
                (samples.clone().map(|rgb| usize::from(rgb[channel])).sum::<usize>()
                    / (FINER * FINER)) as u8
            })
        };
        let mut encoder = png::Encoder::new(out, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        encoder
            .write_header()?
            .write_image_data(&Vec::from_iter((0..width * height).flat_map(pixel)))
    }
}

impl Table {
    /// Writes a PNG picture of the points, on the model that they lie on if there is one.
    ///
    /// # Errors
    /// `out` fails.
    pub fn draw(&self, model: Option<&Model>, out: &mut dyn Write) -> Result<(), Error> {
        let axes = ["x", "y", "z"]
            .map(|name| self.numbers(name).filter(|_| name != "z" || self.axes == 3));
        let points: Vec<[f64; 3]> = (0..self.rows)
            .map(|row| axes.each_ref().map(|axis| axis.as_ref().map_or(0.0, |it| it[row])))
            .collect();
        let corners = model.map(|model| {
            Vec::from_iter(model.faces.as_flattened().iter().map(|&at| model.vertices[at as usize]))
        });
        // A few strays must not shrink a cloud to a speck.
        let (subject, strays) = corners.as_ref().map_or((&points, 0.002), |corners| (corners, 0.0));
        let [low, high] = bounds(subject, strays);
        let sides: [f64; 3] = from_fn(|axis| high[axis] - low[axis]);
        let view = match (0..3).rev().find(|&axis| sides[axis] <= 0.02 * dot(sides, sides).sqrt()) {
            Some(flat) => [[1, 2, 0], [0, 2, 1], [0, 1, 2]][flat]
                .map(|axis| from_fn(|it| f64::from(it == axis))),
            None if model.is_none_or(|model| model.is_z_up) => {
                OBLIQUE.map(|[x, up, near]| [x, -near, up])
            }
            None => OBLIQUE,
        };
        let turned = |at: &[f64; 3]| view.map(|way| dot(way, from_fn(|axis| at[axis] - low[axis])));
        let [low, high] = bounds(&Vec::from_iter(subject.iter().map(turned)), strays);
        let longer = (high[0] - low[0]).max(high[1] - low[1]).max(1e-300);
        let (border, full) =
            ((MARGIN + 25.0 * strays) * (SIDE * FINER) as f64, (SIDE * FINER) as f64);
        let scale = (full - 2.0 * border) / longer;
        let size = [0, 1].map(|axis| {
            FINER
                * (((high[axis] - low[axis]) * scale + 2.0 * border) / FINER as f64).round()
                    as usize
        });
        let seen = |at: &[f64; 3]| {
            let [x, y, z] = turned(at);
            [border + (x - low[0]) * scale, border + (high[1] - y) * scale, (z - low[2]) * scale]
        };

        let mut canvas = Canvas {
            size,
            colours: vec![[255; 3]; size[0] * size[1]],
            depths: vec![f32::MIN; size[0] * size[1]],
        };
        corners
            .iter()
            .flat_map(|corners| corners.as_chunks().0)
            .for_each(|face: &[_; 3]| canvas.triangle(face.each_ref().map(seen)));
        let covered = canvas.depths.iter().filter(|&&depth| depth > f32::MIN).count();
        let ground =
            if covered > 0 { 2.0 * covered as f64 } else { 0.7 * (size[0] * size[1]) as f64 };
        let radius = (0.3 * (ground / self.rows as f64).sqrt()).clamp(1.0, full / 100.0);
        let channels = ["red", "green", "blue"].map(|name| self.numbers(name));
        let brightest = channels
            .iter()
            .flatten()
            .flat_map(|channel| channel.iter().copied())
            .fold(0.0, f64::max);
        let white = [1.0, 255.0].into_iter().find(|&white| brightest <= white).unwrap_or(65535.0);
        for (row, centre) in points.iter().map(seen).enumerate() {
            let colour =
                from_fn(|at| channels[at].as_ref().map_or(INK[at], |channel| channel[row] / white));
            let depth = (high[2] - low[2]) * scale;
            let haze = if model.is_none() && depth > 0.05 * full {
                0.75 * (1.0 - centre[2] / depth).clamp(0.0, 1.0)
            } else {
                0.0
            };
            canvas.ball(centre, radius, colour, haze);
        }
        canvas.encode(out).map_err(|error| Error::Write(error.into()))
    }
}
