//! Point files: CSV, JSON and NumPy.

use std::fs::File;
use std::io::{Seek, Write};

use super::decimal::{Decimal, push_whole};
use super::{BUFFER_BYTES, Canvas, Dot, Encoder, Result, Stream};

/// Writes out a buffer that has grown full.
#[inline]
fn drain(buffer: &mut Vec<u8>, out: &mut impl Write) -> Result<()> {
    if buffer.len() >= BUFFER_BYTES {
        out.write_all(buffer)?;
        buffer.clear();
    }
    Ok(())
}

/// CSV or JSON: one line of numbers for each dot.
pub(super) struct Text {
    out: Stream,
    buffer: Vec<u8>,
    decimal: Decimal,
    limits: [f64; 2],
    has_classes: bool,
    is_json: bool,
    count: u64,
}

impl Text {
    pub(super) fn csv(out: Stream, canvas: &Canvas) -> Self {
        let has_classes = canvas.classes > 1;
        Self {
            out,
            buffer: if has_classes { "x,y,class\n" } else { "x,y\n" }.into(),
            decimal: Decimal::new(canvas.decimals),
            limits: [canvas.x + canvas.width, canvas.y + canvas.height],
            has_classes,
            is_json: false,
            count: 0,
        }
    }

    pub(super) fn json(out: Stream, canvas: &Canvas) -> Self {
        let Canvas { x, y, width, height, classes, .. } = canvas;
        let mut head =
            format!(r#"{{"origin":[{x},{y}],"size":[{width},{height}],"classes":{classes},"#);
        if !canvas.inks.is_empty() {
            let inks: Vec<_> = canvas.inks.iter().map(|ink| format!("\"{ink}\"")).collect();
            head += &format!(r#""inks":[{}],"#, inks.join(","));
        }
        head += r#""points":["#;
        Self { buffer: head.into(), is_json: true, ..Self::csv(out, canvas) }
    }
}

impl Encoder for Text {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        let buffer = &mut self.buffer;
        for dot in dots {
            if self.is_json {
                buffer.extend_from_slice(if self.count == 0 { b"\n[" } else { b",\n[" });
            }
            self.decimal.push_below(buffer, dot.x, self.limits[0]);
            buffer.push(b',');
            self.decimal.push_below(buffer, dot.y, self.limits[1]);
            if self.has_classes {
                buffer.push(b',');
                push_whole(buffer, dot.class.into());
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
    file: File,
    buffer: Vec<u8>,
    columns: usize,
    count: u64,
}

impl Npy {
    pub(super) fn new(file: File, canvas: &Canvas) -> Self {
        let columns = if canvas.classes > 1 { 3 } else { 2 };
        Self { file, buffer: npy_header(0, columns), columns, count: 0 }
    }
}

/// A version 1.0 header, padded to 128 bytes whatever the count.
fn npy_header(count: u64, columns: usize) -> Vec<u8> {
    let fields =
        format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({count}, {columns}), }}");
    [b"\x93NUMPY\x01\x00\x76\x00", format!("{fields:117}\n").as_bytes()].concat()
}

impl Encoder for Npy {
    fn write(&mut self, dots: &[Dot]) -> Result<()> {
        for dot in dots {
            let row = [dot.x, dot.y, dot.class.into()].map(f64::to_le_bytes);
            self.buffer.extend_from_slice(row[..self.columns].as_flattened());
            drain(&mut self.buffer, &mut self.file)?;
        }
        self.count += dots.len() as u64;
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.file.write_all(&self.buffer)?;
        self.file.rewind()?;
        Ok(self.file.write_all(&npy_header(self.count, self.columns))?)
    }
}
