//! The tone around each dot, which decides its size.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use super::Raster;
use crate::error::require_positive;
use crate::fixed::FULL;
use crate::{Dot, Result};

/// The raster is read in squares of this many sites a side, with a rim.
const PATCH: u32 = 64;
/// So that the sums over a patch fit 32 bits.
const MOST_REACH: f64 = 32.0;
/// Patches are forgotten when there are this many, which is 5 MB or so.
const MOST_PATCHES: usize = 256;

/// The sum of a rectangle of sites from its corner to each of them.
struct Patch {
    columns: Range<u32>,
    top: u32,
    sums: Vec<u32>,
}

impl Patch {
    fn read(raster: &Raster, channel: usize, [columns, rows]: [Range<u32>; 2]) -> Result<Self> {
        let (width, height) = (columns.len(), rows.len());
        let mut sites = vec![0; width * height];
        raster.read(channel, columns.start, rows.start, width as u32, height as u32, &mut sites)?;
        let mut sums = vec![0; (width + 1) * (height + 1)];
        for (y, row) in sites.chunks_exact(width).enumerate() {
            let mut along = 0;
            for (x, &site) in row.iter().enumerate() {
                along += u32::from(site);
                sums[(y + 1) * (width + 1) + x + 1] = along + sums[y * (width + 1) + x + 1];
            }
        }
        Ok(Self { columns, top: rows.start, sums })
    }

    fn mean(&self, [columns, rows]: [Range<u32>; 2]) -> f32 {
        let above = |y: u32| {
            let row = &self.sums[(y - self.top) as usize * (self.columns.len() + 1)..];
            let [left, right] = [columns.start, columns.end].map(|x| x - self.columns.start);
            row[right as usize] - row[left as usize]
        };
        let most = (columns.len() * rows.len()) as f32 * f32::from(FULL);
        (above(rows.end) - above(rows.start)) as f32 / most
    }
}

/// Measures the tone around dots, and remembers the parts of the raster that it read lately.
pub struct Surroundings<'a> {
    raster: &'a Raster,
    sites_per_pixel: [f64; 2],
    reach: [u32; 2],
    patches: HashMap<(u8, [u32; 2]), Patch>,
}

impl<'a> Surroundings<'a> {
    /// For dots of this radius in pixels. The tone is averaged as far as the dots that they touch.
    pub fn new(raster: &'a Raster, dot_radius: f64) -> Result<Self> {
        require_positive("the dot radius", dot_radius)?;
        let geometry = raster.geometry;
        let sites_per_pixel =
            [(geometry.columns, geometry.width), (geometry.rows, geometry.height)]
                .map(|(sites, pixels)| (sites * geometry.grain) as f64 / pixels as f64);
        let reach = sites_per_pixel.map(|sites| (1.5 * dot_radius * sites).min(MOST_REACH) as u32);
        Ok(Self { raster, sites_per_pixel, reach, patches: HashMap::new() })
    }

    /// Sets each dot's [`tone`](Dot::tone) to that of its class around it, as a share of
    /// [`Raster::peak`]. Dots are in pixels.
    pub fn measure(&mut self, dots: &mut [Dot]) -> Result<()> {
        let sides = [self.raster.columns(), self.raster.rows()];
        let around = |first: [u32; 2], sites: u32| {
            [0, 1].map(|axis| {
                let (first, reach) = (first[axis], self.reach[axis]);
                first.saturating_sub(reach)..(first + sites + reach).min(sides[axis])
            })
        };
        let [corner, _] = self.raster.crop.folded();
        for dot in dots {
            let site = [(0, dot.x), (1, dot.y)].map(|(axis, at)| {
                let along = self.raster.crop.axes[axis].fold(at) - corner[axis];
                ((along * self.sites_per_pixel[axis]) as u32).min(sides[axis] - 1)
            });
            let corner = site.map(|site| site - site % PATCH);
            if self.patches.len() > MOST_PATCHES {
                self.patches.clear();
            }
            let patch = match self.patches.entry((dot.class, corner)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    new.insert(Patch::read(self.raster, dot.class.into(), around(corner, PATCH))?)
                }
            };
            dot.tone = patch.mean(around(site, 1));
        }
        Ok(())
    }
}

impl std::fmt::Debug for Surroundings<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Surroundings").field("reach", &self.reach).finish_non_exhaustive()
    }
}
