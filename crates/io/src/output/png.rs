//! An antialiased PNG, written as its rows become final.

use std::io::BufWriter;

use png::{BitDepth, ColorType, PixelDimensions, Unit};

use super::page::MM_PER_INCH;
use super::paint::{Channels, Disc, Painter};
use super::png_rows::PngRows;
use super::rows::{RowQueue, pixel_size};
use super::scene::Scene;
use super::{Backdrop, Dot, Encoder, Result, Stream, Style};

const MAX_SIDE: u32 = 1_000_000;
const MAX_PIXELS: u64 = 1 << 32;
const PAGE_DPI: f64 = 300.0;

/// Without a scale, the picture has at least this dot radius and longer side, in pixels...
const AUTO_RADIUS: f64 = 1.5;
const AUTO_LEAST_SIDE: f64 = 1000.0;
/// ...as far as these limits, which common viewers can open, allow.
const AUTO_MOST_SIDE: f64 = 65_000.0;
const AUTO_MOST_PIXELS: f64 = (1 << 27) as f64;

pub(super) struct Png {
    rows: PngRows,
    scene: Scene,
    queue: RowQueue<Disc>,
    painter: Painter,
    /// The painter's classes that come before those of the dots.
    under: u8,
    /// Where the line of each class has got to.
    line_ends: Vec<Option<[f64; 2]>>,
}

/// A whole number where possible, so that the picture lines up with its source.
fn automatic_scale(scene: &Scene) -> f64 {
    let [width, height] = scene.size;
    let longest = width.max(height);
    let wanted = (AUTO_RADIUS / scene.radius).max(AUTO_LEAST_SIDE / longest);
    let most = (AUTO_MOST_SIDE / longest).min((AUTO_MOST_PIXELS / (width * height)).sqrt());
    if most >= 1.0 { libm::ceil(wanted).min(libm::floor(most)) } else { wanted.min(most) }
}

impl Png {
    pub(super) fn new(out: Stream, scene: Scene, style: &Style) -> Result<Self> {
        let dpi = style.dpi.or(style.page.map(|_| PAGE_DPI));
        let scale = match (style.page, dpi) {
            (Some(_), Some(dpi)) => dpi / MM_PER_INCH,
            _ => style.scale.unwrap_or_else(|| automatic_scale(&scene)),
        };
        let scene = scene.scaled(scale);
        let [width, height] = pixel_size(scene.size, MAX_SIDE, MAX_PIXELS)?;
        let (mut queue, mut painted) = (RowQueue::new(height), scene.clone());
        if let Some(backdrop) = &scene.backdrop {
            painted.colors.splice(..0, Backdrop::colors(&scene));
            for disc in backdrop.discs(&scene) {
                queue.push((disc.y - f64::from(disc.radius)) as u32, disc)?;
            }
        }
        let painter = Painter::new(width, &painted);
        let mut encoder = png::Encoder::new(BufWriter::new(out), width, height);
        encoder.set_depth(BitDepth::Eight);
        encoder.set_color(match painter.channels() {
            Channels::Gray => ColorType::Grayscale,
            Channels::Rgb => ColorType::Rgb,
            Channels::Rgba => ColorType::Rgba,
        });

        encoder.set_pixel_dims(dpi.map(|dpi| {
            let per_metre =
                libm::round(dpi * 1000.0 / MM_PER_INCH).clamp(1.0, i32::MAX.into()) as u32;
            PixelDimensions { xppu: per_metre, yppu: per_metre, unit: Unit::Meter }
        }));
        Ok(Self {
            rows: PngRows::new(encoder)?,
            line_ends: vec![None; scene.colors.len()],
            under: (painted.colors.len() - scene.colors.len()) as u8,
            scene,
            queue,
            painter,
        })
    }

    /// The first row that a full dot at this height may touch.
    fn top_row(&self, y: f64) -> u32 {
        let [_, y, radius] = self.scene.place(&Dot::new(0.0, y));
        (y - radius) as u32
    }

    fn extend_line(&mut self, to: [f64; 2], class: u8, radius: f64) -> Result<()> {
        let from = self.line_ends[usize::from(class)].replace(to).unwrap_or(to);
        let disc = Disc::dragged(from, to, radius, class + self.under);
        self.queue.push((disc.y - radius) as u32, disc)
    }

    fn write_rows_above(&mut self, end: u32) -> Result<()> {
        while let Some((row, discs)) = self.queue.pop_above(end) {
            self.rows.push(self.painter.paint(row, discs))?;
        }
        Ok(())
    }
}

impl Encoder for Png {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        dots.iter().try_for_each(|dot| {
            let [x, y, radius] = self.scene.place(dot);
            if let Some(width) = self.scene.line_width {
                return self.extend_line([x, y], dot.class, width / 2.0);
            }
            let disc =
                Disc { x, y, radius: radius as f32, drag: [0.0; 2], class: dot.class + self.under };
            self.queue.push(self.top_row(dot.y), disc)
        })
    }

    fn advance(&mut self, y: f64) -> Result<()> {
        self.write_rows_above(self.top_row(y))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.write_rows_above(u32::MAX)?;
        self.rows.finish()
    }
}
