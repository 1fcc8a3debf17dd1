//! The pixels of a torus as candidates.

use std::ops::Range;

use super::kernel::{LOW_BITS, Profile, profiles, weight};
use crate::Error;
use crate::error::filled;
use crate::greedy::{Field, key};
use crate::random::draw;
use crate::schedule::{Phase, Stage};

/// The side of a block.
const BLOCK: usize = 8;
const NARROW: usize = 12;
/// Energies start here, 32 kernels' peaks from zero and from `TAKEN`. At most 10 overlap.
const GROUND: u32 = 1 << 29;
/// The bit that lifts a taken pixel above all free ones.
const TAKEN: u32 = 1 << 30;

/// Numbers a pixel, so that no division is needed to find it again.
pub(crate) fn candidate(x: usize, y: usize) -> u32 {
    (y << 16 | x) as u32
}

pub(crate) fn position(candidate: u32) -> [usize; 2] {
    [candidate as usize & 0xffff, candidate as usize >> 16]
}

/// A pixel's energy before any kernel is the exclusive or of its column's and its row's part: the
/// ground, noise that settles ties, and in the lowest bits its place in its block.
pub(crate) fn ground(seed: u64, phase: Phase, axis: usize, at: usize) -> u32 {
    let noise_bits = if phase == Phase::Opening { 20 } else { 10 };
    let noise = (draw(seed, (2 * at + axis) as u64) >> (64 - noise_bits)) as u32;
    let place = (at % BLOCK) as u32;
    noise & !LOW_BITS | if axis == 0 { place } else { GROUND | (place * BLOCK as u32) }
}

pub(crate) struct Pixels {
    size: [usize; 2],
    seed: u64,
    blocks_across: usize,
    stride: usize,
    /// In rows, padded to whole blocks with taken pixels.
    energies: Vec<u32>,
    profiles: [Profile; 2],
    /// The profile across, if it is short enough to be padded to a length that unrolls.
    narrow: Option<[u16; NARROW]>,
}

impl Pixels {
    pub(crate) fn new(size: [usize; 2], seed: u64) -> Result<Self, Error> {
        let blocks_across = size[0].div_ceil(BLOCK);
        // An odd number of cache lines, so that the rows of a kernel do not evict each other.
        let stride = (size[0].div_ceil(16) | 1) * 16;
        let mut energies = filled(TAKEN | GROUND, stride * size[1].next_multiple_of(BLOCK))?;
        energies.chunks_mut(stride).take(size[1]).for_each(|row| row[..size[0]].fill(GROUND));
        let profiles = Default::default();
        Ok(Self { size, seed, blocks_across, stride, energies, profiles, narrow: None })
    }

    /// The first pixel that the kernel around `at` covers along an axis.
    fn start(&self, at: [usize; 2], axis: usize) -> usize {
        let back = self.profiles[axis].back;
        at[axis] + if at[axis] < back { self.size[axis] } else { 0 } - back
    }

    /// Combines the energies around a pixel with its kernel.
    fn stamp(&mut self, at: [usize; 2], combine: impl Fn(u32, u32) -> u32) {
        let (left, top) = (self.start(at, 0), self.start(at, 1));
        let ([width, height], [across, down]) = (self.size, &self.profiles);
        let apply = |energies: &mut [u32], weights: &[u16], down: u16| {
            for (energy, &across) in energies.iter_mut().zip(weights) {
                *energy = combine(*energy, weight(across, down));
            }
        };
        let rows = down
            .weights
            .iter()
            .zip(top..)
            .map(|(&down, y)| (down, if y < height { y } else { y - height } * self.stride));
        if let Some(weights) = self.narrow.filter(|_| left + NARROW <= width) {
            for (down, row) in rows {
                apply(&mut self.energies[row + left..][..NARROW], &weights, down);
            }
            return;
        }
        let (near, wrapped) = across.weights.split_at(across.weights.len().min(width - left));
        for (down, row) in rows {
            apply(&mut self.energies[row + left..], near, down);
            apply(&mut self.energies[row..], wrapped, down);
        }
    }

    /// The columns or rows of blocks under the kernel around `at`: up to the edge, and past it.
    fn covered(&self, at: [usize; 2], axis: usize) -> [Range<usize>; 2] {
        let (start, side) = (self.start(at, axis), self.size[axis]);
        let end = start + self.profiles[axis].weights.len();
        [start / BLOCK..end.min(side).div_ceil(BLOCK), 0..end.saturating_sub(side).div_ceil(BLOCK)]
    }
}

impl Field for Pixels {
    const LONGEST_ROUND: u32 = 1 << 24;

    fn blocks(&self) -> usize {
        self.blocks_across * self.size[1].div_ceil(BLOCK)
    }

    fn begin(&mut self, stage: &Stage) {
        let [width, height] = self.size;
        self.profiles = profiles(self.size, stage);
        let across = &self.profiles[0].weights;
        let padded = std::array::from_fn(|x| across.get(x).copied().unwrap_or(0));
        self.narrow = (across.len() <= NARROW).then_some(padded);

        let columns: Vec<_> = (0..width).map(|x| ground(self.seed, stage.phase, 0, x)).collect();
        for (y, energies) in self.energies.chunks_mut(self.stride).take(height).enumerate() {
            let row = ground(self.seed, stage.phase, 1, y);
            for (energy, column) in energies.iter_mut().zip(&columns) {
                *energy = *energy & TAKEN | (row ^ column);
            }
        }
        let minority = if stage.phase == Phase::Thinning { 0 } else { TAKEN };
        let mut members = vec![0; width];
        for y in 0..height {
            let (row, mut found) = (&self.energies[y * self.stride..], 0);
            for (run, left) in row.as_chunks::<BLOCK>().0.iter().zip((0..width).step_by(BLOCK)) {
                // Most stages have few members, so most runs are passed over whole.
                if run.iter().fold(0, |any, energy| any | !(energy ^ minority)) & TAKEN != 0 {
                    for (energy, x) in run.iter().zip(left..width) {
                        members[found] = x;
                        found += usize::from(energy & TAKEN == minority);
                    }
                }
            }
            for &x in &members[..found] {
                match stage.phase {
                    Phase::Thinning => self.stamp([x, y], u32::wrapping_sub),
                    _ => self.stamp([x, y], u32::wrapping_add),
                }
            }
        }
    }

    fn energy(&self, candidate: u32) -> u32 {
        let [x, y] = position(candidate);
        self.energies[y * self.stride + x]
    }

    fn least(&self, block: usize) -> u64 {
        let (left, top) = (block % self.blocks_across * BLOCK, block / self.blocks_across * BLOCK);
        // Energies are the bits of positive floats, which sort alike and which even the oldest
        // vector units can compare.
        let lesser = |a: f32, b: f32| if a < b { a } else { b };
        let mut columns = [f32::MAX; BLOCK];
        for y in top..top + BLOCK {
            let row = &self.energies[y * self.stride + left..][..BLOCK];
            columns = std::array::from_fn(|x| lesser(columns[x], f32::from_bits(row[x])));
        }
        let energy = columns.into_iter().map(f32::to_bits).fold(u32::MAX, u32::min);
        let place = (energy & LOW_BITS) as usize;
        key(energy, candidate(left + place % BLOCK, top + place / BLOCK))
    }

    fn near(&self, candidate: u32, blocks: &mut Vec<u32>) {
        let [columns, rows] = [0, 1].map(|axis| self.covered(position(candidate), axis));
        for row in rows.into_iter().flatten() {
            for columns in columns.clone() {
                columns.for_each(|column| blocks.push((row * self.blocks_across + column) as u32));
            }
        }
    }

    fn take(&mut self, candidate: u32, _: &[u32]) {
        let [x, y] = position(candidate);
        self.stamp([x, y], u32::wrapping_add);
        self.energies[y * self.stride + x] |= TAKEN;
    }

    fn release(&mut self, candidate: u32) {
        let [x, y] = position(candidate);
        self.energies[y * self.stride + x] &= !TAKEN;
    }
}
