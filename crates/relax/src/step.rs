//! The gradient steps, in integers. Every point moves at once, from the positions of the step before.

use bluegibbs_model::Point;

use crate::edges::Ghost;
use crate::neighbours::{Cells, Lists, Place, Search};
use crate::pairs::{Isa, Kernels, LANES, Lanes, WEIGHT_BITS};
use crate::scale::{EXTRA_BITS, Scale};
use crate::target::{Patches, Probe};

/// The fractional bits of gains and of the momentum.
pub(crate) const GAIN_BITS: u32 = 9;

/// Lists are made before the first step, again after this many, when points have made their large
/// moves, and then at every multiple of the period. Classes keep making large moves.
const SETTLING_STEPS: u32 = 4;
const LIST_PERIOD: u32 = 16;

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
    /// The scale of each point.
    pub(crate) scales: Vec<u8>,
    /// For each block, its kernels and its gains.
    pub(crate) blocks: Vec<(Kernels, Lanes<i32>)>,
    /// For each point; empty where the target is uniform.
    pub(crate) probes: Vec<Probe>,
}

pub(crate) struct Stepper<'a> {
    pub(crate) blocks: &'a mut [Block],
    pub(crate) points: &'a [Point],
    pub(crate) scales: &'a [Scale],
    pub(crate) terms: &'a mut [Term],
    /// One for each class.
    pub(crate) cells: &'a mut [Cells],
    pub(crate) patches: &'a Patches,
    pub(crate) ghosts: &'a [Ghost],

    pub(crate) positions: &'a mut [Vec<u32>; 2],
    pub(crate) steps: u32,
    pub(crate) momentum: i32,
    pub(crate) bits: u32,
}

/// How much of the class force acts in a step. It fades out in the third quarter, since it can
/// hold points of different classes on top of each other, and the union must have the last word.
fn class_fade(step: u32, steps: u32) -> i32 {
    (((3 * steps as i32 - 4 * step as i32 + 4) << GAIN_BITS) / steps as i32)
        .clamp(0, 1 << GAIN_BITS)
}

/// A shift at the resolution of positions.
#[inline(always)]
pub(crate) fn rounded(shift: i32) -> i32 {
    (shift + (1 << (EXTRA_BITS - 1))) >> EXTRA_BITS
}

/// The sites that a rounded shift crosses.
#[inline(always)]
fn whole_sites(shift: i32, bits: u32) -> i32 {
    (shift + (1 << bits >> 1)) >> bits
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
        let period = if sliding { SETTLING_STEPS } else { LIST_PERIOD };
        for step in 0..=self.steps {
            for index in 0..self.blocks.len() {
                if step > 0 {
                    self.advance(isa, index, class_fade(step, self.steps));
                }
                self.publish(index);
            }
            self.move_ghosts();
            self.positions.swap(0, 1);
            if step < self.steps && (step == SETTLING_STEPS || step % period == 0) {
                self.list_neighbours(isa, step);
            }
        }
    }

    #[inline(always)]
    fn list_neighbours(&mut self, isa: impl Isa, step: u32) {
        let (blocks, points, ghosts) = (&*self.blocks, self.points, self.ghosts);
        let (scales, bits) = (self.scales, self.bits);
        let (positions, first_ghost) = (&self.positions[0], blocks.len() * LANES);
        let shift = |point: usize| {
            let shifts = &blocks[point / LANES].shifts;
            [rounded(shifts[0][point % LANES]), rounded(shifts[1][point % LANES])]
        };
        let place = |site: Place, [x, y]: [i32; 2]| Place {
            x: site.x + whole_sites(x, bits),
            y: site.y + whole_sites(y, bits),
            ..site
        };
        let real = |index: usize| {
            place(
                Place { x: points[index].x.into(), y: points[index].y.into(), index: index as u32 },
                shift(index),
            )
        };
        let state = |index: usize| {
            let [x, y] = shift(if index < first_ghost {
                index
            } else {
                ghosts[index - first_ghost].source as usize
            });
            [positions[index], x.unsigned_abs().max(y.unsigned_abs())]
        };

        let mut places = Vec::with_capacity(points.len() + ghosts.len());
        for term in &mut *self.terms {
            let by_class = term.kind == Kind::Class;
            if by_class && class_fade(step + 1, self.steps) == 0 {
                continue;
            }
            let group = |point: usize| if by_class { usize::from(points[point].class) } else { 0 };
            let finest = term
                .scales
                .iter()
                .min()
                .map_or(1, |&scale| scales[usize::from(scale)].search.reach);
            for (member, cells) in
                self.cells.iter_mut().enumerate().take(if by_class { usize::MAX } else { 1 })
            {
                places.clear();
                places.extend((0..points.len()).filter(|&point| group(point) == member).map(real));
                let own_ghosts =
                    ghosts.iter().filter(|ghost| group(ghost.source as usize) == member);
                places.extend(
                    own_ghosts.map(|ghost| {
                        place(ghost.site, ghost.reflect(shift(ghost.source as usize)))
                    }),
                );
                cells.fill(&places, finest, state);
            }
            term.lists.clear();
            for first in (0..points.len()).step_by(LANES) {
                term.lists.push(
                    isa,
                    (first..points.len().min(first + LANES)).map(|point| {
                        let search = Search {
                            index: point as u32,
                            position: positions[point],
                            ..scales[usize::from(term.scales[point])].search
                        };
                        (real(point), search, &self.cells[group(point)])
                    }),
                );
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, isa: impl Isa, index: usize, class_fade: i32) {
        let (block, positions) = (&mut self.blocks[index], &self.positions[0][..]);
        let own = &positions.as_chunks::<LANES>().0[index];
        let mut pushes = [[0; LANES]; 2];
        for term in &*self.terms {
            let fade = if term.kind == Kind::Class { class_fade } else { 1 << GAIN_BITS };
            if fade == 0 {
                continue;
            }
            let (kernels, gains) = &term.blocks[index];
            let sums = isa.forces(positions, own, term.lists.of(index), kernels);
            let mut pulls = [[0; LANES]; 2];
            for (probe, lane) in term.probes.iter().skip(index * LANES).zip(0..LANES) {
                [pulls[0][lane], pulls[1][lane]] =
                    self.patches.force(isa, probe, [block.shifts[0][lane], block.shifts[1][lane]]);
            }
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

        for axis in 0..2 {
            for lane in 0..LANES {
                let (shift, stride) = (block.shifts[axis][lane], block.strides[lane]);
                let coasting =
                    block.velocities[axis][lane].wrapping_mul(self.momentum) >> GAIN_BITS;
                let velocity = coasting
                    .wrapping_add(pushes[axis][lane])
                    .max(stride.wrapping_neg())
                    .min(stride);
                let [low, high] = [block.lows[axis][lane], block.highs[axis][lane]].map(i32::from);
                block.shifts[axis][lane] =
                    shift.wrapping_add(velocity).max(low << EXTRA_BITS).min(high << EXTRA_BITS);
                block.velocities[axis][lane] = block.shifts[axis][lane].wrapping_sub(shift);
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
            let [x, y] =
                ghost.reflect([rounded(block.shifts[0][lane]), rounded(block.shifts[1][lane])]);
            let position = pack(
                (ghost.site.x << self.bits).wrapping_add(x),
                (ghost.site.y << self.bits).wrapping_add(y),
            );
            self.positions[1][ghost.site.index as usize] = position;
        }
    }
}
