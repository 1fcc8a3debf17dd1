//! One channel of a raster, and its making from rows of pixels.

use std::collections::VecDeque;

use super::grid::{Grid, Window};
use super::resample::{Geometry, Resampler};
use super::{BLOCK, mask};
use crate::{Crop, Error, Result, Survey};

/// The bytes of values, of block sums and of masks that may stay in memory, for all channels.
const VALUE_BUDGET: usize = 4 << 20;
const SUM_BUDGET: usize = 1 << 18;
const MASK_BUDGET: usize = 1 << 20;

/// Pixels are told to be blank in runs of this many.
const RUN: usize = 16;

#[derive(Debug)]
pub(super) struct Channel {
    /// Pixels or sites, whichever are fewer.
    pub(super) values: Grid<u16>,
    pub(super) holds_pixels: bool,
    pub(super) block_sums: Grid<u32>,
    /// Over the crop with its blank bands. Absent when that has no blank pixel, or no ink.
    pub(super) mask: Option<Grid<u8>>,
}

pub(super) struct ChannelBuilder<'a> {
    pub(super) growing: Growing,
    geometry: Geometry,
    crop: &'a Crop,
    source: Source,
    bits: Vec<u8>,
    folded: Vec<u16>,
}

/// A channel whose first rows of sites are done.
pub(super) struct Growing {
    pub(super) channel: Channel,
    /// The sums of the current row of blocks.
    sums: Vec<u32>,
    /// The rows of sites that have been summed, and all that there are.
    rows_done: usize,
    rows: usize,
}

/// What the sums of blocks are made from.
enum Source {
    /// Every site, since they are kept.
    Sites(Resampler),
    /// The rows of pixels from the `first` that the current blocks overlap. Only the sites near ink
    /// are worked out, since a nearly blank picture has a very fine lattice.
    Pixels { rows: VecDeque<Vec<u16>>, first: usize },
}

impl<'a> ChannelBuilder<'a> {
    pub(super) fn new(geometry: Geometry, crop: &'a Crop, survey: &Survey, index: usize) -> Self {
        let ([across, down], sharers) = (&crop.axes, survey.channels());
        let [columns, rows] = [geometry.columns, geometry.rows].map(|side| side as usize);
        let holds_pixels =
            across.pixels() as u64 * (down.pixels() as u64) < geometry.columns * geometry.rows;
        let (source, [width, height]) = if holds_pixels {
            (Source::Pixels { rows: VecDeque::new(), first: 0 }, [across.pixels(), down.pixels()])
        } else {
            let all = Window { columns: 0..columns, rows: 0..rows };
            (Source::Sites(Resampler::new(geometry, &all)), [columns, rows])
        };
        let mask =
            || Grid::new(across.span().len().div_ceil(8), down.span().len(), MASK_BUDGET / sharers);
        let blocks = [columns, rows].map(|side| side.div_ceil(BLOCK));
        let channel = Channel {
            values: Grid::new(width, height, VALUE_BUDGET / sharers),
            holds_pixels,
            block_sums: Grid::new(blocks[0], blocks[1], SUM_BUDGET / sharers),
            mask: (survey.has_blank() && survey.total(index) > 0.0).then(mask),
        };
        let growing = Growing { channel, sums: vec![0; blocks[0]], rows_done: 0, rows };
        Self { growing, geometry, crop, source, bits: Vec::new(), folded: Vec::new() }
    }

    /// Takes row `y` of the image.
    pub(super) fn push(
        &mut self,
        y: usize,
        row: &[u16],
        progress: &dyn Fn(f64) -> bool,
    ) -> Result<()> {
        let Self { growing, geometry, crop, source, bits, folded } = self;
        let [across, down] = &crop.axes;
        if let Some(mask) = growing.channel.mask.as_mut().filter(|_| down.span().contains(&y)) {
            mask::pack(&row[across.span()], bits);
            mask.push(bits)?;
        }
        if !down.keeps(y) {
            return Ok(());
        }
        let row = across.fold_row(row, folded);
        match source {
            Source::Sites(resampler) => resampler.push(row, |sites| growing.push(sites, progress)),
            Source::Pixels { rows, first } => {
                growing.channel.values.push(row)?;
                rows.push_back(row.to_vec());
                while growing.rows_done < growing.rows {
                    let end = growing.rows.min(growing.rows_done + BLOCK);
                    let band = Window { columns: 0..0, rows: growing.rows_done..end };
                    let under = geometry.pixels_under(&band).rows;
                    rows.drain(..under.start - *first);
                    *first = under.start;
                    if rows.len() < under.len() {
                        break;
                    }
                    let rows = &rows.make_contiguous()[..under.len()];
                    sum_near_ink(*geometry, band, rows, &mut growing.sums)?;
                    growing.rows_done = end;
                    growing.finish_blocks(progress)?;
                }
                Ok(())
            }
        }
    }
}

impl Growing {
    /// Takes the next row of sites, for a channel that holds those.
    pub(super) fn push(&mut self, sites: &[u16], progress: &dyn Fn(f64) -> bool) -> Result<()> {
        self.channel.values.push(sites)?;
        add_to_blocks(sites, &mut self.sums);
        self.rows_done += 1;
        let ends_blocks = self.rows_done.is_multiple_of(BLOCK) || self.rows_done == self.rows;
        if ends_blocks { self.finish_blocks(progress) } else { Ok(()) }
    }

    fn finish_blocks(&mut self, progress: &dyn Fn(f64) -> bool) -> Result<()> {
        self.channel.block_sums.push(&self.sums)?;
        self.sums.fill(0);
        if progress(self.rows_done as f64 / self.rows as f64) {
            Ok(())
        } else {
            Err(Error::Aborted)
        }
    }
}

fn add_to_blocks(sites: &[u16], sums: &mut [u32]) {
    let sum = |sites: &[u16]| sites.iter().fold(0u32, |sum, &site| sum.wrapping_add(site.into()));
    let (whole, rest) = sites.as_chunks::<BLOCK>();
    for (total, sites) in sums.iter_mut().zip(whole) {
        *total += sum(sites);
    }
    if !rest.is_empty() {
        sums[whole.len()] += sum(rest);
    }
}

/// Sums the blocks in the rows of `band`, given the rows of pixels under it.
fn sum_near_ink(
    geometry: Geometry,
    band: Window,
    rows: &[Vec<u16>],
    sums: &mut [u32],
) -> Result<()> {
    let mut inked = vec![false; sums.len()];
    for start in (0..rows[0].len()).step_by(RUN) {
        let run = start..rows[0].len().min(start + RUN);
        if rows.iter().any(|row| row[run.clone()].iter().fold(0, |any, tone| any | tone) > 0) {
            let sites = geometry.sites_over(run);
            inked[sites.start / BLOCK..sites.end.div_ceil(BLOCK)].fill(true);
        }
    }
    let mut first = 0;
    for blocks in inked.chunk_by(bool::eq) {
        let end = (geometry.columns as usize).min((first + blocks.len()) * BLOCK);
        let window = Window { columns: first * BLOCK..end, rows: band.rows.clone() };
        if blocks[0] {
            let mut resampler = Resampler::new(geometry, &window);
            let under = geometry.pixels_under(&window).columns;
            for row in rows {
                resampler.push(&row[under.clone()], |sites| {
                    add_to_blocks(sites, &mut sums[first..]);
                    Ok(())
                })?;
            }
        }
        first += blocks.len();
    }
    Ok(())
}
