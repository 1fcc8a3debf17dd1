//! Exact area averaging from pixels to sites.
//!
//! Along an axis of `p` pixels and `s` sites, lengths are counted in units of 1/`s` pixel: a pixel
//! is `s` long and a site `p`. Every overlap is then an integer, and a site's value does not depend
//! on the window that it is computed in. Under an inset, `p` counts *grains*, which are parts of a
//! pixel.

use std::ops::Range;

use super::grid::Window;
use crate::Result;

/// The sizes of an image and its lattice, and the scale of the sites' values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Geometry {
    /// In grains.
    pub width: u64,
    pub height: u64,
    pub columns: u64,
    pub rows: u64,
    /// From a site's weighted sum to its value.
    pub gain: f64,
    /// The grains along a pixel, and those of the first pixel that lie before the lattice.
    pub grain: u64,
    pub start: [u64; 2],
}

impl Geometry {
    /// For a lattice over whole pixels.
    pub(crate) fn new([width, height]: [u64; 2], [columns, rows]: [u64; 2], gain: f64) -> Self {
        Self { width, height, columns, rows, gain, grain: 1, start: [0; 2] }
    }

    /// Where a site begins along an axis.
    fn position(&self, axis: usize, site: usize) -> u64 {
        self.start[axis] * [self.columns, self.rows][axis]
            + site as u64 * [self.width, self.height][axis]
    }

    fn pixel_length(&self, axis: usize) -> u64 {
        self.grain * [self.columns, self.rows][axis]
    }

    /// The pixels that a window of sites overlaps.
    pub(super) fn pixels_under(&self, window: &Window) -> Window {
        let span = |axis, sites: &Range<usize>| {
            (self.position(axis, sites.start) / self.pixel_length(axis)) as usize
                ..self.position(axis, sites.end).div_ceil(self.pixel_length(axis)) as usize
        };
        Window { columns: span(0, &window.columns), rows: span(1, &window.rows) }
    }

    /// The columns of sites that overlap these of pixels.
    pub(super) fn sites_over(&self, pixels: Range<usize>) -> Range<usize> {
        let [from, to] = [pixels.start, pixels.end]
            .map(|pixel| (pixel as u64 * self.pixel_length(0)).saturating_sub(self.position(0, 0)));
        (from / self.width) as usize..to.div_ceil(self.width).min(self.columns) as usize
    }
}

/// Takes the rows of pixels under a window, and gives its rows of sites.
pub(crate) struct Resampler {
    geometry: Geometry,
    /// For each boundary between sites: the pixel that it cuts, and how far in.
    edges: Vec<(u32, u32)>,
    /// The weighted sum of each column of pixels within the current row of sites, then a spare 0.
    sums: Vec<u64>,
    running: Vec<u64>,
    sites: Vec<u16>,
    /// Vertical positions: how far the sums reach, the bottom of the current row of sites, the
    /// bottom of the last row of pixels, and the bottom of the window.
    reached: u64,
    site_bottom: u64,
    pixel_bottom: u64,
    end: u64,
}

impl Resampler {
    pub(crate) fn new(geometry: Geometry, window: &Window) -> Self {
        let pixels = geometry.pixels_under(window);
        let edge = |site: usize| {
            let (position, length) = (geometry.position(0, site), geometry.pixel_length(0));
            ((position / length - pixels.columns.start as u64) as u32, (position % length) as u32)
        };
        let top = geometry.position(1, window.rows.start);
        Self {
            geometry,
            edges: (window.columns.start..=window.columns.end).map(edge).collect(),
            sums: vec![0; pixels.columns.len() + 1],
            running: vec![0; pixels.columns.len() + 1],
            sites: vec![0; window.columns.len()],
            reached: top,
            site_bottom: top + geometry.height,
            pixel_bottom: pixels.rows.start as u64 * geometry.pixel_length(1),
            end: geometry.position(1, window.rows.end),
        }
    }

    /// Adds the next row of pixels, and calls `emit` with each row of sites that it completes.
    pub(crate) fn push(
        &mut self,
        pixels: &[u16],
        mut emit: impl FnMut(&[u16]) -> Result<()>,
    ) -> Result<()> {
        self.pixel_bottom = self.end.min(self.pixel_bottom + self.geometry.pixel_length(1));
        // Rows of sites that lie wholly within one row of pixels are all alike.
        let mut repeats = false;
        while self.site_bottom <= self.pixel_bottom {
            let overlap = self.site_bottom - self.reached;
            if !repeats {
                self.accumulate(pixels, overlap);
                self.average_across();
            }
            repeats = overlap == self.geometry.height;
            emit(&self.sites)?;
            self.reached = self.site_bottom;
            self.site_bottom += self.geometry.height;
        }
        if self.reached < self.pixel_bottom {
            self.accumulate(pixels, self.pixel_bottom - self.reached);
            self.reached = self.pixel_bottom;
        }
        Ok(())
    }

    fn accumulate(&mut self, pixels: &[u16], overlap: u64) {
        // A 32-bit factor lets the compiler use widening vector multiplies.
        let weight = u64::from(overlap as u32);
        for (sum, &pixel) in self.sums.iter_mut().zip(pixels) {
            *sum = sum.wrapping_add(weight * u64::from(pixel));
        }
    }

    /// Turns the column sums into sites, and clears them. The integral along the row may wrap, but
    /// the difference across one site is below 2^63.
    fn average_across(&mut self) {
        let (mut total, length) = (0u64, self.geometry.pixel_length(0));
        for (running, &sum) in self.running.iter_mut().zip(&self.sums) {
            *running = total;
            total = total.wrapping_add(sum.wrapping_mul(length));
        }
        let (sums, gain) = (&self.sums[..], self.geometry.gain);
        let running = &self.running[..sums.len()];
        let integral = |(pixel, depth): (u32, u32)| {
            running[pixel as usize].wrapping_add(sums[pixel as usize].wrapping_mul(depth.into()))
        };
        let mut left = integral(self.edges[0]);
        for (site, &edge) in self.sites.iter_mut().zip(&self.edges[1..]) {
            let right = integral(edge);
            *site = (right.wrapping_sub(left) as i64 as f64 * gain + 0.5) as u16;
            left = right;
        }
        self.sums.fill(0);
    }
}
