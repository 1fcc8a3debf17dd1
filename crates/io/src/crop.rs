//! The part of an image that a lattice covers: all but an inset, and but long blank bands.
//!
//! *Folded* coordinates count the pixels that are kept, as if they lay side by side.

use std::ops::Range;

use crate::error::require;
use crate::{Result, Survey};

/// An inset is rounded up to this share of a pixel, where sums of such parts fit 64 bits.
const GRAIN: u32 = 256;
const MOST_PIXELS: u64 = 1 << 30;
const LONGEST_SIDE: u32 = 1 << 22;

/// What an inset leaves of a pixel is at least this many grains, so that a dot has room there.
const SLIVER: u32 = 16;

/// The part of an image that a lattice covers.
#[derive(Clone, Debug, PartialEq)]
pub struct Crop {
    pub(crate) axes: [Axis; 2],
    /// The parts of a pixel that trims are counted in.
    pub(crate) grain: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axis {
    /// The runs of pixels that are kept, each with its first folded coordinate.
    runs: Vec<(Range<u32>, u32)>,
    /// The grains that the first and the last pixel each lose.
    pub(crate) trim: u32,
}

impl Axis {
    fn new(runs: impl IntoIterator<Item = Range<u32>>, trim: u32) -> Self {
        let mut folded = 0;
        let place = |run: Range<u32>| {
            let first = folded;
            folded += run.end - run.start;
            (run, first)
        };
        Self { runs: runs.into_iter().map(place).collect(), trim }
    }

    fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        self.runs.iter().map(|(run, _)| run.start as usize..run.end as usize)
    }

    /// From the first pixel that is kept to the last.
    pub(crate) fn span(&self) -> Range<usize> {
        self.runs[0].0.start as usize..self.runs[self.runs.len() - 1].0.end as usize
    }

    /// The number of pixels that are kept.
    pub(crate) fn pixels(&self) -> usize {
        self.runs().map(|run| run.len()).sum()
    }

    /// The last run that `is_reached`, or else the first.
    fn run(&self, is_reached: impl FnMut(&(Range<u32>, u32)) -> bool) -> &(Range<u32>, u32) {
        &self.runs[self.runs.partition_point(is_reached).saturating_sub(1)]
    }

    pub(crate) fn keeps(&self, pixel: usize) -> bool {
        self.run(|(run, _)| run.start as usize <= pixel).0.contains(&(pixel as u32))
    }

    /// The pixels of `row` that are kept, side by side, in `folded` if need be.
    pub(crate) fn fold_row<'a>(&self, row: &'a [u16], folded: &'a mut Vec<u16>) -> &'a [u16] {
        if self.runs.len() == 1 {
            return &row[self.span()];
        }
        folded.clear();
        self.runs().for_each(|run| folded.extend_from_slice(&row[run]));
        folded
    }

    pub(crate) fn fold(&self, at: f64) -> f64 {
        let (run, first) = self.run(|(run, _)| f64::from(run.start) <= at);
        at.min(run.end.into()) - f64::from(run.start - first)
    }

    /// Leaves out what lies more than `margin` pixels inside a band that is not `inked`.
    fn without_blank(&self, inked: &[bool], margin: usize) -> Self {
        let span = self.span();
        let (mut runs, mut start, mut at) = (Vec::new(), span.start, span.start);
        for band in inked[span.clone()].chunk_by(bool::eq) {
            if !band[0] && band.len() / 2 > margin {
                runs.push(start as u32..(at + margin) as u32);
                start = at + band.len() - margin;
            }
            at += band.len();
        }
        Self::new(runs.into_iter().chain(std::iter::once(start as u32..at as u32)), self.trim)
    }
}

impl Crop {
    /// All of an image.
    pub fn whole(size: [u32; 2]) -> Self {
        Self { axes: size.map(|side| Axis::new(std::iter::once(0..side), 0)), grain: 1 }
    }

    /// All but this many pixels at both ends of each axis.
    pub fn inset(size: [u32; 2], insets: [f64; 2]) -> Result<Self> {
        let [width, height] = size;
        let fits = u64::from(width) * u64::from(height) <= MOST_PIXELS
            && width.max(height) <= LONGEST_SIDE;
        let grain = if fits && insets.iter().any(|inset| inset.fract() != 0.0) { GRAIN } else { 1 };
        let axis = |axis: usize| {
            let (side, inset) = (size[axis], insets[axis]);
            let mut grains = (inset * f64::from(grain)).ceil() as u32;
            if grains % grain > GRAIN - SLIVER {
                grains = grains.saturating_add(grain - grains % grain);
            }
            require!(
                2 * u64::from(grains) < u64::from(side) * u64::from(grain),
                "an inset of {inset} leaves nothing of {width}x{height} pixels"
            );
            Ok(Axis::new(std::iter::once(grains / grain..side - grains / grain), grains % grain))
        };
        Ok(Self { axes: [axis(0)?, axis(1)?], grain })
    }

    /// The part that `survey` saw, with no blank band of rows or columns wider than two margins.
    pub fn to_ink(survey: &Survey, margin: usize) -> Self {
        let axes = [0, 1]
            .map(|axis| survey.crop.axes[axis].without_blank(&survey.inked[axis], margin.max(1)));
        Self { axes, grain: survey.crop.grain }
    }

    fn trim(&self, axis: usize) -> f64 {
        f64::from(self.axes[axis].trim) / f64::from(self.grain)
    }

    /// Its corner and its size, in folded coordinates.
    pub fn folded(&self) -> [[f64; 2]; 2] {
        let length = |axis: usize| self.axes[axis].pixels() as f64 - 2.0 * self.trim(axis);
        [[0, 1].map(|axis| self.trim(axis)), [0, 1].map(length)]
    }

    /// Where a folded coordinate lies in the image.
    pub fn unfold(&self, axis: usize, folded: f64) -> f64 {
        let (run, first) = self.axes[axis].run(|&(_, first)| f64::from(first) <= folded);
        folded + f64::from(run.start - first)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blank_bands_fold_away_and_ink_finds_its_place_again() {
        let inked = Vec::from_iter((0..100).map(|pixel| [20, 23, 70].contains(&pixel)));
        let mut crop = Crop::inset([100, 9], [1.25, 0.0]).unwrap();
        crop.axes[0] = crop.axes[0].without_blank(&inked, 2);
        assert_eq!(Vec::from_iter(crop.axes[0].runs()), [1..3, 18..26, 68..73, 97..99]);
        assert_eq!(crop.folded(), [[0.25, 0.0], [16.5, 9.0]]);
        for at in [1.25, 20.5, 23.0, 70.75, 98.5] {
            assert_eq!(crop.unfold(0, crop.axes[0].fold(at)), at);
        }
        assert!(Crop::inset([100, 9], [0.0, 4.5]).is_err());
    }
}
