//! Scattered points as candidates, numbered by their place in the tree.

use super::kernel::{Kernel, Scale, aim, slack};
use super::tree::{LEAF, Site, Tree};
use crate::Error;
use crate::error::reserved;
use crate::greedy::{Field, key};
use crate::random::draw;
use crate::schedule::{Phase, Stage};

/// Energies start here, 2,048 kernels' peaks from either end of their range.
const GROUND: u32 = 1 << 31;

/// The energies of a leaf before any kernel: the ground, and noise that settles ties.
pub(crate) fn ground(seed: u64, phase: Phase, leaf: usize) -> [u32; LEAF] {
    let noise = [0, 1].map(|half| draw(seed, 2 * leaf as u64 + half).to_le_bytes());
    // The opening picks from the whole set, so its noise needs more than a byte.
    let loud = || (draw(!seed, leaf as u64) >> 48) as u32;
    let ground = GROUND + if phase == Phase::Opening { loud() } else { 0 };
    std::array::from_fn(|lane| ground + u32::from(noise.as_flattened()[lane]))
}

/// The points that a point of this class gives energy to, and their share of all: everyone, and
/// where there are several classes, its own once more.
pub(crate) fn audiences(class: u8, shares: &[f32]) -> impl Iterator<Item = (Option<u8>, f32)> {
    let share = shares[usize::from(class)];
    [(None, 1.0)].into_iter().chain((share < 1.0).then_some((Some(class), share)))
}

#[derive(Clone, Default)]
struct Leaf {
    x: [u32; LEAF],
    y: [u32; LEAF],
    energies: [u32; LEAF],
    classes: [u8; LEAF],
    /// A bit for each point that is not yet taken.
    free: u16,
    count: u8,
    scale: Scale,
}

impl Leaf {
    fn weights(&self, kernel: &Kernel, from: [u32; 2], class: Option<u8>) -> [u32; LEAF] {
        let mut weights = [0; LEAF];
        for (lane, weight) in weights.iter_mut().enumerate() {
            *weight = kernel.weight(from, [self.x[lane], self.y[lane]], self.scale.reach);
        }
        if let Some(class) = class {
            for (weight, &own) in weights.iter_mut().zip(&self.classes) {
                *weight = if own == class { *weight } else { 0 };
            }
        }
        if usize::from(self.count) < LEAF {
            weights[usize::from(self.count)..].fill(0);
        }
        weights
    }
}

pub(crate) struct Points<'a> {
    tree: &'a Tree,
    leaves: Vec<Leaf>,
    count: usize,
    shares: &'a [f32],
    seed: u64,
    aim: f32,
    /// The leaves under the last kernel, and its weights there.
    touched: Vec<u32>,
    weights: Vec<[u32; LEAF]>,
}

impl<'a> Points<'a> {
    /// `sites` are in the tree's order, and `shares` has an entry for each class.
    pub(crate) fn new(
        tree: &'a Tree,
        sites: &[Site],
        class_of: impl Fn(&Site) -> u8,
        shares: &'a [f32],
        seed: u64,
    ) -> Result<Self, Error> {
        let mut leaves = reserved(sites.len().div_ceil(LEAF))?;
        leaves.extend(sites.chunks(LEAF).map(|sites| {
            let mut leaf = Leaf { count: sites.len() as u8, ..Leaf::default() };
            for (lane, site) in sites.iter().enumerate() {
                [leaf.x[lane], leaf.y[lane]] = site.at;
                leaf.classes[lane] = class_of(site);
                leaf.free |= 1 << lane;
            }
            leaf
        }));
        Ok(Self {
            tree,
            leaves,
            count: sites.len(),
            shares,
            seed,
            aim: 0.0,
            touched: Vec::new(),
            weights: Vec::new(),
        })
    }

    fn position(&self, candidate: u32) -> [u32; 2] {
        let (leaf, lane) = (&self.leaves[candidate as usize / LEAF], candidate as usize % LEAF);
        [leaf.x[lane], leaf.y[lane]]
    }

    /// Combines the energies of the other points with this one's kernels.
    fn spread(&mut self, candidate: u32, near: &[u32], combine: impl Fn(u32, u32) -> u32) {
        let (home, lane, from) =
            (candidate as usize / LEAF, candidate as usize % LEAF, self.position(candidate));
        let Leaf { energies, classes, scale, .. } = &self.leaves[home];
        let (own_energy, scale) = (energies[lane], *scale);
        for (class, share) in audiences(classes[lane], self.shares) {
            let (_, gain) = Kernel::fit(self.aim, share, scale, self.tree.unit, |kernel| {
                self.touched.clear();
                self.touched.extend_from_slice(near);
                let mut count = 0;
                for &leaf in near {
                    self.touched[count] = leaf;
                    count += usize::from(self.tree.touches(leaf as usize, from, kernel.radius));
                }
                self.weights.clear();
                let leaves = self.touched[..count].iter().map(|&leaf| &self.leaves[leaf as usize]);
                self.weights.extend(leaves.map(|leaf| leaf.weights(kernel, from, class)));
                self.weights.iter().map(|weights| u64::from(weights.iter().sum::<u32>())).sum()
            });
            for (&leaf, weights) in self.touched.iter().zip(&self.weights) {
                for (energy, &weight) in self.leaves[leaf as usize].energies.iter_mut().zip(weights)
                {
                    // Both factors fit 15 bits. Saying so allows a quicker multiplication.
                    *energy = combine(*energy, (weight & 0x7fff) * u32::from(gain & 0x7fff));
                }
            }
        }
        self.leaves[home].energies[lane] = own_energy;
    }
}

impl Field for Points<'_> {
    const LONGEST_ROUND: u32 = 1 << 18;

    fn blocks(&self) -> usize {
        self.leaves.len()
    }

    fn begin(&mut self, stage: &Stage) {
        self.aim = aim(stage, self.count);
        let slack = slack(self.shares);
        for (block, leaf) in self.leaves.iter_mut().enumerate() {
            leaf.scale = Scale::new(self.tree, block, self.aim, slack);
            leaf.energies = ground(self.seed, stage.phase, block);
            for (axis, coordinates) in [&leaf.x, &leaf.y].into_iter().enumerate() {
                if !self.tree.wrap[axis] && stage.phase != Phase::Thinning {
                    let wall = leaf.scale.wall(self.tree.unit[axis]);
                    leaf.energies
                        .iter_mut()
                        .zip(coordinates)
                        .for_each(|(energy, &at)| *energy += wall(at));
                }
            }
        }
        let mut near = Vec::new();
        for home in 0..self.leaves.len() {
            let Leaf { free, count, .. } = self.leaves[home];
            let taken = !free & u16::MAX >> (LEAF - usize::from(count));
            for lane in lanes(if stage.phase == Phase::Thinning { free } else { taken }) {
                let candidate = (home * LEAF + lane) as u32;
                near.clear();
                self.near(candidate, &mut near);
                match stage.phase {
                    Phase::Thinning => self.spread(candidate, &near, u32::wrapping_sub),
                    _ => self.spread(candidate, &near, u32::wrapping_add),
                }
            }
        }
    }

    fn energy(&self, candidate: u32) -> u32 {
        self.leaves[candidate as usize / LEAF].energies[candidate as usize % LEAF]
    }

    fn least(&self, block: usize) -> u64 {
        let leaf = &self.leaves[block];
        let keys =
            lanes(leaf.free).map(|lane| key(leaf.energies[lane], (block * LEAF + lane) as u32));
        keys.fold(u64::MAX, u64::min)
    }

    fn near(&self, candidate: u32, blocks: &mut Vec<u32>) {
        let home = candidate as usize / LEAF;
        self.tree.near(home, self.position(candidate), self.leaves[home].scale.reach, blocks);
    }

    fn take(&mut self, candidate: u32, near: &[u32]) {
        self.leaves[candidate as usize / LEAF].free &= !(1 << (candidate as usize % LEAF));
        self.spread(candidate, near, u32::wrapping_add);
    }

    fn release(&mut self, candidate: u32) {
        self.leaves[candidate as usize / LEAF].free |= 1 << (candidate as usize % LEAF);
    }
}

/// The places of the set bits.
fn lanes(mut bits: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}
