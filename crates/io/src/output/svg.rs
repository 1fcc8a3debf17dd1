//! SVG that browsers, editors and plotter software all read alike.

use std::io::Write;

use super::decimal::Decimal;
use super::layers::Document;
use super::scene::Scene;
use super::{Canvas, Dot, Result, Stream, Style};
use crate::Color;

const END_OF_ELEMENT: &[u8] = b"\"/>\n";

/// The length of a pen's touch, in millimetres. Plotter software drops paths of no length.
const TOUCH_MM: f64 = 0.01;

/// librsvg refuses a million elements, so beyond this many, dots share paths.
const MOST_ELEMENTS: u64 = 900_000;
const DOTS_IN_PATH: u64 = 1000;
/// libxml2 refuses an attribute of 10 MB, so a longer line goes on in another path.
const DOTS_IN_LINE: u64 = 300_000;
/// It also refuses to hold 10 MB of input, and lets go only where a read ends between elements.
const BLANKS_AFTER_LINE: usize = 8192;

pub(super) struct Svg {
    out: Stream,
    scene: Scene,
    decimal: Decimal,
    /// In millimetres.
    pen_width: Option<f64>,
    /// How many more dots may have an element of their own.
    elements_left: u64,
    /// For each class, the dots in its unfinished path.
    in_path: Vec<u64>,
}

impl Svg {
    pub(super) fn new(
        mut out: Stream,
        scene: Scene,
        style: &Style,
        canvas: &Canvas,
    ) -> Result<Self> {
        let (factor, is_in_mm) = style.vector_scale();
        let unit = if is_in_mm { "mm" } else { "" };
        let exact = Decimal::new(scene.decimals().max(6));
        let [width, height] = scene.size.map(|side| exact.text(side * factor));
        let [across, down] = scene.size.map(|side| exact.text(side));
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" width="{width}{unit}" height="{height}{unit}" viewBox="0 0 {across} {down}">"#
        )?;
        // A page is white already. Any other background reaches past the sheet, so that software
        // which crops to the sheet finds no outline to plot.
        if let Some(color) =
            scene.background.filter(|&color| style.page.is_none() || color != Color::WHITE)
        {
            let [left, top] = scene.size.map(|side| exact.text(-0.001 * side));
            let [width, height] = scene.size.map(|side| exact.text(1.002 * side));
            writeln!(
                out,
                r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" fill="{color}"/>"#
            )?;
        }
        if let Some(backdrop) = &scene.backdrop {
            out.write_all(backdrop.svg(&scene).as_bytes())?;
        }
        let pen_width = style.pen_width.map(|width| width.mm());
        let is_crowded = canvas.expected_count.is_some_and(|count| count > MOST_ELEMENTS);
        Ok(Self {
            out,
            decimal: Decimal::new(scene.decimals()),
            in_path: vec![0; scene.colors.len()],
            scene,
            pen_width,
            elements_left: if is_crowded { 0 } else { MOST_ELEMENTS },
        })
    }

    /// Writes each number after its text.
    fn spell(&self, parts: &[(&str, f64)], out: &mut Vec<u8>) {
        for &(before, value) in parts {
            out.extend_from_slice(before.as_bytes());
            self.decimal.push(out, value);
        }
    }

    fn extend_line(&mut self, dot: &Dot, out: &mut Vec<u8>) {
        let ([x, y, _], class) = (self.scene.place(dot), usize::from(dot.class));
        if self.in_path[class] > 0 {
            self.spell(&[("L", x), (" ", y)], out);
        }
        if self.in_path[class] == DOTS_IN_LINE {
            out.extend_from_slice(END_OF_ELEMENT);
            out.resize(out.len() + BLANKS_AFTER_LINE, b' ');
            self.in_path[class] = 0;
        }
        if self.in_path[class] == 0 {
            self.spell(&[("<path d=\"M", x), (" ", y)], out);
        }
        self.in_path[class] += 1;
    }
}

impl Document for Svg {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn start_layer(&mut self, class: usize) -> Result<()> {
        let (number, color) = (class + 1, self.scene.colors[class]);
        let mut paint = match self.scene.line_width {
            Some(_) => r#"fill="none" stroke-linejoin="round""#.to_owned(),
            None => format!(r#"fill="{color}""#),
        };
        if let Some(width) = self.scene.line_width.or(self.pen_width) {
            let width = Decimal::new(self.scene.decimals().max(6)).text(width);
            paint += &format!(r#" stroke="{color}" stroke-width="{width}" stroke-linecap="round""#);
        }
        if let Some(blend) = self.scene.blend {
            paint += &format!(r#" style="mix-blend-mode:{}""#, blend.name().to_lowercase());
        }
        let name = color.name();
        let start = format!(
            "<g id=\"layer{number}\" inkscape:groupmode=\"layer\" inkscape:label=\"{number} {name}\" {paint}>\n"
        );
        self.put(start.as_bytes())
    }

    fn draw(&mut self, dot: &Dot, _: u64, out: &mut Vec<u8>) {
        if self.scene.line_width.is_some() {
            return self.extend_line(dot, out);
        }
        let ([x, y, radius], class) = (self.scene.place(dot), usize::from(dot.class));
        // A pen adds half its width to the circle that it follows.
        let traced = radius - self.pen_width.unwrap_or(0.0) / 2.0;
        let is_touch = self.pen_width.is_some() && traced < TOUCH_MM;
        let r = traced.max(self.scene.least_radius());
        let alone = self.elements_left > 0;
        let start = if self.in_path[class] == 0 { "<path d=\"M" } else { "M" };
        if is_touch {
            self.spell(&[(start, x), (" ", y), ("h", TOUCH_MM)], out);
        } else if alone {
            self.spell(&[("<circle cx=\"", x), ("\" cy=\"", y), ("\" r=\"", r)], out);
        } else {
            // Arcs too small for their chord grow into half circles, whatever the rounding.
            let small = r / 2.0;
            self.spell(&[(start, x - r), (" ", y)], out);
            for across in [2.0 * r, -2.0 * r] {
                self.spell(&[("a", small), (" ", small), (" 0 0 0 ", across), (" ", 0.0)], out);
            }
        }
        self.elements_left -= u64::from(alone);
        self.in_path[class] += 1;
        if alone || self.in_path[class] == DOTS_IN_PATH {
            out.extend_from_slice(END_OF_ELEMENT);
            self.in_path[class] = 0;
        }
    }

    fn end_layer(&mut self, class: usize, dots: u64) -> Result<()> {
        if self.scene.line_width.is_some() && dots == 1 {
            self.put(b"h0")?;
        }
        if self.in_path[class] > 0 {
            self.put(END_OF_ELEMENT)?;
        }
        self.put(b"</g>\n")
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.out.write_all(bytes)?)
    }

    fn end(mut self) -> Result<()> {
        self.put(b"</svg>\n")?;
        Ok(self.out.flush()?)
    }
}
