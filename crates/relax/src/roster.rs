//! The points of a window in the order of their clusters, where they are, and where they have been.

use bluegibbs_model::{Point, refill};
use bluegibbs_pairs::{LANES, Lanes, cluster};

use crate::ends::Ends;
use crate::ghost::Ghost;
use crate::moved::{Moved, stir};

/// A point's *slot* is its place in that order. An *image* is a slot, or a ghost after all of them.
#[derive(Debug, Default)]
pub(crate) struct Roster {
    /// The slot of each point, in the order in which they were given.
    pub(crate) slots: Vec<u32>,
    /// Of each image, from the centre of the window's first site, with `bits` fractional bits.
    pub(crate) positions: Vec<[i32; 2]>,
    bits: u32,
    /// They fill whole clusters.
    sites: Vec<[u16; 2]>,
    pub(crate) classes: Vec<u8>,
    /// If so it has no histories.
    pub(crate) is_forgetful: bool,
    histories: Vec<[Lanes<u32>; 2]>,
    ghosts: Vec<Ghost>,
}

impl Roster {
    /// Gives each of `points` a slot.
    pub(crate) fn fill(&mut self, points: &[Point]) {
        let mut order = Vec::from_iter(0..points.len() as u32);
        cluster(&mut order, |it| [points[it as usize].x.into(), points[it as usize].y.into()]);
        refill(&mut self.slots, points.len(), 0);
        refill(&mut self.classes, points.len(), 0);
        refill(&mut self.sites, points.len().next_multiple_of(LANES), [0; 2]);
        let remembered = if self.is_forgetful { 0 } else { points.len().div_ceil(LANES) };
        refill(&mut self.histories, remembered, [[0; LANES]; 2]);
        let (slots, sorted) = (&mut self.slots[..], self.sites.iter_mut().zip(&mut self.classes));
        for ((index, (site, own)), slot) in order.into_iter().zip(sorted).zip(0..) {
            let Point { x, y, class } = points[index as usize];
            (*site, *own, slots[index as usize]) = ([x, y], class, slot);
        }
    }

    /// Adds the ghosts of those `points` that lie within `reach` of the domain.
    pub(crate) fn surround(&mut self, ends: [Ends; 2], points: &[Point], reach: usize, bits: u32) {
        let ghosts = Ghost::all(ends, points, reach);
        let mut order = Vec::from_iter(0..ghosts.len() as u32);
        cluster(&mut order, |ghost| ghosts[ghost as usize].site);
        let slotted = |it: Ghost| Ghost { source: self.slots[it.source as usize], ..it };
        self.ghosts = order.into_iter().map(|ghost| slotted(ghosts[ghost as usize])).collect();
        refill(&mut self.positions, points.len() + ghosts.len(), [0; 2]);
        self.bits = bits;
    }

    /// The positions of the slots, and those of all images.
    pub(crate) fn targets_and_sources(&self) -> [&[[i32; 2]]; 2] {
        [&self.positions[..self.slots.len()], &self.positions]
    }

    #[inline(always)]
    pub(crate) fn point(&self, slot: usize) -> Point {
        let [x, y] = self.sites[slot];
        Point { x, y, class: self.classes[slot] }
    }

    /// What an image shows. A slot shows itself.
    #[inline(always)]
    pub(crate) fn image(&self, image: usize) -> Ghost {
        match image.checked_sub(self.slots.len()) {
            Some(ghost) => self.ghosts[ghost],
            None => Ghost::itself(self.sites[image], image as u32),
        }
    }

    /// The slot that an image shows.
    #[inline(always)]
    pub(crate) fn source(&self, image: usize) -> usize {
        image.checked_sub(self.slots.len()).map_or(image, |it| self.ghosts[it].source as usize)
    }

    #[inline(always)]
    pub(crate) fn shift(&self, slot: usize) -> [i16; 2] {
        let ([x, y], [across, down]) = (self.sites[slot], self.positions[slot]);
        [(across - (i32::from(x) << self.bits)) as i16, (down - (i32::from(y) << self.bits)) as i16]
    }

    /// What has become of a point that felt others as far as `reach`.
    #[inline(always)]
    pub(crate) fn moved(&self, slot: usize, reach: u16) -> Moved {
        let [high, low] = self.histories.get(slot / LANES).unwrap_or(&[[0; LANES]; 2]);
        let history = u64::from(high[slot % LANES]) << 32 | u64::from(low[slot % LANES]);
        Moved { shift: self.shift(slot), reach, history }
    }

    /// Moves a point, but not yet its ghosts, and adds that and the `round` to its history.
    #[inline]
    pub(crate) fn go_to(&mut self, slot: usize, shift: [i16; 2], round: u32) {
        self.positions[slot] = Ghost::itself(self.sites[slot], 0).position(shift, self.bits);
        let Some([high, low]) = self.histories.get_mut(slot / LANES) else { return };
        let lane = slot % LANES;
        [high[lane], low[lane]] = stir([high[lane], low[lane] ^ round], shift.map(i32::from));
    }

    /// The same for all points and ghosts, in round 0, given the `shifts` of each cluster.
    #[inline(always)]
    pub(crate) fn all_go_to(&mut self, mut shifts: impl FnMut(usize) -> [Lanes<i32>; 2]) {
        let (bits, sites) = (self.bits, self.sites.as_chunks::<LANES>().0);
        for (cluster, &sites) in sites.iter().enumerate() {
            let ([xs, ys], mut positions) = (shifts(cluster), [[0; 2]; LANES]);
            for (lane, position) in positions.iter_mut().enumerate() {
                let site = |axis: usize| i32::from(sites[lane][axis]) << bits;
                *position = [site(0).wrapping_add(xs[lane]), site(1).wrapping_add(ys[lane])];
            }
            if let Some([high, low]) = self.histories.get_mut(cluster) {
                for it in 0..LANES {
                    [high[it], low[it]] = stir([high[it], low[it]], [xs[it], ys[it]]);
                }
            }
            let out = &mut self.positions[cluster * LANES..];
            match out.first_chunk_mut() {
                Some(out) => *out = positions,
                None => out.iter_mut().zip(positions).for_each(|(out, position)| *out = position),
            }
        }
        self.move_ghosts();
    }

    pub(crate) fn move_ghosts(&mut self) {
        for (ghost, image) in self.ghosts.iter().zip(self.slots.len()..) {
            self.positions[image] = ghost.position(self.shift(ghost.source as usize), self.bits);
        }
    }
}
