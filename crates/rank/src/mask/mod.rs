//! Threshold masks.

pub(crate) mod kernel;
pub(crate) mod pixels;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

use crate::error::{filled, require, reserved};
use crate::random::draw;
use crate::{Error, greedy};
use pixels::{Pixels, position};

/// A rank for each pixel of a tile. The pixels under any threshold are blue noise, and so are
/// those above it, also across the edges where the tile repeats.
#[derive(Clone, PartialEq, Eq)]
pub struct Mask {
    width: u32,
    height: u32,
    channels: usize,
    ranks: Vec<u32>,
}

impl Mask {
    /// The longest side, in pixels.
    pub const MAX_SIDE: u32 = 8192;
    /// The most channels.
    pub const MAX_CHANNELS: usize = 4;

    /// Starts a mask of one channel, with seed 0.
    pub fn builder(width: u32, height: u32) -> MaskBuilder {
        MaskBuilder { width, height, channels: 1, seed: 0, threads: None }
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The ranks by row, then column, then channel. A channel holds each number below
    /// width × height once.
    pub fn ranks(&self) -> &[u32] {
        &self.ranks
    }

    /// The [`ranks`](Self::ranks), without a copy.
    pub fn into_ranks(self) -> Vec<u32> {
        self.ranks
    }

    /// The [`ranks`](Self::ranks) scaled to values of `bits` bits. In each channel, all values
    /// occur equally often to within one.
    ///
    /// # Errors
    /// `bits` is not from 1 to 16.
    pub fn levels(&self, bits: u32) -> Result<impl ExactSizeIterator<Item = u16>, Error> {
        require!((1..=16).contains(&bits), "a level has 1 to 16 bits, not {bits}");
        let pixels = u64::from(self.width) * u64::from(self.height);
        // The middle of each rank's interval, so that a mask with few pixels is not too dark.
        let level = move |&rank: &u32| (((2 * u64::from(rank) + 1) << (bits - 1)) / pixels) as u16;
        Ok(self.ranks.iter().map(level))
    }
}

impl std::fmt::Debug for Mask {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Mask({}x{}x{})", self.width, self.height, self.channels)
    }
}

/// The options of a [`Mask`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct MaskBuilder {
    width: u32,
    height: u32,
    channels: usize,
    seed: u64,
    threads: Option<usize>,
}

impl MaskBuilder {
    /// The number of independent channels. A channel is the same however many follow it.
    pub fn channels(self, channels: usize) -> Self {
        Self { channels, ..self }
    }

    /// Picks one of the many possible masks.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How many channels are ranked at once; by default, one for each core. With 1 no thread is
    /// started. It never changes a rank.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Ranks the pixels.
    ///
    /// # Errors
    /// A side or the number of channels or threads is out of range, or memory is refused.
    pub fn build(&self) -> Result<Mask, Error> {
        self.build_with_progress(|_| ())
    }

    /// Like [`build`](Self::build), and tells `progress` the share that is done, rising to 1.
    ///
    /// # Errors
    /// As for [`build`](Self::build).
    pub fn build_with_progress(&self, mut progress: impl FnMut(f64) + Send) -> Result<Mask, Error> {
        self.build_while(|done| {
            progress(done);
            true
        })
    }

    /// Like [`build_with_progress`](Self::build_with_progress), until `progress` returns false.
    #[doc(hidden)]
    pub fn build_while(&self, progress: impl FnMut(f64) -> bool + Send) -> Result<Mask, Error> {
        let Self { width, height, channels, .. } = *self;
        let (longest, most) = (Mask::MAX_SIDE, Mask::MAX_CHANNELS);
        require!(
            [width, height].iter().all(|side| (1..=longest).contains(side)),
            "a mask's sides are from 1 to {longest} pixels, not {width}x{height}"
        );
        require!((1..=most).contains(&channels), "a mask has 1 to {most} channels, not {channels}");
        require!(self.threads != Some(0), "the number of threads must be at least 1");

        let mut planes = self.planes(progress)?;
        if channels == 1 {
            return Ok(Mask { width, height, channels, ranks: planes.swap_remove(0) });
        }
        let mut ranks = reserved(channels * planes[0].len())?;
        (0..planes[0].len()).for_each(|at| ranks.extend(planes.iter().map(|plane| plane[at])));
        Ok(Mask { width, height, channels, ranks })
    }

    /// Shares the channels among the threads.
    fn planes(&self, progress: impl FnMut(f64) -> bool + Send) -> Result<Vec<Vec<u32>>, Error> {
        let watch = Mutex::new((vec![0.0; self.channels], progress));
        let report = |channel: usize, done: f64| {
            let (shares, progress) = &mut *watch.lock().unwrap_or_else(PoisonError::into_inner);
            shares[channel] = done;
            progress(shares.iter().sum::<f64>() / self.channels as f64)
        };
        let (next, planes) = (AtomicUsize::new(0), vec![OnceLock::new(); self.channels]);
        let work = || {
            let channels = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for channel in channels.take_while(|&channel| channel < self.channels) {
                planes[channel].get_or_init(|| self.plane(channel, |done| report(channel, done)));
            }
        };
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        thread::scope(|scope| {
            for _ in 1..self.threads.unwrap_or_else(cores).min(self.channels) {
                // Where a thread cannot start, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        planes.into_iter().filter_map(OnceLock::into_inner).collect()
    }

    fn plane(&self, channel: usize, progress: impl FnMut(f64) -> bool) -> Result<Vec<u32>, Error> {
        let size = [self.width as usize, self.height as usize];
        let mut ranks = filled(0, size[0] * size[1])?;
        let mut pixels = Pixels::new(size, draw(self.seed, channel as u64))?;
        let visit = |candidate, rank| {
            let [x, y] = position(candidate);
            ranks[y * size[0] + x] = rank;
        };
        greedy::rank(&mut pixels, &kernel::stages(self.width * self.height), visit, progress)?;
        Ok(ranks)
    }
}
