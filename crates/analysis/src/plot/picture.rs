//! Content without axes: dots and images.

use super::canvas::{Area, Canvas, Text};
use super::panel::CAPTION;
use super::{Colour, Colours};
use crate::Raster;

/// Groups of points in a rectangle, with y down.
#[derive(Clone, Debug)]
#[must_use]
pub struct Dots {
    origin: [f64; 2],
    size: [f64; 2],
    radius: Option<f64>,
    groups: Vec<(String, Colour, Vec<[f64; 2]>)>,
}

impl Dots {
    /// An empty rectangle.
    pub fn new(origin: [f64; 2], size: [f64; 2]) -> Self {
        Self { origin, size, radius: None, groups: Vec::new() }
    }

    /// Adds those of the points that lie in the rectangle. A label puts the group in the key.
    pub fn group(
        mut self,
        label: impl Into<String>,
        colour: Colour,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        let local = points.into_iter().map(|[x, y]| [x - self.origin[0], y - self.origin[1]]);
        let inside =
            local.filter(|p| (0..2).all(|axis| (0.0..=self.size[axis]).contains(&p[axis])));
        self.groups.push((label.into(), colour, inside.collect()));
        self
    }

    /// The radius of a dot in the points' units. By default it suits their number.
    pub fn radius(self, radius: f64) -> Self {
        Self { radius: Some(radius), ..self }
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, outer: Area) {
        let area = outer.fit(self.size);
        let scale =
            (f64::from(outer.width) / self.size[0]).min(f64::from(outer.height) / self.size[1]);
        let count: usize = self.groups.iter().map(|(_, _, points)| points.len()).sum();
        let suited = (0.2 * (area.width * area.height / count as f32).sqrt()).min(3.0);
        let radius = self.radius.map_or(suited, |radius| (radius * scale) as f32).clamp(0.3, 40.0);
        canvas.clipped(area, |layer| {
            for (_, colour, points) in &self.groups {
                points
                    .iter()
                    .for_each(|p| layer.disc(p.map(|c| (c * scale) as f32), radius, *colour));
            }
        });
        canvas.frame(area);
    }

    /// Draws the key so that it ends at `end`, and returns its width.
    pub(super) fn draw_key(&self, canvas: &mut Canvas, [end, y]: [f32; 2]) -> f32 {
        let mut x = end;
        for (label, colour, _) in self.groups.iter().rev().filter(|group| !group.0.is_empty()) {
            canvas.text(label, [x, y], CAPTION.ending());
            x -= canvas.text_width(label, CAPTION) + 11.0;
            canvas.disc([x, y], 5.5, *colour);
            x -= 20.0;
        }
        end - x
    }
}

#[derive(Clone, Debug)]
pub(super) struct Image {
    pub(super) raster: Raster,
    pub(super) colours: Colours,
    pub(super) range: [f32; 2],
    pub(super) bar: bool,
}

impl Image {
    pub(super) fn draw(&self, canvas: &mut Canvas, outer: Area) {
        let (width, height) = (self.raster.width(), self.raster.height());
        let area = outer.fit([width as f64, height as f64]);
        // A pixel shows the mean of the values that it covers, or the one under it.
        let covered = |pixel: usize, pixels: f32, values: usize| {
            let edge = |pixel: usize| pixel * values / pixels as usize;
            edge(pixel)..edge(pixel + 1).max(edge(pixel) + 1)
        };
        for y in 0..area.height as usize {
            for x in 0..area.width as usize {
                let (columns, rows) =
                    (covered(x, area.width, width), covered(y, area.height, height));
                let count = (columns.len() * rows.len()) as f32;
                let block =
                    rows.flat_map(|row| &self.raster.values()[row * width..][columns.clone()]);
                let share =
                    (block.sum::<f32>() / count - self.range[0]) / (self.range[1] - self.range[0]);
                let pixel = [area.x as i32 + x as i32, area.y as i32 + y as i32];
                canvas.blend(pixel, self.colours.at(share), 1.0);
            }
        }
        canvas.frame(area);
    }

    /// Draws the colour bar, if there is one, so that it ends at `end`, and returns its width.
    pub(super) fn draw_key(&self, canvas: &mut Canvas, [end, y]: [f32; 2]) -> f32 {
        const LENGTH: f32 = 110.0;
        const NUMBER: Text = CAPTION.ending();
        if !self.bar {
            return 0.0;
        }
        let [first, last] = self.range.map(|value| value.to_string().replace('-', "−"));
        let x = (end - canvas.text_width(&last, NUMBER) - 8.0 - LENGTH).round();
        let bar = Area { x, y: y.round() - 6.0, width: LENGTH, height: 12.0 };
        for step in (0..LENGTH as u8).map(f32::from) {
            canvas.fill(
                Area { x: x + step, width: 1.0, ..bar },
                self.colours.at(step / (LENGTH - 1.0)),
            );
        }
        canvas.frame(bar);
        canvas.text(&last, [end, y], NUMBER);
        canvas.text(&first, [x - 8.0, y], NUMBER);
        end - x + canvas.text_width(&first, NUMBER) + 20.0
    }
}
