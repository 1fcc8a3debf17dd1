//! Paints discs one row of pixels at a time.
//!
//! A pixel has 8 × 8 samples, a bit for each. A disc sets bits, so overlaps count once and the
//! order of the discs cannot matter. A later class covers an earlier one, as layers do in an SVG.

use crate::Color;

const SAMPLES: u32 = 64;

/// A dot in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Disc {
    pub x: f64,
    pub y: f64,
    pub radius: f32,
    pub class: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Channels {
    Gray = 1,
    Rgb = 3,
    Rgba = 4,
}

pub(super) struct Painter {
    colors: Vec<Color>,
    background: Option<Color>,
    channels: Channels,
    /// For each class, the discs that reach the current row.
    active: Vec<Vec<Disc>>,
    /// For each pixel, a byte for each line of samples.
    samples: Vec<[u8; 8]>,
    /// With one class: the pixel for each count of covered samples.
    shades: Vec<[u8; 4]>,
    /// With several: the samples that higher classes took, and the sum of their colours.
    taken: Vec<(u64, [u16; 3])>,
    pixels: Vec<u8>,
}

/// A line of samples: its height in pixels, and the offset of its first sample in sample widths.
///
/// Both wander from line to line along a low-discrepancy sequence. Coverage is then right on
/// average even for tiny dots that all sit alike within their pixels.
fn sample_line(row: u32, line: u32) -> (f64, f64) {
    let index = row * 8 + line;
    let wander = |step: u32| f64::from(index.wrapping_mul(step) >> 8) / f64::from(1 << 24);
    ((f64::from(index) + wander(0xc13f_a9a9)) / 8.0, wander(0x91e1_0da5))
}

/// The pixel whose `covered` samples have colours that add up to `sum`.
fn blend(sum: [u16; 3], covered: u32, background: Option<Color>) -> [u8; 4] {
    let mut pixel = [0, 0, 0, ((covered * 255 + SAMPLES / 2) / SAMPLES) as u8];
    for (index, sum) in sum.map(u32::from).into_iter().enumerate() {
        pixel[index] = match background {
            Some(paper) => {
                (sum + (SAMPLES - covered) * u32::from(paper.rgb()[index]) + SAMPLES / 2) / SAMPLES
            }
            None => (sum + covered / 2) / covered.max(1),
        } as u8;
    }
    pixel
}

impl Painter {
    pub(super) fn new(width: u32, colors: &[Color], background: Option<Color>) -> Self {
        let is_gray = |color: &Color| color.rgb() == [color.rgb()[0]; 3];
        let channels = match background {
            None => Channels::Rgba,
            Some(paper) if is_gray(&paper) && colors.iter().all(is_gray) => Channels::Gray,
            Some(_) => Channels::Rgb,
        };
        let shade = |covered: u32| {
            blend(colors[0].rgb().map(|byte| u16::from(byte) * covered as u16), covered, background)
        };
        Self {
            colors: colors.to_vec(),
            background,
            channels,
            active: vec![Vec::new(); colors.len()],
            samples: vec![[0; 8]; width as usize],
            shades: (0..=SAMPLES).map(shade).collect(),
            taken: vec![(0, [0; 3]); if colors.len() > 1 { width as usize } else { 0 }],
            pixels: vec![0; width as usize * channels as usize],
        }
    }

    pub(super) fn channels(&self) -> Channels {
        self.channels
    }

    /// Paints the next row, on which the discs in `starting` begin.
    pub(super) fn paint(&mut self, row: u32, starting: Vec<Disc>) -> &[u8] {
        for disc in starting {
            self.active[usize::from(disc.class)].push(disc);
        }
        for class in (0..self.colors.len()).rev() {
            if !self.active[class].is_empty() {
                self.cover(row, class);
                self.claim_samples(class);
            }
        }
        match self.channels {
            Channels::Gray => self.resolve::<1>(),
            Channels::Rgb => self.resolve::<3>(),
            Channels::Rgba => self.resolve::<4>(),
        }
        &self.pixels
    }

    /// Sets the samples under the discs of a class, and forgets the discs that end on this row.
    fn cover(&mut self, row: u32, class: usize) {
        let lines: [_; 8] = std::array::from_fn(|line| sample_line(row, line as u32));
        let limit = self.samples.len() as i32 * 8;
        self.active[class].retain(|disc| {
            let radius = f64::from(disc.radius);
            for (line, (y, offset)) in lines.into_iter().enumerate() {
                let square = radius * radius - (y - disc.y) * (y - disc.y);
                if square > 0.0 {
                    let half = square.sqrt();
                    let sample_after =
                        |x: f64| ((x * 8.0 - offset + 1.0) as i32).clamp(0, limit) as usize;
                    fill(
                        &mut self.samples,
                        line,
                        sample_after(disc.x - half),
                        sample_after(disc.x + half),
                    );
                }
            }
            disc.y + radius > f64::from(row + 1)
        });
    }

    /// With several classes, moves the samples that no higher class took into the colour sums.
    fn claim_samples(&mut self, class: usize) {
        let color = self.colors[class].rgb();
        for ((taken, sum), samples) in self.taken.iter_mut().zip(&mut self.samples) {
            let samples = u64::from_ne_bytes(std::mem::take(samples));
            if samples != 0 {
                let count = (samples & !*taken).count_ones() as u16;
                *taken |= samples;
                sum.iter_mut().zip(color).for_each(|(sum, byte)| *sum += count * u16::from(byte));
            }
        }
    }

    /// Turns the row's samples into pixels of `N` bytes, and clears them.
    fn resolve<const N: usize>(&mut self) {
        let pixels = self.pixels.as_chunks_mut::<N>().0.iter_mut();
        if self.colors.len() == 1 {
            for (pixel, samples) in pixels.zip(&mut self.samples) {
                let covered = u64::from_ne_bytes(std::mem::take(samples)).count_ones();
                pixel.copy_from_slice(&self.shades[covered as usize][..N]);
            }
        } else {
            for (pixel, taken) in pixels.zip(&mut self.taken) {
                let (taken, sum) = std::mem::take(taken);
                pixel.copy_from_slice(&blend(sum, taken.count_ones(), self.background)[..N]);
            }
        }
    }
}

/// Sets the samples `start..end` of one line.
#[inline]
fn fill(samples: &mut [[u8; 8]], line: usize, start: usize, end: usize) {
    if start >= end {
        return;
    }
    let (head, tail) = (0xff << (start % 8), 0xff >> (7 - (end - 1) % 8));
    match &mut samples[start / 8..=(end - 1) / 8] {
        [first, between @ .., last] => {
            first[line] |= head;
            between.iter_mut().for_each(|pixel| pixel[line] = 0xff);
            last[line] |= tail;
        }
        single => single[0][line] |= head & tail,
    }
}
