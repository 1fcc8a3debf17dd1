//! The second pass: an image's tone on the sampler's lattice.

mod bands;
mod channel;
mod grid;
mod mask;
mod resample;
mod surroundings;

use std::cell::Cell;

use crate::crop::Axis;
use crate::error::require;
use crate::{Crop, Dot, Image, Result, Survey, Tone, pass};
use bands::Bands;
use channel::{Channel, ChannelBuilder};
pub(crate) use grid::Window;
use mask::InkFinder;
pub(crate) use resample::{Geometry, Resampler};
pub use surroundings::Surroundings;

const BLOCK: usize = Raster::BLOCK_SIDE as usize;

/// A wide rectangle is resampled in pieces of about this many pixels across, unless they are blank.
const PIECE: u64 = 256;

/// An image's tone, averaged exactly over each site of a lattice that covers it.
///
/// Values are scaled so that [`Survey::peak`] is 65535. A large raster lives in unlinked scratch
/// files. Any number of threads may read at once.
#[derive(Debug)]
pub struct Raster {
    geometry: Geometry,
    crop: Crop,
    peak: f64,
    channels: Vec<Channel>,
}

impl Raster {
    /// The side, in sites, of the blocks of [`read_block_sums`](Self::read_block_sums).
    pub const BLOCK_SIDE: u32 = 16;
    /// The most columns or rows that a lattice may have.
    pub const MAX_SIDE: u32 = 1 << 20;

    /// Resamples `image`, whose `survey` was made with the same `tone`. Two or more
    /// `threads` share the work.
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
        Self::within(image, tone, survey, survey.crop.clone(), [columns, rows], threads, progress)
    }

    /// Like [`build_with_progress`](Self::build_with_progress), for a lattice over a `crop` that
    /// has the survey's inset.
    #[doc(hidden)]
    pub fn within(
        image: &Image,
        tone: &Tone,
        survey: &Survey,
        crop: Crop,
        [columns, rows]: [u32; 2],
        threads: usize,
        progress: &dyn Fn(f64) -> bool,
    ) -> Result<Self> {
        require!(
            [columns, rows].iter().all(|side| (1..=Self::MAX_SIDE).contains(side)),
            "a lattice has 1 to {} sites a side, not {columns}x{rows}",
            Self::MAX_SIDE
        );
        require!(survey.channels() == tone.channels(), "the survey was made with other inks");
        let size = [image.width() as usize, image.height() as usize];
        require!(survey.inked.iter().map(Vec::len).eq(size), "the survey is of another image");
        let (grain, start) =
            (u64::from(crop.grain), [0, 1].map(|axis| u64::from(crop.axes[axis].trim)));
        let [width, height] =
            [0, 1].map(|axis| grain * crop.axes[axis].pixels() as u64 - 2 * start[axis]);
        let gain =
            if survey.peak() > 0.0 { 1.0 / ((width * height) as f64 * survey.peak()) } else { 0.0 };
        let whole = Geometry::new([width, height], [columns, rows].map(u64::from), gain);
        let geometry = Geometry { grain, start, ..whole };
        let builders =
            (0..tone.channels()).map(|index| ChannelBuilder::new(geometry, &crop, survey, index));
        let mut builders = Vec::from_iter(builders);
        // On a lattice far finer than the pixels, one row of them is long work.
        let share = Cell::new(0.0);
        let report = |done: f64| {
            share.set(done.max(share.get()));
            progress(share.get())
        };
        let replay = survey.spool.replay(&survey.inked[1], size[0] * tone.channels());
        let bands = |replay| Bands::new(replay, (geometry, &crop), &builders, threads);
        if let Some(bands) = replay.as_ref().and_then(bands) {
            bands.fill(&mut builders, &report)?;
        } else {
            let push = |y, tones: &[u16]| {
                let mut rows = builders.iter_mut().zip(tones.chunks_exact(size[0]));
                rows.try_for_each(|(builder, row)| builder.push(y, row, &report))
            };
            match replay {
                Some(replay) => replay.for_each(0..size[1], push)?,
                None => pass::for_each_row(image, tone, threads, &report, push)?,
            }
        }
        let channels = builders.into_iter().map(|builder| builder.growing.channel).collect();
        Ok(Self { geometry, crop, peak: survey.peak(), channels })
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
            let squares = [geometry.columns, geometry.rows];
            geometry = Geometry::new([columns, rows], squares, 1.0 / (columns * rows) as f64);
        }
        let step = (PIECE * geometry.grain * geometry.columns / geometry.width).max(PIECE / 4);
        let mut pixels = Vec::new();
        for left in window.columns.clone().step_by(step as usize) {
            let columns = left..window.columns.end.min(left + step as usize);
            let (width, piece) = (columns.len(), Window { columns, rows: window.rows.clone() });
            let rows = out.chunks_exact_mut(window.columns.len());
            let mut rows = rows.map(|row| &mut row[left - window.columns.start..][..width]);
            let under = geometry.pixels_under(&piece);
            if channel.values.is_blank(&under) {
                rows.for_each(|row| row.fill(0));
                continue;
            }
            pixels.resize(under.columns.len() * under.rows.len(), 0);
            channel.values.read(&under, &mut pixels)?;
            let mut resampler = Resampler::new(geometry, &piece);
            for row in pixels.chunks_exact(under.columns.len()) {
                resampler.push(row, |sites| {
                    rows.next().into_iter().for_each(|row| row.copy_from_slice(sites));
                    Ok(())
                })?;
            }
        }
        Ok(())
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
        let mut finder = InkFinder::new(self.crop.axes.each_ref().map(Axis::span), clearance);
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
