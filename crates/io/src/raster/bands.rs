//! Resampling on several threads, which take turns at bands of rows from a spool.

use std::sync::mpsc::{self, Receiver};
use std::thread::{self, Scope};

use super::channel::ChannelBuilder;
use super::grid::Window;
use super::mask;
use super::resample::{Geometry, Resampler};
use crate::spool::Replay;
use crate::{Crop, Result};

/// A band has about this many pixels, over all inks.
const BAND_PIXELS: u64 = 1 << 20;

/// A band's mask takes in the blank rows that follow it, so only the image's size bounds it.
const MOST_PIXELS: u64 = 1 << 27;

/// More would wait for the calling thread, which stores the bands.
const MOST_THREADS: usize = 6;

pub(super) struct Bands<'a> {
    replay: &'a Replay<'a>,
    geometry: Geometry,
    crop: &'a Crop,
    /// For each channel, whether it has a mask.
    masked: Vec<bool>,
    /// The rows of sites in a band, and the number of bands.
    rows: usize,
    count: usize,
    threads: usize,
}

/// One channel of a band.
#[derive(Clone, Default)]
struct Band {
    sites: Vec<u16>,
    mask: Vec<u8>,
}

impl<'a> Bands<'a> {
    /// `None` unless there is work for two threads, and the channels hold sites.
    pub(super) fn new(
        replay: &'a Replay<'a>,
        (geometry, crop): (Geometry, &'a Crop),
        builders: &[ChannelBuilder<'_>],
        threads: usize,
    ) -> Option<Self> {
        let channels = || builders.iter().map(|builder| &builder.growing.channel);
        let masked = Vec::from_iter(channels().map(|channel| channel.mask.is_some()));
        let spans = crop.axes.each_ref().map(|axis| axis.span().len() as u64);
        let pixels = (spans[0] * spans[1]).saturating_mul(masked.len() as u64);
        let rows = (BAND_PIXELS * geometry.rows).div_ceil(pixels).min(geometry.rows) as usize;
        let count = (geometry.rows as usize).div_ceil(rows);
        let threads = threads.min(count).min(MOST_THREADS);
        (threads > 1 && pixels <= MOST_PIXELS && channels().all(|channel| !channel.holds_pixels))
            .then_some(Self { replay, geometry, crop, masked, rows, count, threads })
    }

    /// Gives `builders` all of their rows.
    pub(super) fn fill(
        &self,
        builders: &mut [ChannelBuilder<'_>],
        progress: &dyn Fn(f64) -> bool,
    ) -> Result<()> {
        thread::scope(|scope| {
            let workers = Vec::from_iter((0..self.threads).map(|first| self.start(scope, first)));
            for (index, worker) in (0..self.count).zip(workers.iter().cycle()) {
                let bands = worker.recv().unwrap_or_else(|_| self.band(index))?;
                for (ChannelBuilder { growing, .. }, band) in builders.iter_mut().zip(bands) {
                    if let Some(mask) = &mut growing.channel.mask {
                        band.mask.chunks(mask.size().0).try_for_each(|bits| mask.push(bits))?;
                    }
                    let mut rows = band.sites.chunks(self.geometry.columns as usize);
                    rows.try_for_each(|sites| growing.push(sites, progress))?;
                }
            }
            Ok(())
        })
    }

    /// A thread's bands, from the `first`. It stops when the receiver is dropped, and that yields
    /// nothing if no thread could be started.
    fn start<'scope>(
        &'scope self,
        scope: &'scope Scope<'scope, '_>,
        first: usize,
    ) -> Receiver<Result<Vec<Band>>> {
        let (sender, receiver) = mpsc::sync_channel(2);
        let mut indices = (first..self.count).step_by(self.threads);
        let work = move || indices.all(|index| sender.send(self.band(index)).is_ok());
        drop(thread::Builder::new().spawn_scoped(scope, work));
        receiver
    }

    fn band(&self, index: usize) -> Result<Vec<Band>> {
        let (geometry, [across, down]) = (self.geometry, &self.crop.axes);
        let sites = |index: usize| Window {
            columns: 0..geometry.columns as usize,
            rows: index * self.rows..(geometry.rows as usize).min((index + 1) * self.rows),
        };
        let pixels = |index| {
            let folded = geometry.pixels_under(&sites(index)).rows;
            [folded.start, folded.end - 1].map(|row| self.crop.unfold(1, row as f64) as usize)
        };
        // Two bands may share a row of pixels, whose mask is then the later one's.
        let [first, last] = pixels(index);
        let next = if index + 1 < self.count { pixels(index + 1)[0] } else { down.span().end };

        let resampler = |_| Resampler::new(geometry, &sites(index));
        let mut resamplers = Vec::from_iter(self.masked.iter().map(resampler));
        let mut bands = vec![Band::default(); self.masked.len()];
        let (mut bits, mut folded) = (Vec::new(), Vec::new());
        self.replay.for_each(first..next.max(last + 1), |y, tones| {
            for (channel, row) in tones.chunks_exact(tones.len() / bands.len()).enumerate() {
                let band = &mut bands[channel];
                if self.masked[channel] && y < next {
                    mask::pack(&row[across.span()], &mut bits);
                    band.mask.extend_from_slice(&bits);
                }
                if down.keeps(y) {
                    resamplers[channel].push(across.fold_row(row, &mut folded), |sites| {
                        band.sites.extend_from_slice(sites);
                        Ok(())
                    })?;
                }
            }
            Ok(())
        })?;
        Ok(bands)
    }
}
