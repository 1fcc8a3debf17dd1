//! Tests of the public API, on files that they generate.

mod dither;
mod encode;
mod files;
mod formats;
mod lines;
mod machines;
mod memory;
mod pictures;
mod points;
mod raster;
mod refusals;
mod strengths;
mod tiffs;
mod tone;

use std::path::Path;

use bluegibbs_io::{Canvas, Dot, Image, Output, Raster, Result, Style, Survey, Tone};

/// A seeded linear congruential generator.
struct Random(u64);

impl Random {
    fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    fn below(&mut self, bound: u32) -> u32 {
        (self.unit() * f64::from(bound)) as u32
    }

    fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.below(256) as u8).collect()
    }

    fn dots(&mut self, count: usize, width: f64, height: f64, classes: u32) -> Vec<Dot> {
        let dot = |_| Dot {
            x: self.unit() * width,
            y: self.unit() * height,
            class: self.below(classes) as u8,
            tone: self.unit() as f32,
        };
        (0..count).map(dot).collect()
    }
}

fn open(bytes: &[u8]) -> Result<Image> {
    Image::from_reader(bytes, "the input")
}

fn raster(image: &Image, tone: &Tone, columns: u32, rows: u32) -> Raster {
    Raster::build(image, tone, &Survey::of(image, tone, 1).unwrap(), columns, rows, 1).unwrap()
}

fn sites(raster: &Raster, channel: usize) -> Vec<u16> {
    let mut sites = vec![0; (raster.columns() * raster.rows()) as usize];
    raster.read(channel, 0, 0, raster.columns(), raster.rows(), &mut sites).unwrap();
    sites
}

/// Each pixel's tone from 0 to 1, one channel after another.
fn tones(bytes: &[u8], tone: &Tone) -> Vec<f64> {
    let image = open(bytes).unwrap();
    let peak = Survey::of(&image, tone, 1).unwrap().peak();
    let raster = raster(&image, tone, image.width(), image.height());
    let all = (0..tone.channels()).flat_map(|channel| sites(&raster, channel));
    all.map(|site| f64::from(site) / 65535.0 * peak).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() <= tolerance,
            "{what}, at {index}: {found} is not {expected}"
        );
    }
}

#[track_caller]
fn assert_fails<T>(outcome: Result<T>, words: &str) {
    let message = outcome.err().unwrap_or_else(|| panic!("no error about {words:?}")).to_string();
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}

fn write_to(path: &Path, style: &Style, canvas: &Canvas, dots: &[Dot]) -> Result<()> {
    let mut writer = Output::create(path, style)?.begin(canvas)?;
    writer.write(dots)?;
    writer.finish()?.commit()
}

fn written(extension: &str, style: &Style, canvas: &Canvas, dots: &[Dot]) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(format!("out.{extension}"));
    write_to(&path, style, canvas, dots).unwrap();
    std::fs::read(path).unwrap()
}

fn text(extension: &str, style: &Style, canvas: &Canvas, dots: &[Dot]) -> String {
    String::from_utf8(written(extension, style, canvas, dots)).unwrap()
}
