//! Anti-aliased shapes and text on white, in pixels with y down.

use ab_glyph::{Font, FontRef, ScaleFont};
use tiny_skia::{
    Color, FillRule, LineJoin, Paint, PathBuilder, Pixmap, Rect, Stroke, StrokeDash, Transform,
};

use super::Colour;
use crate::Error;

#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) x: f32,
    pub(super) y: f32,
    pub(super) width: f32,
    pub(super) height: f32,
}

impl Area {
    pub(super) fn right(&self) -> f32 {
        self.x + self.width
    }

    pub(super) fn bottom(&self) -> f32 {
        self.y + self.height
    }

    pub(super) fn contains(&self, [x, y]: [f32; 2]) -> bool {
        (self.x..=self.right()).contains(&x) && (self.y..=self.bottom()).contains(&y)
    }

    /// The largest area of whole pixels with the proportions of `size`, in the middle of this one.
    pub(super) fn fit(&self, size: [f64; 2]) -> Self {
        let aspect = (size[0] / size[1]) as f32;
        let width = self.width.min(self.height * aspect).round().max(1.0);
        let height = self.height.min(self.width / aspect).round().max(1.0);
        let x = self.x + ((self.width - width) / 2.0).floor();
        Self { x, y: self.y + ((self.height - height) / 2.0).floor(), width, height }
    }
}

/// How to set a line of text. It is placed by the middle of its height.
#[derive(Clone, Copy)]
pub(super) struct Text {
    size: f32,
    bold: bool,
    colour: Colour,
    /// The share of the text that lies before its position.
    anchor: f32,
    upwards: bool,
    room: f32,
}

impl Text {
    pub(super) const fn new(size: f32) -> Self {
        Self { size, bold: false, colour: Colour::INK, anchor: 0.0, upwards: false, room: f32::MAX }
    }

    pub(super) const fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    pub(super) const fn muted(self) -> Self {
        Self { colour: Colour::MUTED, ..self }
    }

    pub(super) const fn centred(self) -> Self {
        Self { anchor: 0.5, ..self }
    }

    pub(super) const fn ending(self) -> Self {
        Self { anchor: 1.0, ..self }
    }

    pub(super) const fn upwards(self) -> Self {
        Self { upwards: true, ..self }
    }

    /// Shrinks the text if it is longer than `room`.
    pub(super) const fn within(self, room: f32) -> Self {
        Self { room, ..self }
    }
}

pub(super) struct Canvas {
    pixels: Pixmap,
    /// Regular and bold.
    fonts: [FontRef<'static>; 2],
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Argument(format!("cannot draw the sheet: {cause}"))
}

impl Canvas {
    pub(super) fn new(width: f32, height: f32) -> Result<Self, Error> {
        let mut pixels =
            Pixmap::new(width as u32, height as u32).ok_or_else(|| failed("too large"))?;
        pixels.fill(Color::WHITE);
        let font = |bytes| FontRef::try_from_slice(bytes).map_err(failed);
        Ok(Self { pixels, fonts: [font(dejavu::sans::regular())?, font(dejavu::sans::bold())?] })
    }

    pub(super) fn into_png(self) -> Result<Vec<u8>, Error> {
        self.pixels.encode_png().map_err(failed)
    }

    /// Draws on a layer the size of `area`, whose top left is 0,0, so that nothing spills out.
    pub(super) fn clipped(&mut self, area: Area, draw: impl FnOnce(&mut Self)) {
        let Ok(mut layer) = Self::new(area.width, area.height) else { return };
        draw(&mut layer);
        let (x, y, paint) = (area.x as i32, area.y as i32, Default::default());
        self.pixels.draw_pixmap(x, y, layer.pixels.as_ref(), &paint, Transform::identity(), None);
    }

    pub(super) fn blend(&mut self, [x, y]: [i32; 2], colour: Colour, cover: f32) {
        let (width, height) = (self.pixels.width() as i32, self.pixels.height() as i32);
        if (0..width).contains(&x) && (0..height).contains(&y) {
            let pixel = &mut self.pixels.data_mut()[4 * (y * width + x) as usize..][..3];
            let under = Colour([pixel[0], pixel[1], pixel[2]]);
            pixel.copy_from_slice(&under.towards(colour, cover.min(1.0)).0);
        }
    }

    pub(super) fn fill(&mut self, area: Area, colour: Colour) {
        if let Some(rect) = Rect::from_xywh(area.x, area.y, area.width, area.height) {
            self.fill_path(Some(PathBuilder::from_rect(rect)), colour);
        }
    }

    pub(super) fn disc(&mut self, [x, y]: [f32; 2], radius: f32, colour: Colour) {
        self.fill_path(PathBuilder::from_circle(x, y, radius), colour);
    }

    fn fill_path(&mut self, path: Option<tiny_skia::Path>, colour: Colour) {
        if let Some(path) = path {
            self.pixels.fill_path(
                &path,
                &paint(colour),
                FillRule::Winding,
                Transform::identity(),
                None,
            );
        }
    }

    /// A one-pixel line just outside `area`.
    pub(super) fn frame(&mut self, area: Area) {
        let (left, top) = (area.x - 0.5, area.y - 0.5);
        let (right, bottom) = (area.right() + 0.5, area.bottom() + 0.5);
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom], [left, top]];
        self.line(&corners, 1.0, Colour::FRAME, false);
    }

    pub(super) fn line(&mut self, points: &[[f32; 2]], width: f32, colour: Colour, dashed: bool) {
        let Some((&[x, y], rest)) = points.split_first() else { return };
        let mut path = PathBuilder::new();
        path.move_to(x, y);
        rest.iter().for_each(|&[x, y]| path.line_to(x, y));
        let dash = StrokeDash::new(vec![7.0, 5.0], 0.0).filter(|_| dashed);
        let stroke = Stroke { width, dash, line_join: LineJoin::Round, ..Stroke::default() };
        if let Some(path) = path.finish() {
            self.pixels.stroke_path(&path, &paint(colour), &stroke, Transform::identity(), None);
        }
    }

    pub(super) fn text_width(&self, text: &str, style: Text) -> f32 {
        let font = self.fonts[usize::from(style.bold)].as_scaled(style.size);
        text.chars().map(|c| font.h_advance(font.glyph_id(c))).sum()
    }

    pub(super) fn text(&mut self, text: &str, at: [f32; 2], style: Text) {
        let natural = self.text_width(text, style);
        let size = style.size * (style.room / natural).min(1.0);
        let font = self.fonts[usize::from(style.bold)].clone();
        let font = font.as_scaled(size);
        let [x, y] = at.map(|c| c.round() as i32);
        let mut pen = -style.anchor * natural.min(style.room);
        for character in text.chars() {
            let mut glyph = font.scaled_glyph(character);
            glyph.position = ab_glyph::point(pen, (0.31 * size).round());
            pen += font.h_advance(glyph.id);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|along, down, cover| {
                let (along, down) = (corner.x as i32 + along as i32, corner.y as i32 + down as i32);
                let pixel =
                    if style.upwards { [x + down, y - along] } else { [x + along, y + down] };
                self.blend(pixel, style.colour, cover);
            });
        }
    }
}

fn paint(Colour([red, green, blue]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}
