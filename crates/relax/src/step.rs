//! The gradient steps, in integers. Every point moves at once, from the positions of the step before.

use crate::edges::Ghost;
use crate::neighbours::{LANES, Lists};
use crate::pairs::{Isa, Kernels, Lanes, WEIGHT_BITS};
use crate::scale::EXTRA_BITS;
use crate::target::{Patches, Probe};

/// The fractional bits of gains and of the momentum.
pub(crate) const GAIN_BITS: u32 = 9;

/// Forces saturate here, so that their product with any gain fits.
const MAX_FORCE: i32 = (1 << 19) - 1;

/// The state of [`LANES`] points. Pairs are for the two axes.
#[derive(Clone, Copy, Debug, Default)]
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

/// One part of the force: that of all neighbours, or that of the neighbours of a point's class.
#[derive(Debug, Default)]
pub(crate) struct Term {
    pub(crate) lists: Lists,
    /// For each block, its kernels and its gains.
    pub(crate) blocks: Vec<(Kernels, Lanes<i32>)>,
    /// For each point; empty where the target is uniform.
    pub(crate) probes: Vec<Probe>,
}

/// The sites that points may not move onto.
pub(crate) struct Blanks<'a> {
    /// For each point, the plane of its class and the index of its site there.
    pub(crate) homes: Vec<(&'a [u16], usize)>,
    pub(crate) stride: usize,
}

pub(crate) struct Stepper<'a> {
    pub(crate) blocks: &'a mut [Block],
    pub(crate) terms: &'a [Term],
    pub(crate) patches: &'a Patches,
    pub(crate) ghosts: &'a [Ghost],
    pub(crate) blanks: Option<Blanks<'a>>,
    pub(crate) positions: &'a mut [Vec<u32>; 2],
    pub(crate) steps: u32,
    pub(crate) momentum: i32,
    pub(crate) bits: u32,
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
        for step in 0..=self.steps {
            for index in 0..self.blocks.len() {
                if step > 0 {
                    self.advance(isa, index);
                }
                self.publish(index);
            }
            self.move_ghosts();
            self.positions.swap(0, 1);
        }
    }

    #[inline(always)]
    fn advance(&mut self, isa: impl Isa, index: usize) {
        let (block, positions) = (&mut self.blocks[index], &self.positions[0][..]);
        let own = &positions.as_chunks::<LANES>().0[index];
        let mut pushes = [[0; LANES]; 2];
        for term in self.terms {
            let (kernels, gains) = &term.blocks[index];
            let sums = isa.forces(positions, own, term.lists.of(index), kernels);
            let mut pulls = [[0; LANES]; 2];
            for (probe, lane) in term.probes.iter().skip(index * LANES).zip(0..LANES) {
                [pulls[0][lane], pulls[1][lane]] =
                    self.patches.force(probe, [block.shifts[0][lane], block.shifts[1][lane]]);
            }
            for axis in 0..2 {
                for lane in 0..LANES {
                    let force = (sums[axis][lane] >> (WEIGHT_BITS - EXTRA_BITS))
                        .wrapping_add(pulls[axis][lane]);
                    let push =
                        force.clamp(-MAX_FORCE, MAX_FORCE).wrapping_mul(gains[lane]) >> GAIN_BITS;
                    pushes[axis][lane] = push.wrapping_add(pushes[axis][lane]);
                }
            }
        }

        let before = block.shifts;
        for axis in 0..2 {
            for lane in 0..LANES {
                let (shift, stride) = (before[axis][lane], block.strides[lane]);
                let coasting =
                    block.velocities[axis][lane].wrapping_mul(self.momentum) >> GAIN_BITS;
                let velocity = coasting
                    .wrapping_add(pushes[axis][lane])
                    .max(stride.wrapping_neg())
                    .min(stride);
                let [low, high] = [block.lows[axis][lane], block.highs[axis][lane]].map(i32::from);
                block.shifts[axis][lane] =
                    shift.wrapping_add(velocity).max(low << EXTRA_BITS).min(high << EXTRA_BITS);
            }
        }
        if let Some(blanks) = &self.blanks {
            blanks.hold_back(index, block, &before, self.bits);
        }
        for axis in 0..2 {
            for lane in 0..LANES {
                block.velocities[axis][lane] =
                    block.shifts[axis][lane].wrapping_sub(before[axis][lane]);
            }
        }
    }

    #[inline(always)]
    fn publish(&mut self, index: usize) {
        let block = &mut self.blocks[index];
        let mut positions = [0; LANES];
        for (lane, position) in positions.iter_mut().enumerate() {
            let (x, y, home) =
                (rounded(block.shifts[0][lane]), rounded(block.shifts[1][lane]), block.homes[lane]);
            *position = pack((home as i32).wrapping_add(x), (home >> 16) as i32 + y);
            // A Feistel round: histories that differ can merge only if a shift happens to undo it.
            let stirred =
                (block.histories[0][lane] ^ pack(x, y)).wrapping_mul(0x9e37_79b1).rotate_left(15);
            block.histories[0][lane] =
                block.histories[1][lane].wrapping_add(stirred.wrapping_mul(0x85eb_ca6b) >> 7);
            block.histories[1][lane] = stirred;
        }
        self.positions[1].as_chunks_mut::<LANES>().0[index] = positions;
    }

    fn move_ghosts(&mut self) {
        for ghost in self.ghosts {
            let (block, lane) =
                (&self.blocks[ghost.source as usize / LANES], ghost.source as usize % LANES);
            let along = |axis: usize, site: i32| {
                let shift = rounded(block.shifts[axis][lane]);
                (site << self.bits) + if ghost.mirrored[axis] { -shift } else { shift }
            };
            self.positions[1][ghost.site.index as usize] =
                pack(along(0, ghost.site.x), along(1, ghost.site.y));
        }
    }
}

impl Blanks<'_> {
    /// Undoes moves onto blank sites, along one axis if that is enough.
    #[inline(always)]
    fn hold_back(&self, index: usize, block: &mut Block, before: &[Lanes<i32>; 2], bits: u32) {
        let site = |shift: i32| ((rounded(shift) + (1 << bits >> 1)) >> bits) as isize;
        for (&(tones, home), lane) in self.homes.iter().skip(index * LANES).zip(0..LANES) {
            let inked = |[x, y]: [i32; 2]| {
                tones[home.wrapping_add_signed(site(y) * self.stride as isize + site(x))] != 0
            };
            let (old, new) = (
                [before[0][lane], before[1][lane]],
                [block.shifts[0][lane], block.shifts[1][lane]],
            );
            if !inked(new) && inked(old) {
                let slides = [[new[0], old[1]], [old[0], new[1]]];
                [block.shifts[0][lane], block.shifts[1][lane]] =
                    slides.into_iter().find(|&to| inked(to)).unwrap_or(old);
            }
        }
    }
}
