//! DXF of AutoCAD 2000, the first release that states its units. Its y axis points up.

mod colors;
mod skeleton;

use std::io::Write;

use super::decimal::Decimal;
use super::layers::Document;
use super::scene::Scene;
use super::{Dot, Result, Stream, Style};
use crate::error::Fault;
use skeleton::{HANDLE_BOUND, MODEL_SPACE, Opening};

pub(super) struct Dxf {
    out: Stream,
    scene: Scene,
    decimal: Decimal,
    /// For each class.
    layers: Vec<String>,
    /// For each class, the handle of what owns its next entity.
    owners: Vec<u32>,
    last_handle: u32,
}

impl Dxf {
    pub(super) fn new(mut out: Stream, scene: Scene, style: &Style) -> Result<Self> {
        let (factor, is_in_mm) = style.vector_scale();
        let scene = scene.scaled(factor);
        let name = |(number, color): (usize, &crate::Color)| {
            format!("{number}_{}", color.name().trim_start_matches('#')).to_uppercase()
        };
        let layers: Vec<String> = (1..).zip(&scene.colors).map(name).collect();
        let numbers = colors::numbers(&scene.colors);
        let drawn = Vec::from_iter(scene.classes().map(|class| (&*layers[class], numbers[class])));
        let Opening { text, last_handle } = Opening::new(scene.size, is_in_mm, &drawn);
        out.write_all(text.as_bytes())?;
        let (decimal, owners) =
            (Decimal::new(scene.decimals().max(6)), vec![MODEL_SPACE; layers.len()]);
        Ok(Self { out, scene, decimal, layers, owners, last_handle })
    }

    /// `tags` are those between its layer and its numbers.
    fn entity(
        &mut self,
        [kind, tags]: [&str; 2],
        class: usize,
        numbers: &[(&str, f64)],
        out: &mut Vec<u8>,
    ) {
        self.last_handle = self.last_handle.saturating_add(1);
        let (handle, owner, layer) = (self.last_handle, self.owners[class], &self.layers[class]);
        // Writing to memory cannot fail.
        let _ = write!(
            out,
            "0\n{kind}\n5\n{handle:X}\n330\n{owner:X}\n100\nAcDbEntity\n8\n{layer}\n{tags}"
        );
        for &(code, value) in numbers {
            out.extend(code.bytes().chain([b'\n']));
            self.decimal.push(out, value);
            out.push(b'\n');
        }
    }
}

impl Document for Dxf {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn draw(&mut self, dot: &Dot, index: u64, out: &mut Vec<u8>) {
        let ([x, y, radius], class) = (self.scene.place(dot), dot.class.into());
        let (x, y) = (("10", x), ("20", self.scene.size[1] - y));
        if self.scene.line_width.is_none() {
            let radius = ("40", radius.max(self.scene.least_radius()));
            return self.entity(["CIRCLE", "100\nAcDbCircle\n"], class, &[x, y, radius], out);
        }
        if index == 0 {
            let origin = [("10", 0.0), ("20", 0.0), ("30", 0.0)];
            self.entity(["POLYLINE", "100\nAcDb2dPolyline\n66\n1\n"], class, &origin, out);
            self.owners[class] = self.last_handle;
        }
        self.entity(["VERTEX", "100\nAcDbVertex\n100\nAcDb2dVertex\n"], class, &[x, y], out);
    }

    fn end_layer(&mut self, class: usize, dots: u64) -> Result<()> {
        let mut end = Vec::new();
        if self.scene.line_width.is_some() && dots > 0 {
            self.entity(["SEQEND", ""], class, &[], &mut end);
        }
        self.put(&end)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        if self.last_handle >= HANDLE_BOUND {
            return Err(Fault::TooLarge(format!("a DXF may hold {HANDLE_BOUND} entities")));
        }
        Ok(self.out.write_all(bytes)?)
    }

    fn end(mut self) -> Result<()> {
        self.put(skeleton::closing().as_bytes())?;
        Ok(self.out.flush()?)
    }
}
