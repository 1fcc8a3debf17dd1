//! Generated pictures with a photograph's range: clouds from near white to black, and grain.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use bluegibbs::io::AtomicFile;

/// A number from −1 to 1 for a cell.
pub(crate) fn noise(x: u32, y: u32, octave: u32) -> f32 {
    let mixed = (x.wrapping_mul(0x9e37_79b1) ^ y.wrapping_mul(0x85eb_ca6b).rotate_left(13))
        .wrapping_add(octave.wrapping_mul(0x632b_e5ab));
    let mixed = (mixed ^ mixed >> 15).wrapping_mul(0x2c1b_3c6d);
    (mixed ^ mixed >> 12).wrapping_mul(0x297a_2d39) as i32 as f32 / 2_147_483_648.0
}

/// The grey of a pixel, where the largest clouds are `scale` pixels across.
pub(crate) fn grey(x: u32, y: u32, scale: f32) -> u8 {
    let (mut sum, mut size, mut strength) = (0.0, scale, 1.0);
    for octave in 0..5 {
        let (u, v) = (x as f32 / size, y as f32 / size);
        let (column, row) = (u as u32, v as u32);
        let blend = |a: f32, b: f32, t: f32| a + (b - a) * t * t * (3.0 - 2.0 * t);
        let along = |row| {
            blend(noise(column, row, octave), noise(column + 1, row, octave), u - column as f32)
        };
        sum += strength * blend(along(row), along(row + 1), v - row as f32);
        (size, strength) = (size / 2.7, strength * 0.55);
    }
    let tone = 0.5 + 0.62 * sum / (1.0 + sum * sum).sqrt();
    (255.0 * tone.clamp(0.0, 1.0) * (2.0 - tone.clamp(0.0, 1.0)) * 0.985 + 1.5 * noise(x, y, 9))
        as u8
}

/// An 8-bit grey PNG in `folder`, made if it is not there yet. It repeats every `period` rows.
pub(crate) fn png(folder: &Path, width: u32, height: u32, period: u32) -> Result<PathBuf> {
    let path = folder.join(format!("clouds-{width}x{height}.png"));
    drawn(&path, width, height, |x, y| grey(x, y % period, width as f32 / 5.0))
}

/// The same in colour, with other clouds in each channel.
pub(crate) fn colour_png(folder: &Path, width: u32, height: u32) -> Result<PathBuf> {
    let path = folder.join(format!("colour-clouds-{width}x{height}.png"));
    let sample = |x: u32, y| grey(x / 3, y + x % 3 * height, width as f32 / 5.0);
    encoded(&path, [width, height], png::ColorType::Rgb, sample)
}

/// An 8-bit grey PNG of a function, made if it is not there yet.
pub(crate) fn drawn(
    path: &Path,
    width: u32,
    height: u32,
    grey: impl Fn(u32, u32) -> u8,
) -> Result<PathBuf> {
    encoded(path, [width, height], png::ColorType::Grayscale, grey)
}

/// `sample` takes the place of a byte in its row, and the row.
fn encoded(
    path: &Path,
    [width, height]: [u32; 2],
    color: png::ColorType,
    sample: impl Fn(u32, u32) -> u8,
) -> Result<PathBuf> {
    let path = path.to_path_buf();
    if path.exists() {
        return Ok(path);
    }
    let mut file = AtomicFile::create(&path)?;
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(color);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    let mut rows = writer.stream_writer_with_size(1 << 16)?;
    for y in 0..height {
        rows.write_all(
            &(0..width * color.samples() as u32).map(|x| sample(x, y)).collect::<Vec<_>>(),
        )?;
    }
    rows.finish()?;
    writer.finish()?;
    file.commit()?;
    Ok(path)
}
