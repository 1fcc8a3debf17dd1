//! The gradient steps, in integers. Every point moves at once, from the positions of the step before.

use std::ops::Range;

use bluegibbs_model::Point;

use crate::Relaxation;
use crate::edges::Ghost;
use crate::grade::{EXTRA_BITS, Grade};
use crate::listing::Listing;
use crate::lists::Lists;
use crate::pace::{GAIN_BITS, Lookout, Pace, ROUND};
use crate::pairs::{Isa, Kernels, LANES, Lanes, WEIGHT_BITS};
use crate::target::{Patches, Probes};

/// The blocks by which the first step of a round advances at a time.
const STRETCH: usize = 32;

/// Forces saturate here, so that their product with any gain fits.
pub(crate) const MAX_FORCE: i32 = (1 << 19) - 1;

/// The state of [`LANES`] points. Pairs are for the two axes.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Block {
    /// The position of each point's site.
    pub(crate) homes: Lanes<u32>,
    pub(crate) shifts: [Lanes<i32>; 2],
    velocities: [Lanes<i32>; 2],
    pub(crate) lows: [Lanes<i16>; 2],
    pub(crate) highs: [Lanes<i16>; 2],
    pub(crate) strides: Lanes<i32>,
    /// A hash of every shift that neighbours have seen.
    pub(crate) histories: [Lanes<u32>; 2],
}

/// Which neighbours a part of the force comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Kind {
    #[default]
    All,
    /// Those of the point's own class, at that class's spacing.
    Class,
    /// All, through a wider kernel.
    Wide,
}

/// One part of the force.
#[derive(Debug, Default)]
pub(crate) struct Term {
    pub(crate) kind: Kind,
    pub(crate) lists: Lists,
    /// The grade of each point.
    pub(crate) grades: Vec<u8>,
    /// For each block, its kernels and its gains.
    pub(crate) blocks: Vec<(Kernels, Lanes<i32>)>,
    /// For each block; empty where the target is uniform.
    pub(crate) probes: Vec<Probes>,
}

pub(crate) struct Stepper<'a> {
    pub(crate) blocks: &'a mut [Block],
    pub(crate) points: &'a [Point],
    pub(crate) grades: &'a [Grade],
    pub(crate) terms: &'a mut [Term],
    pub(crate) listing: &'a mut Listing,
    pub(crate) patches: &'a Patches,
    /// In the order of their sources.
    pub(crate) ghosts: &'a [Ghost],
    /// After even and after odd steps.
    pub(crate) positions: &'a mut [Vec<u32>; 2],
    pub(crate) relaxation: &'a Relaxation,
    pub(crate) bits: u32,
}

/// Adds a shift to a history. It is a Feistel round: histories that differ can merge only if a
/// shift happens to undo it.
#[inline(always)]
pub(crate) fn stir([first, second]: [u32; 2], x: i32, y: i32) -> [u32; 2] {
    let stirred = (first ^ pack(x, y)).wrapping_mul(0x9e37_79b1).rotate_left(15);
    [second.wrapping_add(stirred.wrapping_mul(0x85eb_ca6b) >> 7), stirred]
}

/// A shift at the resolution of positions.
#[inline(always)]
pub(crate) fn rounded(shift: i32) -> i32 {
    (shift + (1 << (EXTRA_BITS - 1))) >> EXTRA_BITS
}

/// Two coordinates as a position.
#[inline(always)]
pub(crate) fn pack(x: i32, y: i32) -> u32 {
    x as u32 & 0xFFFF | (y as u32) << 16
}

impl Stepper<'_> {
    #[inline(always)]
    pub(crate) fn run(&mut self, isa: impl Isa) {
        let sliding = self.terms.iter().any(|term| term.kind == Kind::Class);
        for index in 0..self.blocks.len() {
            self.publish(index, 0);
        }
        self.move_ghosts(0..self.blocks.len(), 0);
        for before in (0..self.relaxation.steps).step_by(ROUND as usize) {
            if let Some(lookout) = Lookout::after(self.relaxation, before, sliding) {
                self.list_neighbours(isa, before, lookout);
            }
            self.round(isa, before + 1..self.relaxation.steps.min(before + ROUND) + 1);
        }
    }

    /// Takes some steps in one pass, each as close behind the one before as the lists allow, so
    /// that a block is still in the cache when its next step comes.
    #[inline(always)]
    fn round(&mut self, isa: impl Isa, steps: Range<u32>) {
        let (all, mut done) = (self.blocks.len(), [0; ROUND as usize]);
        while done[0] < all {
            let mut end = all.min(done[0] + STRETCH);
            for (step, done) in steps.clone().zip(&mut done) {
                let pace = Pace::of(self.relaxation, step);
                for index in *done..end {
                    self.advance(isa, index, step, pace);
                    self.publish(index, step);
                }
                self.move_ghosts(*done..end, step);
                *done = end;
                end = self.listing.partners.partition_point(|&partner| partner < *done);
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, isa: impl Isa, index: usize, step: u32, pace: Pace) {
        let (block, positions) =
            (&mut self.blocks[index], &self.positions[(step as usize - 1) % 2][..]);
        let own = &positions.as_chunks::<LANES>().0[index];
        let mut pushes = [[0; LANES]; 2];
        for term in &*self.terms {
            let fade = pace.share(term.kind);
            if fade == 0 {
                continue;
            }
            let (kernels, gains) = &term.blocks[index];
            let mut narrow;
            let kernels = if pace.is_narrow() {
                narrow = *kernels;
                for lane in 0..LANES {
                    [narrow.shifts[lane], narrow.fractions[lane]] =
                        pace.kernel(kernels.shifts[lane], kernels.fractions[lane]);
                }
                &narrow
            } else {
                kernels
            };
            let sums = isa.forces(positions, own, term.lists.of(index), kernels);
            let pulls = match term.probes.get(index) {
                Some(probes) => self.patches.forces(isa, probes, &block.shifts),
                None => [[0; LANES]; 2],
            };
            for axis in 0..2 {
                for lane in 0..LANES {
                    let force = (sums[axis][lane] >> (WEIGHT_BITS - EXTRA_BITS))
                        .wrapping_add(pulls[axis][lane]);
                    let push = force
                        .clamp(-MAX_FORCE, MAX_FORCE)
                        .wrapping_mul(gains[lane].wrapping_mul(fade) >> GAIN_BITS)
                        >> GAIN_BITS;
                    pushes[axis][lane] = push.wrapping_add(pushes[axis][lane]);
                }
            }
        }

        for (axis, pushes) in pushes.iter().enumerate() {
            for (lane, &push) in pushes.iter().enumerate() {
                let (shift, stride) = (block.shifts[axis][lane], block.strides[lane]);
                let coasting =
                    block.velocities[axis][lane].wrapping_mul(pace.momentum) >> GAIN_BITS;
                let velocity = coasting.wrapping_add(push).max(stride.wrapping_neg()).min(stride);
                let (low, high) =
                    (i32::from(block.lows[axis][lane]), i32::from(block.highs[axis][lane]));
                block.shifts[axis][lane] =
                    shift.wrapping_add(velocity).max(low << EXTRA_BITS).min(high << EXTRA_BITS);
                block.velocities[axis][lane] = block.shifts[axis][lane].wrapping_sub(shift);
            }
        }
    }

    #[inline(always)]
    fn publish(&mut self, index: usize, step: u32) {
        let block = &mut self.blocks[index];
        let mut positions = [0; LANES];
        for (lane, position) in positions.iter_mut().enumerate() {
            let (x, y, home) =
                (rounded(block.shifts[0][lane]), rounded(block.shifts[1][lane]), block.homes[lane]);
            *position = pack((home as i32).wrapping_add(x), (home >> 16) as i32 + y);
            let [first, second] = &mut block.histories;
            [first[lane], second[lane]] = stir([first[lane], second[lane]], x, y);
        }
        self.positions[step as usize % 2].as_chunks_mut::<LANES>().0[index] = positions;
    }

    /// Moves the ghosts of the points in `blocks`.
    fn move_ghosts(&mut self, blocks: Range<usize>, step: u32) {
        let first_of =
            |block| self.ghosts.partition_point(|ghost| (ghost.source as usize) < block * LANES);
        for ghost in &self.ghosts[first_of(blocks.start)..first_of(blocks.end)] {
            let (block, lane) =
                (&self.blocks[ghost.source as usize / LANES], ghost.source as usize % LANES);
            let [x, y] =
                ghost.reflect([rounded(block.shifts[0][lane]), rounded(block.shifts[1][lane])]);
            let position = pack(
                (ghost.site.x << self.bits).wrapping_add(x),
                (ghost.site.y << self.bits).wrapping_add(y),
            );
            self.positions[step as usize % 2][ghost.site.index as usize] = position;
        }
    }
}
