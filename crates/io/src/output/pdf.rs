//! A one-page PDF, streamed. Each dot is a line of no length with round caps.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::decimal::Decimal;
use super::layers::Document;
use super::page::MM_PER_INCH;
use super::scene::Scene;
use super::{Dot, Result, Stream, Style};
use crate::Color;
use crate::error::Fault;

const POINTS_PER_INCH: f64 = 72.0;
const DEFAULT_DPI: f64 = 96.0;
/// Viewers accept pages from 3 to 14400 points a side.
const SIDE_POINTS: std::ops::RangeInclusive<f64> = 3.0..=14_400.0;
/// A cross-reference entry has ten digits.
const MAX_OFFSET: u64 = 9_999_999_999;

pub(super) struct Pdf {
    content: ZlibEncoder<Stream>,
    scene: Scene,
    decimal: Decimal,
    /// The position of each object so far, and of the content stream's data.
    offsets: Vec<u64>,
    content_start: u64,
}

fn components(color: Color) -> String {
    color.rgb().map(|byte| Decimal::new(4).text(f64::from(byte) / 255.0)).join(" ")
}

/// Points for each unit of the sheet. With no size asked for, the page is kept to a usable one.
fn points_per_unit(scene: &Scene, style: &Style) -> f64 {
    let longest = scene.size[0].max(scene.size[1]);
    match (style.page, style.scale, style.dpi) {
        (Some(_), _, _) => POINTS_PER_INCH / MM_PER_INCH,
        (None, None, None) => {
            (longest * POINTS_PER_INCH / DEFAULT_DPI).clamp(POINTS_PER_INCH, *SIDE_POINTS.end())
                / longest
        }
        (None, scale, dpi) => scale.unwrap_or(1.0) * POINTS_PER_INCH / dpi.unwrap_or(DEFAULT_DPI),
    }
}

impl Pdf {
    pub(super) fn new(mut out: Stream, scene: Scene, style: &Style) -> Result<Self> {
        let factor = points_per_unit(&scene, style);
        let scene = scene.scaled(factor);
        let longest = scene.size[0].max(scene.size[1]);
        if longest > SIDE_POINTS.end() + 0.01 {
            let inches = longest / POINTS_PER_INCH;
            return Err(Fault::TooLarge(format!(
                "a PDF page may be 200 inches long, not {inches:.0}"
            )));
        }
        let [width, height] =
            scene.size.map(|side| Decimal::new(4).text(side.max(*SIDE_POINTS.start())));
        let page = format!("/MediaBox [0 0 {width} {height}] /Resources << >> /Contents 4 0 R");
        let objects = [
            "<< /Type /Catalog /Pages 2 0 R >>\nendobj",
            "<< /Type /Pages /Kids [3 0 R] /Count 1 >>\nendobj",
            &format!("<< /Type /Page /Parent 2 0 R {page} >>\nendobj"),
            "<< /Length 5 0 R /Filter /FlateDecode >>\nstream",
        ];
        let mut head = b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n".to_vec();
        let mut offsets = Vec::new();
        for object in objects {
            offsets.push(head.len() as u64);
            writeln!(head, "{} 0 obj\n{object}", offsets.len())?;
        }
        out.write_all(&head)?;
        let mut content = ZlibEncoder::new(out, Compression::fast());
        if let Some(color) = scene.background {
            writeln!(content, "{} rg 0 0 {width} {height} re f", components(color))?;
        }
        let decimal = Decimal::new(scene.decimals());
        // Turns the y axis down, and chooses round caps.
        writeln!(content, "1 0 0 -1 0 {height} cm 1 J {} w", decimal.text(2.0 * scene.radius))?;
        Ok(Self { content, scene, decimal, offsets, content_start: head.len() as u64 })
    }
}

impl Document for Pdf {
    const LAYER_END: &str = "";

    fn layer_start(&self, class: usize) -> String {
        format!("{} RG\n", components(self.scene.colors[class]))
    }

    fn draw(&self, dot: &Dot, out: &mut Vec<u8>) {
        let [x, y, radius] = self.scene.place(dot);
        let resized = radius != self.scene.radius;
        if resized {
            out.extend_from_slice(b"q ");
            // A width of 0 would mean the thinnest visible line.
            self.decimal.push(out, (2.0 * radius).max(self.scene.radius / 50.0));
            out.extend_from_slice(b" w ");
        }
        let start = out.len();
        self.decimal.push(out, x);
        out.push(b' ');
        self.decimal.push(out, y);
        let point = start..out.len();
        out.extend_from_slice(b" m ");
        out.extend_from_within(point);
        out.extend_from_slice(if resized { b" l S Q\n" } else { b" l S\n" });
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.content.write_all(bytes)?)
    }

    fn end(mut self) -> Result<()> {
        self.content.try_finish()?;
        let length = self.content.total_out();
        let mut out = self.content.finish()?;
        let stream_end = "\nendstream\nendobj\n";
        let length_object = format!("5 0 obj\n{length}\nendobj\n");
        let length_offset = self.content_start + length + stream_end.len() as u64;
        if length_offset > MAX_OFFSET {
            return Err(Fault::TooLarge("a PDF may hold 10 GB".to_owned()));
        }
        let mut tail = format!("{stream_end}{length_object}xref\n0 6\n0000000000 65535 f \n");
        for offset in self.offsets.into_iter().chain([length_offset]) {
            tail += &format!("{offset:010} 00000 n \n");
        }
        let table_offset = length_offset + length_object.len() as u64;
        tail += &format!("trailer\n<< /Size 6 /Root 1 0 R >>\nstartxref\n{table_offset}\n%%EOF\n");
        out.write_all(tail.as_bytes())?;
        Ok(out.flush()?)
    }
}
