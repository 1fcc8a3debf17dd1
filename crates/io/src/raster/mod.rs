//! The second pass: an image's tone on the sampler's lattice.

mod grid;
mod mask;
mod resample;
mod surroundings;

use std::cell::Cell;

use crate::error::require;
use crate::{Dot, Error, Image, Result, Survey, Tone, pass};
use grid::Grid;
pub(crate) use grid::Window;
use mask::InkFinder;
pub(crate) use resample::{Geometry, Resampler};
pub use surroundings::Surroundings;

/// The bytes of values, of block sums and of masks that may stay in memory, for all channels.
const VALUE_BUDGET: usize = 4 << 20;
const SUM_BUDGET: usize = 1 << 18;
const MASK_BUDGET: usize = 1 << 20;

const BLOCK: usize = Raster::BLOCK_SIDE as usize;

/// An image's tone, averaged exactly over each site of a lattice that covers it.
///
/// Values are scaled so that [`Survey::peak`] is 65535. A large raster lives in unlinked scratch
/// files. Any number of threads may read at once.
#[derive(Debug)]
pub struct Raster {
    geometry: Geometry,
    peak: f64,
    channels: Vec<Channel>,
}

#[derive(Debug)]
struct Channel {
    /// Pixels or sites, whichever are fewer.
    values: Grid<u16>,
    holds_pixels: bool,
    block_sums: Grid<u32>,
    /// Absent when the image has no blank pixel, or the channel no ink.
    mask: Option<Grid<u8>>,
}

impl Raster {
    /// The side, in sites, of the blocks of [`read_block_sums`](Self::read_block_sums).
    pub const BLOCK_SIDE: u32 = 16;
    /// The most columns or rows that a lattice may have.
    pub const MAX_SIDE: u32 = 1 << 20;

    /// Resamples `image`, whose `survey` was made with the same `tone`. With two or more
    /// `threads`, decoding runs beside the resampling.
    pub fn build(
        image: &Image,
        tone: &Tone,
        survey: &Survey,
        columns: u32,
        rows: u32,
        threads: usize,
    ) -> Result<Self> {
        Self::build_with_progress(image, tone, survey, columns, rows, threads, &|_| true)
    }

    /// Like [`build`](Self::build), with `progress` as in [`Survey::of_with_progress`].
    pub fn build_with_progress(
        image: &Image,
        tone: &Tone,
        survey: &Survey,
        columns: u32,
        rows: u32,
        threads: usize,
        progress: &dyn Fn(f64) -> bool,
    ) -> Result<Self> {
        require!(
            [columns, rows].iter().all(|side| (1..=Self::MAX_SIDE).contains(side)),
            "a lattice has 1 to {} sites a side, not {columns}x{rows}",
            Self::MAX_SIDE
        );
        require!(survey.channels() == tone.channels(), "the survey was made with other inks");
        let [width, height, columns, rows] =
            [image.width(), image.height(), columns, rows].map(u64::from);
        let gain =
            if survey.peak() > 0.0 { 1.0 / ((width * height) as f64 * survey.peak()) } else { 0.0 };
        let geometry = Geometry { width, height, columns, rows, gain };
        let builders =
            (0..tone.channels()).map(|index| ChannelBuilder::new(geometry, survey, index));
        let mut builders = builders.collect::<Result<Vec<_>>>()?;
        // On a lattice far finer than the pixels, one row of them is long work.
        let share = Cell::new(0.0);
        let report = |done: f64| {
            share.set(done.max(share.get()));
            progress(share.get())
        };
        let mut push = |tones: &[u16]| {
            let mut rows = builders.iter_mut().zip(tones.chunks_exact(width as usize));
            rows.try_for_each(|(builder, row)| builder.push(row, &report))
        };
        let shape = [height as usize, width as usize * tone.channels()];
        (survey.spool.replay(shape, &mut push))
            .unwrap_or_else(|| pass::for_each_row(image, tone, threads, &report, push))?;
        Ok(Self {
            geometry,
            peak: survey.peak(),
            channels: builders.into_iter().map(|builder| builder.channel).collect(),
        })
    }

    /// The number of sites across.
    pub fn columns(&self) -> u32 {
        self.geometry.columns as u32
    }

    /// The number of sites down.
    pub fn rows(&self) -> u32 {
        self.geometry.rows as u32
    }

    /// The tone, from 0 to 1, that a value of 65535 stands for.
    pub fn peak(&self) -> f64 {
        self.peak
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// Fills `out`, row by row, with a rectangle of sites inside the lattice.
    pub fn read(
        &self,
        channel: usize,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        out: &mut [u16],
    ) -> Result<()> {
        self.read_means(channel, 0, [x, y, width, height], out)
    }

    /// Like [`read`](Self::read), on a lattice with 2^`level` times fewer columns and rows.
    #[doc(hidden)]
    pub fn read_means(
        &self,
        channel: usize,
        level: u32,
        rectangle: [u32; 4],
        out: &mut [u16],
    ) -> Result<()> {
        let (channel, Geometry { columns, rows, .. }) = (self.channel(channel)?, self.geometry);
        let size = ((columns >> level) as usize, (rows >> level) as usize);
        let Some(window) = checked_window(rectangle, size, out.len())? else { return Ok(()) };
        let mut geometry =
            Geometry { columns: columns >> level, rows: rows >> level, ..self.geometry };
        if !channel.holds_pixels {
            if level == 0 {
                return channel.values.read(&window, out);
            }
            geometry = Geometry {
                width: columns,
                height: rows,
                gain: 1.0 / (columns * rows) as f64,
                ..geometry
            };
        }
        let under = geometry.pixels_under(&window);
        let mut pixels = vec![0; under.columns.len() * under.rows.len()];
        channel.values.read(&under, &mut pixels)?;
        let mut resampler = Resampler::new(geometry, &window);
        let mut filled = 0;
        pixels.chunks_exact(under.columns.len()).try_for_each(|row| {
            resampler.push(row, |sites| {
                out[filled..][..sites.len()].copy_from_slice(sites);
                filled += sites.len();
                Ok(())
            })
        })
    }

    /// Fills `out` with the sums of the sites' values over aligned blocks of 16×16 sites, cut at
    /// the lattice's edge. The rectangle is counted in blocks.
    pub fn read_block_sums(
        &self,
        channel: usize,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        out: &mut [u32],
    ) -> Result<()> {
        let sums = &self.channel(channel)?.block_sums;
        let window = checked_window([x, y, width, height], sums.size(), out.len())?;
        window.map_or(Ok(()), |window| sums.read(&window, out))
    }

    /// Moves each dot that lies on or within 0.01 of a pixel that is blank in the channel of its
    /// class, or of the image's edge, to the nearest spot well inside an inked pixel.
    ///
    /// Dots are in pixels, and are treated one by one; a batch is fastest when they lie close in y.
    /// Nothing moves unless [`Survey::has_blank`], nor in a channel that has no ink.
    pub fn move_onto_ink(&self, dots: &mut [Dot]) -> Result<()> {
        self.move_onto_ink_within(dots, mask::CLEARANCE)
    }

    /// Like [`move_onto_ink`](Self::move_onto_ink), for dots that are written to within `clearance`.
    #[doc(hidden)]
    pub fn move_onto_ink_within(&self, dots: &mut [Dot], clearance: f64) -> Result<()> {
        if self.channels.iter().all(|channel| channel.mask.is_none()) {
            return Ok(());
        }
        let mut finder = InkFinder::new(self.geometry.width, self.geometry.height, clearance);
        for dot in dots {
            dot.validate()?;
            if let Some(mask) = &self.channel(dot.class.into())?.mask {
                finder.settle(mask, dot)?;
            }
        }
        Ok(())
    }

    fn channel(&self, index: usize) -> Result<&Channel> {
        require!(index < self.channels(), "there is no channel {index} among {}", self.channels());
        Ok(&self.channels[index])
    }
}

/// The window of a rectangle of `cells` cells within `size`, or `None` if it is empty.
fn checked_window(
    rectangle: [u32; 4],
    size: (usize, usize),
    cells: usize,
) -> Result<Option<Window>> {
    let [x, y, width, height] = rectangle.map(u64::from);
    require!(
        x + width <= size.0 as u64 && y + height <= size.1 as u64,
        "{width}x{height} at {x},{y} is not inside {}x{}",
        size.0,
        size.1
    );
    require!(width * height == cells as u64, "a buffer of {cells} does not fit {width}x{height}");
    let range = |start: u64, len: u64| start as usize..(start + len) as usize;
    Ok((cells > 0).then(|| Window { columns: range(x, width), rows: range(y, height) }))
}

struct ChannelBuilder {
    channel: Channel,
    resampler: Resampler,
    /// The sum of each column of sites within the current row of blocks.
    column_sums: Vec<u32>,
    rows_done: usize,
    rows: usize,
    bits: Vec<u8>,
}

impl ChannelBuilder {
    fn new(geometry: Geometry, survey: &Survey, index: usize) -> Result<Self> {
        let Geometry { width, height, columns, rows, .. } = geometry;
        let holds_pixels = width * height < columns * rows;
        let [width, height, columns, rows] =
            [width, height, columns, rows].map(|side| side as usize);
        let (across, down) = if holds_pixels { (width, height) } else { (columns, rows) };
        let sharers = survey.channels();
        let mask = || Grid::new(width.div_ceil(8), height, MASK_BUDGET / sharers);
        let channel = Channel {
            values: Grid::new(across, down, VALUE_BUDGET / sharers)?,
            holds_pixels,
            block_sums: Grid::new(
                columns.div_ceil(BLOCK),
                rows.div_ceil(BLOCK),
                SUM_BUDGET / sharers,
            )?,
            mask: (survey.has_blank() && survey.total(index) > 0.0).then(mask).transpose()?,
        };
        let resampler = Resampler::new(geometry, &Window { columns: 0..columns, rows: 0..rows });
        Ok(Self {
            channel,
            resampler,
            column_sums: vec![0; columns],
            rows_done: 0,
            rows,
            bits: Vec::new(),
        })
    }

    fn push(&mut self, pixels: &[u16], progress: &dyn Fn(f64) -> bool) -> Result<()> {
        let channel = &mut self.channel;
        if let Some(mask) = &mut channel.mask {
            mask::pack(pixels, &mut self.bits);
            mask.push(&self.bits)?;
        }
        if channel.holds_pixels {
            channel.values.push(pixels)?;
        }
        self.resampler.push(pixels, |sites| {
            if !channel.holds_pixels {
                channel.values.push(sites)?;
            }
            for (sum, &site) in self.column_sums.iter_mut().zip(sites) {
                *sum = sum.wrapping_add(site.into());
            }
            self.rows_done += 1;
            if self.rows_done.is_multiple_of(BLOCK) || self.rows_done == self.rows {
                let sums: Vec<u32> =
                    self.column_sums.chunks(BLOCK).map(|block| block.iter().sum()).collect();
                channel.block_sums.push(&sums)?;
                self.column_sums.fill(0);
                if !progress(self.rows_done as f64 / self.rows as f64) {
                    return Err(Error::Aborted);
                }
            }
            Ok(())
        })
    }
}
