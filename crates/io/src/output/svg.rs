//! SVG that browsers, editors and plotter software all read alike.

use std::io::Write;

use super::decimal::Decimal;
use super::layers::Document;
use super::page::MM_PER_INCH;
use super::scene::Scene;
use super::{Dot, Result, Stream, Style};
use crate::Color;

/// The length of a pen's touch, in millimetres. Plotter software drops paths of no length.
const TOUCH_MM: f64 = 0.01;

pub(super) struct Svg {
    out: Stream,
    scene: Scene,
    decimal: Decimal,
    /// In millimetres.
    pen_width: Option<f64>,
}

impl Svg {
    pub(super) fn new(mut out: Stream, scene: Scene, style: &Style) -> Result<Self> {
        let scale = style.scale.unwrap_or(1.0);
        let (factor, unit) = match (style.page, style.dpi) {
            (Some(_), _) => (1.0, "mm"),
            (None, Some(dpi)) => (scale * MM_PER_INCH / dpi, "mm"),
            (None, None) => (scale, ""),
        };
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
        let pen_width = style.pen_width.map(|width| width.mm());
        Ok(Self { out, decimal: Decimal::new(scene.decimals()), scene, pen_width })
    }
}

impl Document for Svg {
    const LAYER_END: &str = "</g>\n";

    fn layer_start(&self, class: usize) -> String {
        let (number, color) = (class + 1, self.scene.colors[class]);
        let stroke = self.pen_width.map_or_else(String::new, |width| {
            let width = Decimal::new(6).text(width);
            format!(r#" stroke="{color}" stroke-width="{width}" stroke-linecap="round""#)
        });
        let name = color.name();
        format!(
            "<g id=\"layer{number}\" inkscape:groupmode=\"layer\" inkscape:label=\"{number} {name}\" fill=\"{color}\"{stroke}>\n"
        )
    }

    fn draw(&self, dot: &Dot, out: &mut Vec<u8>) {
        let [x, y, radius] = self.scene.place(dot);
        let mut number = |before: &str, value: f64| {
            out.extend_from_slice(before.as_bytes());
            self.decimal.push(out, value);
        };
        // A pen adds half its width to the circle that it follows.
        let traced = radius - self.pen_width.unwrap_or(0.0) / 2.0;
        if self.pen_width.is_some() && traced < TOUCH_MM {
            number("<path d=\"M", x);
            number(" ", y);
            number("h", TOUCH_MM);
        } else {
            number("<circle cx=\"", x);
            number("\" cy=\"", y);
            // A circle whose radius prints as 0 would be dropped.
            number("\" r=\"", traced.max(self.scene.radius / 50.0));
        }
        out.extend_from_slice(b"\"/>\n");
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.out.write_all(bytes)?)
    }

    fn end(mut self) -> Result<()> {
        self.put(b"</svg>\n")?;
        Ok(self.out.flush()?)
    }
}
