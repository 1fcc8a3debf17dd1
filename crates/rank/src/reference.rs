//! The definition of the ranking, and the tests that hold the quick ranker to it.
//!
//! It shares the kernels, the noise and the numbering of the candidates, and nothing that searches.

use crate::mask::{self, pixels};
use crate::order::kernel::{self, Kernel, Scale};
use crate::order::points::{self, audiences};
use crate::order::tree::{LEAF, Site};
use crate::random::draw;
use crate::schedule::{Phase, Stage};
use crate::{Mask, Progressive};

/// The rank of each candidate. `ground` is a candidate's energy on its own, and `kernel` is what
/// it gives to each candidate. Ties go to the first.
fn rank(
    count: usize,
    stages: &[Stage],
    ground: impl Fn(&Stage, usize) -> u32,
    kernel: impl Fn(&Stage, usize) -> Vec<u32>,
) -> Vec<u32> {
    let (mut ranks, mut taken) = (vec![None; count], 0);
    for stage in stages {
        let add = |energies: &mut [i64], source: usize, sign: i64| {
            for (target, weight) in kernel(stage, source).into_iter().enumerate() {
                energies[target] += sign * i64::from(weight);
            }
        };
        let mut energies: Vec<i64> = (0..count).map(|at| ground(stage, at).into()).collect();
        for (source, rank) in ranks.iter().enumerate() {
            match (stage.phase, rank) {
                (Phase::Opening | Phase::Filling, Some(_)) => add(&mut energies, source, 1),
                (Phase::Thinning, None) => add(&mut energies, source, -1),
                _ => {}
            }
        }
        while taken < stage.end {
            let free = (0..count).filter(|&at| ranks[at].is_none());
            let least = free.min_by_key(|&at| energies[at]).unwrap();
            ranks[least] = Some(taken);
            taken += 1;
            add(&mut energies, least, 1);
        }
    }
    ranks.into_iter().map(Option::unwrap).collect()
}

fn rank_pixels(size @ [width, height]: [usize; 2], seed: u64) -> Vec<u32> {
    let position = |at: usize| [at % width, at / width];
    let ground = |stage: &Stage, at: usize| {
        let part = |axis: usize| pixels::ground(seed, stage.phase, axis, position(at)[axis]);
        part(0) ^ part(1)
    };
    let kernel = |stage: &Stage, source: usize| {
        let profiles = mask::kernel::profiles(size, stage);
        let along = |target: usize, axis: usize| {
            let offset = size[axis] + position(target)[axis] - position(source)[axis];
            let step = (offset + profiles[axis].back) % size[axis];
            profiles[axis].weights.get(step).copied().unwrap_or(0)
        };
        (0..width * height).map(|at| mask::kernel::weight(along(at, 0), along(at, 1))).collect()
    };
    rank(width * height, &mask::kernel::stages((width * height) as u32), ground, kernel)
}

fn rank_sites(options: &Progressive, sites: &mut [Site], seed: u64) -> Vec<u32> {
    let (count, tree) = (sites.len(), options.tree(sites).unwrap());
    let shares = options.shares(count);
    let scale = |stage: &Stage, leaf| {
        Scale::new(&tree, leaf, kernel::aim(stage, count), kernel::slack(&shares))
    };
    let ground = |stage: &Stage, at: usize| {
        let walled = (0..2).filter(|&axis| !tree.wrap[axis] && stage.phase != Phase::Thinning);
        let wall = |axis: usize| scale(stage, at / LEAF).wall(tree.unit[axis])(sites[at].at[axis]);
        points::ground(seed, stage.phase, at / LEAF)[at % LEAF] + walled.map(wall).sum::<u32>()
    };
    let kernel = |stage: &Stage, source: usize| {
        let aim = kernel::aim(stage, count);
        let scales: Vec<_> = (0..count.div_ceil(LEAF)).map(|leaf| scale(stage, leaf)).collect();
        let mut energies = vec![0; count];
        for (class, share) in audiences(options.class_of(&sites[source]), &shares) {
            let weight = |kernel: &Kernel, at: usize| match class {
                Some(class) if class != options.class_of(&sites[at]) => 0,
                _ => kernel.weight(sites[source].at, sites[at].at, scales[at / LEAF].reach),
            };
            let mass = |kernel: &Kernel| (0..count).map(|at| u64::from(weight(kernel, at))).sum();
            let (kernel, gain) = Kernel::fit(aim, share, scales[source / LEAF], tree.unit, mass);
            for at in (0..count).filter(|&at| at != source) {
                energies[at] += weight(&kernel, at) * u32::from(gain);
            }
        }
        energies
    };
    rank(count, &kernel::stages(count), ground, kernel)
}

#[test]
fn masks_equal_the_reference() {
    let sizes = [[1, 1], [2, 1], [3, 3], [1, 70], [300, 2], [8, 8], [13, 11], [12, 40], [67, 45]];
    for (size, seed) in sizes.into_iter().zip(0..) {
        let mask = Mask::builder(size[0] as u32, size[1] as u32).seed(seed).build().unwrap();
        assert!(mask.ranks() == rank_pixels(size, draw(seed, 0)), "{size:?}");
    }
}

#[test]
fn points_equal_the_reference() {
    let grounds: [fn([f64; 2]) -> [f64; 2]; 5] = [
        |even| even,
        |[x, y]| [x * x * x, y * y],
        |[x, _]| [x, x],
        |[x, y]| if x < 0.9 { [0.5 + x / 300.0, y / 300.0] } else { [10.0 * (1.0 - x), y] },
        |coincident| coincident.map(|at| (at * 4.0).floor() / 4.0),
    ];
    for seed in 0..60 {
        let dice = |at: usize, sides: u64| draw(seed, at as u64) % sides;
        let count = [1, 2, 17, 100, 700, 1500][seed as usize % 6];
        let (height, kinds) = ([1.0, 0.02, 3.0][dice(0, 3) as usize], [1, 3][dice(1, 2) as usize]);
        let point = |at: usize| {
            let even = [4, 5].map(|part| dice(3 * at + part, 1 << 30) as f64 / f64::from(1 << 30));
            let [x, y] = grounds[seed as usize % 5](even);
            [x, y * height]
        };
        let classes: Vec<u8> = (0..count).map(|at| dice(3 * at + 6, kinds) as u8).collect();
        let options = Progressive::new(1.0, height).wrap(dice(2, 2) == 0, dice(3, 2) == 0);
        let options = options.classes(&classes).seed(seed);

        let sites = || options.sites((0..count).map(point)).unwrap();
        let quick = options.turns(&mut sites(), |_| true).unwrap();
        assert!(quick == rank_sites(&options, &mut sites(), seed), "seed {seed}");
    }
}
