//! Point files: CSV, JSON and NumPy.

use std::io::{Seek, Write};

use super::decimal::{Decimal, push_whole};
use super::scene::Scene;
use super::{BUFFER_BYTES, Canvas, Dot, Encoder, Handle, Result, Stream};

/// Writes out a buffer that has grown full.
#[inline]
fn drain(buffer: &mut Vec<u8>, out: &mut impl Write) -> Result<()> {
    if buffer.len() >= BUFFER_BYTES {
        out.write_all(buffer)?;
        buffer.clear();
    }
    Ok(())
}

/// The columns of a table, and the rectangle that its points lie in.
pub(super) struct Columns {
    origin: [f64; 2],
    size: [f64; 2],
    decimals: u32,
    has_classes: bool,
    /// With a page, positions are millimetres on it, and the radius comes last.
    page: Option<Scene>,
}

impl Columns {
    pub(super) fn new(canvas: &Canvas, page: Option<Scene>) -> Self {
        let (origin, size, decimals) = match &page {
            Some(scene) => ([0.0; 2], scene.size, scene.decimals().max(6)),
            None => ([canvas.x, canvas.y], [canvas.width, canvas.height], canvas.decimals),
        };
        Self { origin, size, decimals, has_classes: canvas.classes > 1, page }
    }

    fn names(&self) -> Vec<&'static str> {
        let optional = [self.has_classes.then_some("class"), self.page.as_ref().map(|_| "radius")];
        ["x", "y"].into_iter().chain(optional.into_iter().flatten()).collect()
    }

    /// The position, and the radius if it has a column.
    #[inline]
    fn place(&self, dot: &Dot) -> ([f64; 2], Option<f64>) {
        let on_page = self.page.as_ref().map(|scene| scene.place(dot));
        on_page.map_or(([dot.x, dot.y], None), |[x, y, radius]| ([x, y], Some(radius)))
    }
}

/// CSV or JSON: one line of numbers for each dot.
pub(super) struct Text {
    out: Stream,
    buffer: Vec<u8>,
    decimal: Decimal,
    limits: [f64; 2],
    columns: Columns,
    is_json: bool,
    count: u64,
}

impl Text {
    pub(super) fn csv(out: Stream, columns: Columns) -> Self {
        Self {
            out,
            buffer: (columns.names().join(",") + "\n").into(),
            decimal: Decimal::new(columns.decimals),
            limits: [0, 1].map(|axis| columns.origin[axis] + columns.size[axis]),
            columns,
            is_json: false,
            count: 0,
        }
    }

    pub(super) fn json(out: Stream, columns: Columns, canvas: &Canvas) -> Self {
        let ([x, y], [width, height], classes) = (columns.origin, columns.size, canvas.classes);
        let mut head =
            format!(r#"{{"origin":[{x},{y}],"size":[{width},{height}],"classes":{classes},"#);
        if columns.page.is_some() {
            head += &format!(r#""units":"mm","columns":["{}"],"#, columns.names().join(r#"",""#));
        }
        if !canvas.inks.is_empty() {
            let inks: Vec<_> = canvas.inks.iter().map(|ink| format!("\"{ink}\"")).collect();
            head += &format!(r#""inks":[{}],"#, inks.join(","));
        }
        head += r#""points":["#;
        Self { buffer: head.into(), is_json: true, ..Self::csv(out, columns) }
    }
}

impl Encoder for Text {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        let buffer = &mut self.buffer;
        for dot in dots {
            if self.is_json {
                buffer.extend_from_slice(if self.count == 0 { b"\n[" } else { b",\n[" });
            }
            let ([x, y], radius) = self.columns.place(dot);
            self.decimal.push_below(buffer, x, self.limits[0]);
            buffer.push(b',');
            self.decimal.push_below(buffer, y, self.limits[1]);
            if self.columns.has_classes {
                buffer.push(b',');
                push_whole(buffer, dot.class.into());
            }
            if let Some(radius) = radius {
                buffer.push(b',');
                self.decimal.push(buffer, radius);
            }
            buffer.push(if self.is_json { b']' } else { b'\n' });
            self.count += 1;
            drain(buffer, &mut self.out)?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        if self.is_json {
            writeln!(self.buffer, "\n],\"count\":{}}}", self.count)?;
        }
        self.out.write_all(&self.buffer)?;
        Ok(self.out.flush()?)
    }
}

/// An array of `f64` with a row for each dot. The header is written again once the count is known.
pub(super) struct Npy {
    file: Box<dyn Handle>,
    buffer: Vec<u8>,
    columns: Columns,
    count: u64,
}

impl Npy {
    pub(super) fn new(file: Box<dyn Handle>, columns: Columns) -> Self {
        Self { file, buffer: npy_header(0, &columns), columns, count: 0 }
    }
}

/// A version 1.0 header, padded to 128 bytes whatever the count.
fn npy_header(count: u64, columns: &Columns) -> Vec<u8> {
    let columns = columns.names().len();
    let fields =
        format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({count}, {columns}), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{fields:117}\n").as_bytes()].concat()
}

impl Encoder for Npy {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        for dot in dots {
            let (position, radius) = self.columns.place(dot);
            let class = self.columns.has_classes.then_some(dot.class.into());
            for value in position.into_iter().chain(class).chain(radius) {
                self.buffer.extend_from_slice(&value.to_le_bytes());
            }
            drain(&mut self.buffer, &mut self.file)?;
        }
        self.count += dots.len() as u64;
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.file.write_all(&self.buffer)?;
        self.file.rewind()?;
        Ok(self.file.write_all(&npy_header(self.count, &self.columns))?)
    }
}
