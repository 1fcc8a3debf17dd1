//! Paints discs and strokes one row of pixels at a time.
//!
//! A pixel has 8 × 8 samples, a bit for each. A disc sets bits, so overlaps count once and the
//! order of the discs cannot matter. A later class covers an earlier one or overprints it, as
//! layers do in an SVG.

use super::scene::{Blend, Scene};
use crate::Color;

const SAMPLES: u32 = 64;
/// Lines are written a word at a time, which may reach past the last pixel.
const SPARE_BYTES: usize = 8;

/// A dot in pixels, which may be dragged downwards into a stroke.
#[derive(Clone, Copy, Debug)]
pub(super) struct Disc {
    pub x: f64,
    pub y: f64,
    pub radius: f32,
    /// How far it is dragged. The second is not negative.
    pub drag: [f32; 2],
    pub class: u8,
}

impl Disc {
    /// The stroke between two places.
    pub(super) fn dragged(from: [f64; 2], to: [f64; 2], radius: f64, class: u8) -> Self {
        let ([x, y], low) = if from[1] < to[1] { (from, to) } else { (to, from) };
        let drag = [low[0] - x, low[1] - y].map(|step| step as f32);
        Self { x, y, radius: radius as f32, drag, class }
    }

    /// Where it starts and ends at height `y`; twice the same if it is not there.
    #[inline]
    fn span(&self, y: f64) -> [f64; 2] {
        let (radius, rise) = (f64::from(self.radius), y - self.y);
        let half_chord = |rise: f64| (radius * radius - rise * rise).max(0.0).sqrt();
        if self.drag == [0.0; 2] {
            let half = half_chord(rise);
            return [self.x - half, self.x + half];
        }
        let [across, down] = self.drag.map(f64::from);
        if rise <= -radius || rise >= down + radius {
            return [self.x; 2];
        }
        // Each end lies on the disc whose tangent there runs along the stroke, or on the nearest.
        let offset = radius * across / (across * across + down * down).sqrt();
        [-1.0, 1.0].map(|side| {
            let along =
                if down > 0.0 { (rise + side * offset) / down } else { side * across.signum() };
            let along = along.clamp(0.0, 1.0);
            self.x + along * across + side * half_chord(rise - along * down)
        })
    }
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
    blend: Option<Blend>,
    channels: Channels,
    /// For each class, the discs that reach the current row.
    active: Vec<Vec<Disc>>,
    /// The samples under the current class: eight lines, each with a byte for every pixel.
    samples: [Vec<u8>; 8],
    /// The samples that higher classes took.
    taken: [Vec<u8>; 8],
    /// For each pixel, the samples that the current class got.
    counts: Vec<u8>,
    /// With one class: the pixel for each count.
    shades: Vec<[u8; 4]>,
    /// With several: for each pixel, the sums of red, green and blue, and the count of samples.
    sums: Vec<[u16; 4]>,
    /// With inks that overprint: for each pixel, the samples under each class.
    masks: Vec<u64>,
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
    pub(super) fn new(width: u32, scene: &Scene) -> Self {
        let (colors, background) = (&scene.colors, scene.background);
        let is_gray = |color: &Color| color.rgb() == [color.rgb()[0]; 3];
        let channels = match background {
            None => Channels::Rgba,
            Some(paper) if is_gray(&paper) && colors.iter().all(is_gray) => Channels::Gray,
            Some(_) => Channels::Rgb,
        };
        let shade = |covered: u32| {
            blend(colors[0].rgb().map(|byte| u16::from(byte) * covered as u16), covered, background)
        };
        let lines = || std::array::from_fn(|_| vec![0; width as usize + SPARE_BYTES]);
        Self {
            colors: colors.to_vec(),
            background,
            blend: scene.blend,
            masks: vec![0; if scene.blend.is_some() { width as usize * colors.len() } else { 0 }],
            channels,
            active: vec![Vec::new(); colors.len()],
            samples: lines(),
            taken: lines(),
            counts: vec![0; width as usize],
            shades: (0..=SAMPLES).map(shade).collect(),
            sums: vec![[0; 4]; if colors.len() > 1 { width as usize } else { 0 }],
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
        self.taken.iter_mut().for_each(|line| line.fill(0));
        self.counts.fill(0);
        for class in (0..self.colors.len()).rev() {
            if !self.active[class].is_empty() {
                self.cover(row, class);
                match self.blend {
                    Some(_) => self.keep_samples(class),
                    None => self.claim_samples(class),
                }
            }
        }
        if let Some(blend) = self.blend {
            self.overprint(blend);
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
        let discs = &mut self.active[class];
        let limit = self.counts.len() as f64 * 8.0;
        for (line, samples) in (0..).zip(&mut self.samples) {
            let (y, offset) = sample_line(row, line);
            let sample_after = |x: f64| (x * 8.0 + (1.0 - offset)).clamp(0.0, limit) as u32;
            for disc in &*discs {
                let [start, end] = disc.span(y).map(sample_after);
                fill(samples, start, end.max(start));
            }
        }
        discs.retain(|disc| {
            disc.y + f64::from(disc.drag[1]) + f64::from(disc.radius) > f64::from(row + 1)
        });
    }

    /// Counts the samples that no higher class took, and clears the lines for the next class.
    fn claim_samples(&mut self, class: usize) {
        self.counts.fill(0);
        for (samples, taken) in self.samples.iter_mut().zip(&mut self.taken) {
            for ((count, samples), taken) in self.counts.iter_mut().zip(samples).zip(taken) {
                *count = count.wrapping_add((*samples & !*taken).count_ones() as u8);
                *taken |= std::mem::take(samples);
            }
        }
        let color = self.colors[class].rgb();
        for (sums, &count) in self.sums.iter_mut().zip(&self.counts) {
            add_samples(sums, count, color);
        }
    }

    /// Moves the samples of a class from the lines to its masks.
    fn keep_samples(&mut self, class: usize) {
        for (x, masks) in self.masks.chunks_exact_mut(self.colors.len()).enumerate() {
            masks[class] = u64::from_le_bytes(
                self.samples.each_mut().map(|line| std::mem::take(&mut line[x])),
            );
        }
    }

    /// Fills the sums from the masks, and clears those.
    fn overprint(&mut self, blend: Blend) {
        // Screening is multiplying the complements.
        let flip = |rgb: [u8; 3]| if blend == Blend::Screen { rgb.map(|byte| !byte) } else { rgb };
        let paper = self.background.map_or([u8::MAX; 3], |paper| flip(paper.rgb()));
        for (sums, masks) in
            self.sums.iter_mut().zip(self.masks.chunks_exact_mut(self.colors.len()))
        {
            let mut inked = masks.iter().fold(0, |all, mask| all | mask);
            while inked != 0 {
                // The samples that lie under the same inks as the first that is left.
                let (first, mut alike, mut mixed) = (inked.trailing_zeros(), inked, paper);
                for (mask, ink) in masks.iter().zip(&self.colors) {
                    let is_under = mask >> first & 1 == 1;
                    alike &= if is_under { *mask } else { !mask };
                    if is_under {
                        let ink = flip(ink.rgb()).map(u16::from);
                        mixed =
                            [0, 1, 2].map(|i| ((u16::from(mixed[i]) * ink[i] + 127) / 255) as u8);
                    }
                }
                add_samples(sums, alike.count_ones() as u8, flip(mixed));
                inked &= !alike;
            }
            masks.fill(0);
        }
    }

    /// Turns the row's counts or sums into pixels of `N` bytes.
    fn resolve<const N: usize>(&mut self) {
        let pixels = self.pixels.as_chunks_mut::<N>().0.iter_mut();
        if self.colors.len() == 1 {
            for (pixel, &count) in pixels.zip(&self.counts) {
                pixel.copy_from_slice(&self.shades[usize::from(count)][..N]);
            }
        } else {
            for (pixel, sums) in pixels.zip(&mut self.sums) {
                let [red, green, blue, count] = std::mem::take(sums);
                pixel.copy_from_slice(
                    &blend([red, green, blue], count.into(), self.background)[..N],
                );
            }
        }
    }
}

#[inline]
fn add_samples(sums: &mut [u16; 4], count: u8, [red, green, blue]: [u8; 3]) {
    for (sum, weight) in sums.iter_mut().zip([red, green, blue, 1]) {
        *sum += u16::from(count) * u16::from(weight);
    }
}

/// Sets the samples `start..end` of a line. A short span, even an empty one, takes no branch.
#[inline]
fn fill(line: &mut [u8], mut start: u32, end: u32) {
    loop {
        let length = (end - start).min(56);
        if let Some(word) = line[start as usize / 8..].first_chunk_mut() {
            *word = (u64::from_le_bytes(*word) | ((1 << length) - 1) << (start % 8)).to_le_bytes();
        }
        start += length;
        if start == end {
            return;
        }
    }
}
