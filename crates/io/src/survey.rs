//! The first pass: how much ink an image holds, and how dark it gets at each scale.

use std::ops::{Add, AddAssign};

use crate::fixed::FULL;
use crate::spool::{Spool, Spooler};
use crate::{Crop, Image, Result, Tone, pass};

/// Exact sums and extremes of an image's tone, from one streaming pass.
#[derive(Clone, Debug, PartialEq)]
pub struct Survey {
    /// In squares of the crop's grain.
    totals: Vec<u128>,
    peak: u16,
    darkest: Vec<f64>,
    has_blank: bool,
    pub(crate) crop: Crop,
    /// Whether each column, and each row, has ink within the crop.
    pub(crate) inked: [Vec<bool>; 2],
    pub(crate) spool: Spool,
}

impl Survey {
    /// Surveys `image`. With two or more `threads`, decoding runs beside the sums.
    pub fn of(image: &Image, tone: &Tone, threads: usize) -> Result<Self> {
        Self::of_with_progress(image, tone, threads, &|_| true)
    }

    /// Like [`of`](Self::of), calling `progress` on this thread with the share done, up to 1.
    /// When that returns false, the pass ends with [`Error::Aborted`](crate::Error::Aborted).
    pub fn of_with_progress(
        image: &Image,
        tone: &Tone,
        threads: usize,
        progress: &dyn Fn(f64) -> bool,
    ) -> Result<Self> {
        Self::within(image, tone, Crop::whole([image.width(), image.height()]), threads, progress)
    }

    /// Like [`of_with_progress`](Self::of_with_progress), for a part of the image.
    #[doc(hidden)]
    pub fn within(
        image: &Image,
        tone: &Tone,
        crop: Crop,
        threads: usize,
        progress: &dyn Fn(f64) -> bool,
    ) -> Result<Self> {
        let (width, [across, down]) = (image.width() as usize, &crop.axes);
        let (columns, rows, grain) = (across.span(), down.span(), u128::from(crop.grain));
        let mut totals = vec![0; tone.channels()];
        let (mut least, mut peak, mut darkest_pixel) = (FULL, 0, 0u32);
        let mut pyramid = Pyramid::new(columns.len(), rows.len());
        let mut sums = vec![0; if totals.len() > 1 { columns.len() } else { 0 }];
        let (mut in_columns, mut inked_rows) = (vec![0u16; width], Vec::new());
        let mut spooler = Spooler::new(threads);
        pass::for_each_row(image, tone, threads, progress, |y, tones| {
            inked_rows.push(false);
            if !rows.contains(&y) {
                return Ok(());
            }
            let ends = u32::from(y == rows.start) + u32::from(y + 1 == rows.end);
            let height = grain - u128::from(ends * down.trim);
            let channels = || tones.chunks_exact(width).map(|row| &row[columns.clone()]);
            for (total, row) in totals.iter_mut().zip(channels()) {
                let (low, high) = extremes(row);
                (least, peak) = (least.min(low), peak.max(high));
                if high > 0 {
                    let ends = u128::from(row[0]) + u128::from(row[row.len() - 1]);
                    *total +=
                        height * (grain * u128::from(sum(row)) - ends * u128::from(across.trim));
                    in_columns[columns.clone()]
                        .iter_mut()
                        .zip(row)
                        .for_each(|(any, it)| *any |= it);
                    inked_rows[y] = true;
                }
            }
            if inked_rows[y] {
                spooler.push(tones, rows.end - y);
            }
            if sums.is_empty() {
                darkest_pixel = peak.into();
                pyramid.push(&tones[columns.clone()]);
            } else {
                add_channels(channels(), &mut sums);
                darkest_pixel = sums.iter().copied().fold(darkest_pixel, u32::max);
                pyramid.push(&sums);
            }
            Ok(())
        })?;
        let means = std::iter::once(f64::from(darkest_pixel)).chain(pyramid.darkest());
        Ok(Self {
            totals,
            peak,
            darkest: means.map(|mean| mean / f64::from(FULL)).collect(),
            has_blank: least == 0,
            inked: [in_columns.into_iter().map(|any| any > 0).collect(), inked_rows],
            crop,
            spool: spooler.finish(),
        })
    }

    /// The sum of a channel's tone, where a full pixel counts 1. A channel that does not exist has 0.
    pub fn total(&self, channel: usize) -> f64 {
        let full = f64::from(FULL) * f64::from(self.crop.grain * self.crop.grain);
        self.totals.get(channel).map_or(0.0, |&total| total as f64 / full)
    }

    /// The largest tone of any pixel in any channel, from 0 to 1.
    pub fn peak(&self) -> f64 {
        f64::from(self.peak) / f64::from(FULL)
    }

    /// The largest mean of the channels' sum over aligned blocks of 2^`level` pixels a side.
    ///
    /// A block cut by the edge averages what it holds. Levels past the whole image give its mean.
    /// Inks that overprint can add up to more than 1.
    pub fn darkest(&self, level: u32) -> f64 {
        self.darkest[(level as usize).min(self.darkest.len() - 1)]
    }

    /// Whether some pixel is 0 in some channel.
    pub fn has_blank(&self) -> bool {
        self.has_blank
    }

    pub(crate) fn channels(&self) -> usize {
        self.totals.len()
    }
}

fn sum(row: &[u16]) -> u64 {
    let narrow_sum = |part: &[u16]| part.iter().fold(0u32, |sum, &v| sum.wrapping_add(v.into()));
    row.chunks(1 << 16).map(|part| u64::from(narrow_sum(part))).sum()
}

fn extremes(row: &[u16]) -> (u16, u16) {
    row.iter().fold((FULL, 0), |(low, high), &tone| (low.min(tone), high.max(tone)))
}

fn add_channels<'a>(rows: impl Iterator<Item = &'a [u16]>, sums: &mut [u32]) {
    sums.fill(0);
    for row in rows {
        sums.iter_mut().zip(row).for_each(|(sum, &tone)| *sum += u32::from(tone));
    }
}

/// Block sums at every scale, keeping one row of blocks for each.
struct Pyramid {
    /// The first level has most of the blocks, and its sums fit narrower lanes.
    first: Level<u32>,
    rest: Vec<Level<u64>>,
    rows: usize,
}

impl Pyramid {
    fn new(width: usize, height: usize) -> Self {
        let top = width.max(height).next_power_of_two().ilog2();
        let rest = (2..=top).map(|level| Level::new(1 << level, width, height)).collect();
        Self { first: Level::new(2, width, height), rest, rows: 0 }
    }

    fn push(&mut self, row: &[impl Copy + Into<u32>]) {
        self.rows += 1;
        if !self.first.add(row, self.rows) {
            return;
        }
        let Some((second, higher)) = self.rest.split_first_mut() else { return };
        let mut complete = second.add(&self.first.sums, self.rows);
        let mut below = second;
        for level in higher {
            complete = complete && level.add(&below.sums, self.rows);
            below = level;
        }
    }

    fn darkest(&self) -> impl Iterator<Item = f64> {
        std::iter::once(self.first.darkest).chain(self.rest.iter().map(|level| level.darkest))
    }
}

struct Level<T> {
    side: usize,
    width: usize,
    height: usize,
    sums: Vec<T>,
    complete: bool,
    darkest: f64,
}

impl<T: Copy + Default + Ord + Add<Output = T> + AddAssign + Into<u64>> Level<T> {
    fn new(side: usize, width: usize, height: usize) -> Self {
        let sums = vec![T::default(); width.div_ceil(side)];
        Self { side, width, height, sums, complete: false, darkest: 0.0 }
    }

    /// Adds a row of half-sized blocks that ends after `rows` rows of pixels, and says whether
    /// that completes a row of this level.
    fn add<Half: Copy + Into<T>>(&mut self, halves: &[Half], rows: usize) -> bool {
        if self.complete {
            self.sums.fill(T::default());
        }
        let (pairs, odd) = halves.as_chunks::<2>();
        for (sum, &[left, right]) in self.sums.iter_mut().zip(pairs) {
            *sum += left.into() + right.into();
        }
        if let [last] = *odd {
            self.sums[pairs.len()] += last.into();
        }
        self.complete = rows.is_multiple_of(self.side) || rows == self.height;
        if self.complete {
            let (whole, cut) = self.sums.split_at(self.width / self.side);
            let block_rows = (rows - 1) % self.side + 1;
            for (sums, block_columns) in [(whole, self.side), (cut, self.width % self.side)] {
                let largest: u64 = sums.iter().fold(T::default(), |a, &b| a.max(b)).into();
                let area = block_columns.max(1) as f64 * block_rows as f64;
                self.darkest = self.darkest.max(largest as f64 / area);
            }
        }
        self.complete
    }
}
