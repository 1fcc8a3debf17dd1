//! Halos that follow the local spacing.
//!
//! A difference travels from point to point, so it crosses sparse ground fast, dense ground
//! slowly and blank ground not at all. This only picks a first guess: receipts do the proving.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bluegibbs_model::{BLOCK_SHIFT, Boundary, Density, Domain, Error, Rect};

/// The time to travel one hop.
const HOP: u32 = 4096;

/// Receipts round the distance read up to a rung, and blocks only estimate it.
const READ_SLACK: f64 = 1.25;

/// The density is read as the front comes to it, in squares of 2 to this power blocks: on the plane,
/// where each costs calls of a function, and elsewhere.
const PATCH_SHIFTS: [u32; 2] = [2, 4];

/// A density as seen by travelling differences.
#[derive(Clone, Copy)]
pub struct Terrain<'a> {
    density: &'a dyn Density,
    extent: Domain,
    classes: usize,
    density_per_tone: f64,
}

/// The ground on which differences can arise that a core would notice.
#[derive(Clone, Debug)]
pub struct Catchment {
    rect: Rect,
    blocks: Rect,
    inside: Vec<bool>,
}

impl Catchment {
    /// A rectangle that holds all of it.
    pub fn rect(&self) -> Rect {
        self.rect
    }

    /// Whether any of `sites` may belong to it.
    #[inline]
    pub fn touches(&self, sites: Rect) -> bool {
        let blocks = sites.coarsened(BLOCK_SHIFT).intersection(&self.blocks);
        let row = |y| &self.inside[self.blocks.index(blocks.left, y)..][..blocks.width()];
        !blocks.is_empty() && (blocks.top..blocks.bottom).any(|y| row(y).contains(&true))
    }

    fn add(&mut self, blocks: Rect) {
        let blocks = blocks.intersection(&self.blocks);
        for y in blocks.top..blocks.bottom {
            self.inside[self.blocks.index(blocks.left, y)..][..blocks.width()].fill(true);
        }
    }
}

impl<'a> Terrain<'a> {
    /// The terrain of a density that is known on `extent`.
    pub fn new(
        density: &'a dyn Density,
        extent: Domain,
        classes: usize,
        density_per_tone: f64,
    ) -> Self {
        Self { density, extent, classes, density_per_tone }
    }

    /// The catchment of a `core` that reads `reads` hops beyond itself, where a difference travels
    /// `hops` more.
    ///
    /// `hop_length` maps the density of each class to the length of a hop in sites, which is at
    /// most `longest`, or to 0 where points are too rare to pass anything on.
    pub fn grow(
        &self,
        core: Rect,
        [reads, hops]: [f64; 2],
        longest: usize,
        hop_length: impl Fn(&[f32]) -> f32,
    ) -> Result<Catchment, Error> {
        let limit = core.grown(((reads + hops) * longest as f64).ceil() as i64);
        let all = if self.is_endless() { limit } else { self.extent.rect() };
        let beyond = if self.extent.boundary().wraps().contains(&true) {
            all.width().max(all.height())
        } else {
            longest
        };
        let blocks =
            limit.intersection(&all.hull(&core).grown(beyond as i64)).coarsened(BLOCK_SHIFT);
        let mut means = Means::new(*self, blocks.grown(1));
        let on_blank = hop_length(&vec![0.0; self.classes]);
        let is_blank = |means: &[f32]| means.iter().all(|&mean| mean == 0.0);
        let mut hop_at = |block| {
            means
                .around(block)
                .map(|means| if is_blank(means) { on_blank } else { hop_length(means) })
        };
        let sites = |(x, y): (i64, i64)| Rect::new(x, y, 1, 1).refined(BLOCK_SHIFT);

        let mut reached = core;
        let farthest = (longest as f64 * reads * READ_SLACK).ceil() as i64;
        for block in core.coarsened(BLOCK_SHIFT).sites() {
            if reached.hull(&sites(block).grown(farthest)) == reached {
                continue;
            }
            let read = (f64::from(hop_at(block)?) * reads * READ_SLACK).ceil() as i64;
            reached = reached.hull(&sites(block).intersection(&core).grown(read));
        }

        // Each entry is the time, the block, the sites of blank ground that may still be crossed,
        // and the hop that is being taken over it.
        let start = reached.coarsened(BLOCK_SHIFT).intersection(&blocks);
        let mut front: BinaryHeap<_> = start
            .sites()
            .filter(|&(x, y)| !start.grown(-2).contains(x, y))
            .map(|block| Reverse((0, block, 0, 0)))
            .collect();
        let mut catchment = Catchment { rect: reached, blocks, inside: vec![false; blocks.area()] };
        catchment.add(start);
        let mut entered = catchment.inside.clone();
        let side = 1 << BLOCK_SHIFT;
        while let Some(Reverse((time, (x, y), gap, last_hop))) = front.pop() {
            let (hop, gap) = match hop_at((x, y))? {
                0.0 if gap <= 0 => continue,
                0.0 => (last_hop, gap - side),
                hop => {
                    catchment.rect = catchment.rect.hull(&sites((x, y)));
                    // A point on sparse ground reads straight across dense ground beside it.
                    let read = (f64::from(hop) * reads.min(3.0)) as i64 >> BLOCK_SHIFT;
                    catchment.add(Rect::new(x, y, 1, 1).grown(read + 1));
                    ((hop * 256.0) as u32, (f64::from(hop) * reads) as i32 - side)
                }
            };
            let left = if start.contains(x, y) {
                0
            } else {
                time + (HOP * side as u32 * 256) / hop.max(1)
            };
            if f64::from(left) < hops * f64::from(HOP) {
                for (x, y) in Rect::new(x - 1, y - 1, 3, 3).intersection(&blocks).sites() {
                    if !std::mem::replace(&mut entered[blocks.index(x, y)], true) {
                        front.push(Reverse((left, (x, y), gap, hop)));
                    }
                }
            }
        }
        Ok(Catchment { rect: catchment.rect.intersection(&limit), ..catchment })
    }

    fn is_endless(&self) -> bool {
        self.extent.boundary() == Boundary::Plane
    }

    /// The mean density of each class in each block. Beyond the extent, blocks repeat on a torus
    /// and are otherwise like the nearest inside.
    fn densities(&self, blocks: Rect) -> Result<Vec<Vec<f32>>, Error> {
        let within =
            if self.is_endless() { blocks.refined(BLOCK_SHIFT) } else { self.extent.rect() };
        let wraps = self.extent.boundary().wraps();
        let all = within.coarsened(BLOCK_SHIFT);
        let fold = |axis: usize, c: i64, first: i64, end: i64| {
            if wraps[axis] {
                first + (c - first).rem_euclid(end - first)
            } else {
                c.clamp(first, end - 1)
            }
        };
        let columns =
            Vec::from_iter((blocks.left..blocks.right).map(|x| fold(0, x, all.left, all.right)));
        let rows =
            Vec::from_iter((blocks.top..blocks.bottom).map(|y| fold(1, y, all.top, all.bottom)));
        let span = |run: &[i64]| {
            run.iter().fold((i64::MAX, i64::MIN), |(a, b), &c| (a.min(c), b.max(c + 1)))
        };
        let ((left, right), mut sums) = (span(&columns), Vec::new());
        let sites = |block: i64, first: i64, end: i64| {
            ((block + 1) << BLOCK_SHIFT).min(end) - (block << BLOCK_SHIFT).max(first)
        };
        let mut plane = |class| {
            let mut plane = Vec::with_capacity(blocks.area());
            for rows in rows.chunk_by(|a, b| a <= b) {
                let (top, bottom) = span(rows);
                let read = Rect { left, top, right, bottom };
                sums.resize(read.area(), 0);
                self.density.read_blocks(class, read, within, &mut sums)?;
                for &y in rows {
                    plane.extend(columns.iter().map(|&x| {
                        let area = sites(x, within.left, within.right)
                            * sites(y, within.top, within.bottom);
                        sums[read.index(x, y)] as f32 * self.density_per_tone as f32 / area as f32
                    }));
                }
            }
            Ok(plane)
        };
        (0..self.classes).map(&mut plane).collect()
    }
}

/// The mean density of each class in each of some blocks.
struct Means<'a> {
    terrain: Terrain<'a>,
    blocks: Rect,
    planes: Vec<Vec<f32>>,
    /// For each patch, whether it is still to be read.
    unread: Vec<bool>,
    patch_shift: u32,
    /// The patches that were last asked for.
    latest: Rect,
    around: Vec<f32>,
}

impl<'a> Means<'a> {
    fn new(terrain: Terrain<'a>, blocks: Rect) -> Self {
        let patch_shift = PATCH_SHIFTS[usize::from(!terrain.is_endless())];
        let planes = (0..terrain.classes).map(|_| vec![0.0; blocks.area()]).collect();
        let unread = vec![true; blocks.coarsened(patch_shift).area()];
        let (latest, around) = (Rect::default(), vec![0.0; terrain.classes]);
        Self { terrain, blocks, planes, unread, patch_shift, latest, around }
    }

    /// The means over the nine blocks around one.
    fn around(&mut self, (x, y): (i64, i64)) -> Result<&[f32], Error> {
        let patches = Rect::new(x - 1, y - 1, 3, 3).coarsened(self.patch_shift);
        if std::mem::replace(&mut self.latest, patches) != patches {
            patches.sites().try_for_each(|patch| self.read(patch))?;
        }
        for (mean, plane) in self.around.iter_mut().zip(&self.planes) {
            let row = |y| plane[self.blocks.index(x - 1, y)..][..3].iter().sum::<f32>();
            *mean = (row(y - 1) + row(y) + row(y + 1)) / 9.0;
        }
        Ok(&self.around)
    }

    fn read(&mut self, (x, y): (i64, i64)) -> Result<(), Error> {
        if std::mem::take(&mut self.unread[self.blocks.coarsened(self.patch_shift).index(x, y)]) {
            let patch = Rect::new(x, y, 1, 1).refined(self.patch_shift).intersection(&self.blocks);
            for (plane, read) in self.planes.iter_mut().zip(self.terrain.densities(patch)?) {
                // Pages of zeros that are never written cost nothing.
                let inked = patch.sites().zip(read).filter(|&(_, mean)| mean > 0.0);
                inked.for_each(|((x, y), mean)| plane[self.blocks.index(x, y)] = mean);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_halo_is_wide_on_sparse_ground_narrow_on_dense_and_stops_at_blank() {
        let density = |_, x: i64, y: i64| {
            if y < 960 {
                0
            } else if x < 1100 {
                6400
            } else {
                100
            }
        };
        let extent = Domain::new(Rect::new(0, 0, 2400, 2400), Boundary::Vacuum).unwrap();
        let hop =
            |density: &[f32]| if density[0] > 0.0 { density[0].powf(-0.5).min(32.0) } else { 0.0 };
        let terrain = Terrain::new(&density, extent, 1, 1e-5);
        let catchment = terrain.grow(Rect::new(640, 1024, 640, 320), [0.0, 10.0], 40, hop).unwrap();
        let grown = catchment.rect();
        // Ten hops are 40 sites on the left and 316 on the right.
        assert!((592..=600).contains(&grown.left), "{grown:?}");
        assert!((1596..=1612).contains(&grown.right), "{grown:?}");
        assert!((928..=960).contains(&grown.top), "{grown:?}");
        assert!(catchment.touches(Rect::new(1200, 1600, 1, 1)));
        assert!(!catchment.touches(Rect::new(640, 1500, 300, 100)));
    }
}
