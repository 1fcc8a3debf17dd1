//! A one-page PDF, streamed. Each dot is a very short line with round caps: pdf.js drops a line
//! of no length.
//!
//! Inks that overprint are each a transparency group, so that an ink does not darken itself.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::backdrop::PDF_FONT;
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
/// The share of the page that still parts two coordinates in a viewer's single precision.
const LEAST_STROKE: f64 = 4.0 * f32::EPSILON as f64;
/// A cross-reference entry has ten digits.
const MAX_OFFSET: u64 = 9_999_999_999;

/// The object of the first ink's group. Each stream is followed by its length.
const FIRST_GROUP: usize = 6;

pub(super) struct Pdf {
    out: Stream,
    /// The stream being written, whose bytes go to `out` as they are ready.
    content: ZlibEncoder<Vec<u8>>,
    scene: Scene,
    decimal: Decimal,
    /// The length of a dot's line, which is more than its last decimal.
    stroke: f64,
    /// The page's rectangle.
    bounds: String,
    written: u64,
    /// The position of each object so far.
    offsets: Vec<u64>,
}

pub(super) fn components(color: Color) -> String {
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
    pub(super) fn new(out: Stream, scene: Scene, style: &Style) -> Result<Self> {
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
        let mut pdf = Self {
            out,
            content: compressor(),
            decimal: Decimal::new(scene.decimals()),
            stroke: (scene.radius / 99.0).max(longest * LEAST_STROKE),
            scene,
            bounds: format!("[0 0 {width} {height}]"),
            written: 0,
            offsets: Vec::new(),
        };
        pdf.start_page()?;
        if let Some(color) = pdf.scene.background {
            writeln!(pdf.content, "{} rg 0 0 {width} {height} re f", components(color))?;
        }
        if let Some(backdrop) = &pdf.scene.backdrop {
            pdf.content.write_all(backdrop.pdf(&pdf.scene, &height).as_bytes())?;
        }
        if pdf.scene.blend.is_some() {
            writeln!(pdf.content, "/Overprint gs")?;
            pdf.scene.classes().try_for_each(|class| writeln!(pdf.content, "/Ink{class} Do"))?;
            pdf.end_stream()?;
        }
        Ok(pdf)
    }

    fn start_page(&mut self) -> Result<()> {
        let (mut resources, mut group) = (String::new(), "");
        if let Some(blend) = self.scene.blend {
            let objects = self.scene.classes().zip((FIRST_GROUP..).step_by(2));
            let inks: String =
                objects.map(|(class, object)| format!("/Ink{class} {object} 0 R ")).collect();
            resources = format!(
                "/ExtGState << /Overprint << /BM /{} >> >> /XObject << {inks}>> ",
                blend.name()
            );
            group = " /Group << /S /Transparency /CS /DeviceRGB >>";
        }
        resources.extend(self.scene.backdrop.as_ref().map(|_| PDF_FONT));
        let page =
            format!("/MediaBox {} /Resources << {resources}>> /Contents 4 0 R{group}", self.bounds);
        self.emit(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")?;
        self.object("<< /Type /Catalog /Pages 2 0 R >>\nendobj")?;
        self.object("<< /Type /Pages /Kids [3 0 R] /Count 1 >>\nendobj")?;
        self.object(&format!("<< /Type /Page /Parent 2 0 R {page} >>\nendobj"))?;
        self.start_stream("")
    }

    fn emit(&mut self, bytes: &[u8]) -> Result<()> {
        self.written += bytes.len() as u64;
        if self.written > MAX_OFFSET {
            return Err(Fault::TooLarge("a PDF may hold 10 GB".to_owned()));
        }
        Ok(self.out.write_all(bytes)?)
    }

    fn object(&mut self, body: &str) -> Result<()> {
        self.offsets.push(self.written);
        self.emit(format!("{} 0 obj\n{body}\n", self.offsets.len()).as_bytes())
    }

    fn start_stream(&mut self, entries: &str) -> Result<()> {
        let length = self.offsets.len() + 2;
        self.object(&format!("<< {entries}/Length {length} 0 R /Filter /FlateDecode >>\nstream"))
    }

    fn end_stream(&mut self) -> Result<()> {
        self.content.try_finish()?;
        let length = self.content.total_out();
        let rest = std::mem::replace(&mut self.content, compressor()).finish()?;
        self.emit(&rest)?;
        self.emit(b"\nendstream\nendobj\n")?;
        self.object(&format!("{length}\nendobj"))
    }
}

fn compressor() -> ZlibEncoder<Vec<u8>> {
    ZlibEncoder::new(Vec::new(), Compression::fast())
}

impl Document for Pdf {
    fn scene(&self) -> &Scene {
        &self.scene
    }

    fn start_layer(&mut self, class: usize) -> Result<()> {
        if self.scene.blend.is_some() {
            self.start_stream(&format!(
                "/Type /XObject /Subtype /Form /BBox {} /Resources << >> /Group << /S /Transparency /I true /CS /DeviceRGB >> ",
                self.bounds
            ))?;
        }
        let height = Decimal::new(4).text(self.scene.size[1].max(*SIDE_POINTS.start()));
        let width = self.decimal.text(self.scene.line_width.unwrap_or(2.0 * self.scene.radius));
        let color = components(self.scene.colors[class]);
        // Turns the y axis down, and chooses round caps and joins.
        self.put(format!("q 1 0 0 -1 0 {height} cm 1 J 1 j {width} w {color} RG\n").as_bytes())
    }

    fn draw(&mut self, dot: &Dot, index: u64, out: &mut Vec<u8>) {
        let [x, y, radius] = self.scene.place(dot);
        let is_dot = self.scene.line_width.is_none();
        let resized = is_dot && (radius / self.scene.radius - 1.0).abs() > 1e-4;
        if resized {
            out.extend_from_slice(b"q ");
            self.decimal.push(out, 2.0 * radius.max(self.scene.least_radius()));
            out.extend_from_slice(b" w ");
        }
        let mut point = |x: f64, operator: &[u8]| {
            self.decimal.push(out, x);
            out.push(b' ');
            self.decimal.push(out, y);
            out.extend_from_slice(operator);
        };
        if is_dot || index == 0 {
            point(x - self.stroke / 2.0, b" m ");
        }
        match (is_dot, resized) {
            (false, _) if index > 0 => point(x, b" l\n"),
            (false, _) => point(x + self.stroke / 2.0, b" l\n"),
            (true, false) => point(x + self.stroke / 2.0, b" l S\n"),
            (true, true) => point(x + self.stroke / 2.0, b" l S Q\n"),
        }
    }

    fn end_layer(&mut self, _: usize, dots: u64) -> Result<()> {
        self.put(if self.scene.line_width.is_some() && dots > 0 { b"S Q\n" } else { b"Q\n" })?;
        if self.scene.blend.is_some() { self.end_stream() } else { Ok(()) }
    }

    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.content.write_all(bytes)?;
        let ready = std::mem::take(self.content.get_mut());
        self.emit(&ready)
    }

    fn end(mut self) -> Result<()> {
        if self.scene.blend.is_none() {
            self.end_stream()?;
        }
        let size = self.offsets.len() + 1;
        let mut tail = format!("xref\n0 {size}\n0000000000 65535 f \n");
        for offset in &self.offsets {
            tail += &format!("{offset:010} 00000 n \n");
        }
        tail += &format!(
            "trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{}\n%%EOF\n",
            self.written
        );
        self.emit(tail.as_bytes())?;
        Ok(self.out.flush()?)
    }
}
