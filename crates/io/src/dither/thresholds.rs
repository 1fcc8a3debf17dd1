//! A threshold mask that repeats over a picture.

use std::sync::{Arc, OnceLock};

use crate::error::require;
use crate::{Image, ImageFormat, Result};

const MAX_SIDE: u32 = 8192;

/// What `bluegibbs mask --size 512x512` writes. Ranking it would take longer than most dithers.
const BUILT_IN: &[u8] = include_bytes!("mask.png");

pub(super) struct Thresholds {
    size: [usize; 2],
    /// In 65,536ths, the share of the pixels that are lower, and half that of the equal ones.
    values: Vec<u16>,
}

impl Thresholds {
    pub(super) fn built_in() -> Result<Arc<Self>> {
        static READ: OnceLock<Arc<Thresholds>> = OnceLock::new();
        if let Some(read) = READ.get() {
            return Ok(read.clone());
        }
        let read = Self::of(&Image::from_bytes(BUILT_IN, "the built-in mask")?)?;
        Ok(READ.get_or_init(|| Arc::new(read)).clone())
    }

    /// From the order of the first channel's values, whatever their range.
    pub(super) fn of(image: &Image) -> Result<Self> {
        let [width, height] = [image.width(), image.height()];
        require!(
            width.max(height) <= MAX_SIDE,
            "a mask has at most {MAX_SIDE} pixels a side, not {width}x{height}"
        );
        let (pixels, mut values) = (image.pixels(None)?, Vec::new());
        let layout = pixels.header().layout;
        // An array's greatest value decodes as black.
        let flip = if image.format() == ImageFormat::Npy { u16::MAX } else { 0 };
        let first = |pixel: &[u8]| u16::from_be_bytes([pixel[0], pixel[usize::from(layout.wide)]]);
        pixels.decode(|row| {
            values.extend(row.chunks_exact(layout.pixel_bytes()).map(|pixel| first(pixel) ^ flip));
            Ok(())
        })?;
        let (mut shares, mut lower) = (vec![0u32; 1 << 16], 0);
        values.iter().for_each(|&value| shares[usize::from(value)] += 1);
        for share in shares.iter_mut().filter(|count| **count > 0) {
            let equal = u64::from(*share);
            *share = (((2 * lower + equal) << 15) / values.len() as u64) as u32;
            lower += equal;
        }
        // Below the largest, so that a full share passes every threshold.
        values.iter_mut().for_each(|value| *value = shares[usize::from(*value)].min(65534) as u16);
        Ok(Self { size: [width as usize, height as usize], values })
    }

    /// Fills `row` with the thresholds of row `y`. A `seed` moves the mask, and 0 leaves it.
    pub(super) fn fill(&self, y: usize, seed: u64, row: &mut [u16]) {
        // Multiples of these two fractions spread evenly over a square.
        let steps =
            [(0xc13f_a9a9_02a6_328f_u64, self.size[0]), (0x91e1_0da5_c79e_7b1d, self.size[1])];
        let [left, top] = steps
            .map(|(step, side)| (((seed.wrapping_mul(step) >> 32) * side as u64) >> 32) as usize);
        let own = &self.values[(top + y) % self.size[1] * self.size[0]..][..self.size[0]];
        let (first, rest) = row.split_at_mut((own.len() - left).min(row.len()));
        first.copy_from_slice(&own[left..][..first.len()]);
        rest.chunks_mut(own.len()).for_each(|part| part.copy_from_slice(&own[..part.len()]));
    }
}

impl std::fmt::Debug for Thresholds {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Thresholds({}x{})", self.size[0], self.size[1])
    }
}
