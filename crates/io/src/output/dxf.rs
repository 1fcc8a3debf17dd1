//! DXF of release 12, which lasers, drills and every CAD program read. Its y axis points up.

use std::io::Write;

use super::decimal::Decimal;
use super::layers::Document;
use super::scene::Scene;
use super::{Dot, Result, Stream, Style};

/// The values of `$INSUNITS`.
const UNITLESS: u8 = 0;
const MILLIMETRES: u8 = 4;

/// The first of AutoCAD's numbered colours. The last is black on white and white on black.
const PALETTE: [[u8; 3]; 7] =
    [[255, 0, 0], [255, 255, 0], [0, 255, 0], [0, 255, 255], [0, 0, 255], [255, 0, 255], [0, 0, 0]];

pub(super) struct Dxf {
    out: Stream,
    scene: Scene,
    decimal: Decimal,
    /// For each class.
    layers: Vec<String>,
}

impl Dxf {
    pub(super) fn new(mut out: Stream, scene: Scene, style: &Style) -> Result<Self> {
        let (factor, is_in_mm) = style.vector_scale();
        let scene = scene.scaled(factor);
        let decimal = Decimal::new(scene.decimals().max(6));
        let [width, height] = scene.size.map(|side| decimal.text(side));
        let units = if is_in_mm { MILLIMETRES } else { UNITLESS };
        write!(out, "0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$INSUNITS\n70\n{units}\n")?;
        write!(
            out,
            "9\n$EXTMIN\n10\n0\n20\n0\n30\n0\n9\n$EXTMAX\n10\n{width}\n20\n{height}\n30\n0\n"
        )?;
        let mut tables = "0\nENDSEC\n0\nSECTION\n2\nTABLES\n0\nTABLE\n2\nLTYPE\n70\n1\n\
            0\nLTYPE\n2\nCONTINUOUS\n70\n0\n3\nSolid\n72\n65\n73\n0\n40\n0\n0\nENDTAB\n"
            .to_owned();
        tables += &format!("0\nTABLE\n2\nLAYER\n70\n{}\n", scene.classes().len());
        let name = |(number, color): (usize, &crate::Color)| {
            format!("{number}_{}", color.name().trim_start_matches('#')).to_uppercase()
        };
        let layers: Vec<String> = (1..).zip(&scene.colors).map(name).collect();
        for class in scene.classes() {
            let rgb = scene.colors[class].rgb();
            let error = |known: [u8; 3]| -> u32 {
                (0..3).map(|i| u32::from(known[i].abs_diff(rgb[i]))).sum()
            };
            let color =
                (1..).zip(PALETTE).min_by_key(|&(_, known)| error(known)).map_or(7, |best| best.0);
            tables +=
                &format!("0\nLAYER\n2\n{}\n70\n0\n62\n{color}\n6\nCONTINUOUS\n", layers[class]);
        }
        tables += "0\nENDTAB\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n";
        out.write_all(tables.as_bytes())?;
        Ok(Self { out, scene, decimal, layers })
    }

    fn entity(&self, kind: &str, class: usize, numbers: &[(&str, f64)], out: &mut Vec<u8>) {
        out.extend(
            ["0\n", kind, "\n8\n", &self.layers[class], "\n"].into_iter().flat_map(str::bytes),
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
            let radius = radius.max(self.scene.least_radius());
            return self.entity("CIRCLE", class, &[x, y, ("40", radius)], out);
        }
        if index == 0 {
            self.entity(
                "POLYLINE",
                class,
                &[("66", 1.0), ("10", 0.0), ("20", 0.0), ("30", 0.0)],
                out,
            );
        }
        self.entity("VERTEX", class, &[x, y], out);
    }

    fn end_layer(&mut self, class: usize, dots: u64) -> Result<()> {
        let mut end = Vec::new();
        if self.scene.line_width.is_some() && dots > 0 {
            self.entity("SEQEND", class, &[], &mut end);
        }
        self.put(&end)
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.out.write_all(bytes)?)
    }

    fn end(mut self) -> Result<()> {
        self.put(b"0\nENDSEC\n0\nEOF\n")?;
        Ok(self.out.flush()?)
    }
}
