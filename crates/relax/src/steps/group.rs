//! Points that feel each other in one part of the force, in clusters of their own.

use bluegibbs_pairs::{Kernel, Kernels, LANES, Lanes, Lists, Tree, Vectors, cluster};

use super::block::AHEAD;
use super::grade::Grade;

/// The points of some classes, and their ghosts.
#[derive(Debug, Default)]
pub(super) struct Group {
    /// The indices of its points, and then of its ghosts. Empty if it has them all, as they are.
    members: Vec<u32>,
    /// The number of its points.
    count: usize,
    positions: Vec<[i32; 2]>,
    pub(super) lists: Lists,
}

/// The grades of a part of the force, and the index of each point's. One index stands for all.
pub(super) type Graded<'a> = (&'a [Grade], &'a [u8]);

impl Group {
    /// Takes, of the points and then the ghosts at `positions`, those that `belongs` names. Taking the
    /// points in the order of their `slots`, which is by rows, keeps their clusters in step with the blocks.
    pub(super) fn gather(
        &mut self,
        (positions, slots): (&[[i32; 2]], &[u32]),
        belongs: Option<impl Fn(usize) -> bool>,
        vectors: Vectors,
    ) {
        self.lists.set_vectors(vectors);
        self.members.clear();
        self.count = slots.len();
        if let Some(belongs) = belongs {
            let ghosts = slots.len() as u32..positions.len() as u32;
            self.members.resize(positions.len(), 0);
            let kept = slots.iter().copied().chain(ghosts).fold(0, |kept, index| {
                self.members[kept] = index;
                kept + usize::from(belongs(index as usize))
            });
            self.members.truncate(kept);
            self.members.shrink_to_fit();
            self.count = self.members.partition_point(|&member| (member as usize) < slots.len());
            cluster(&mut self.members[..self.count], |member| positions[member as usize]);
        }
    }

    #[inline(always)]
    fn member(&self, index: usize) -> usize {
        self.members.get(index).map_or(index, |&member| member as usize)
    }

    /// Takes note of where the members are.
    pub(super) fn follow(&mut self, all: &[[i32; 2]]) {
        self.positions.clear();
        self.positions.extend(self.members.iter().map(|&member| all[member as usize]));
    }

    /// Lists neighbours within a `share` of each point's radius, but for those whose `strayings`
    /// are more than its grade allows. With no strayings, none is.
    pub(super) fn list(
        &mut self,
        (all, strayings): (&[[i32; 2]], &[u16]),
        (grades, indices): Graded<'_>,
        share: u64,
        tree: &mut Tree<2>,
    ) {
        let mut lists = std::mem::take(&mut self.lists);
        let sources = if self.members.is_empty() { all } else { &self.positions };
        let grade = |index| match indices {
            &[only] => &grades[usize::from(only)],
            _ => &grades[usize::from(indices[self.member(index)])],
        };
        let lanes = |cluster: usize| cluster * LANES..self.count.min((cluster + 1) * LANES);
        let strictest: Vec<u32> = (0..self.count.min(strayings.len()).div_ceil(LANES))
            .map(|cluster| lanes(cluster).map(|it| grade(it).straying).fold(u32::MAX, u32::min))
            .collect();
        let (targets, strictest) = ([&sources[..self.count], sources], &strictest[..]);
        tree.fill(sources);
        let radius = |target| grade(target).squared_radius(share);
        if strayings.is_empty() {
            lists.fill(targets, radius, tree, |_, _| u16::MAX);
        } else {
            lists.fill(
                targets,
                radius,
                tree,
                #[inline(always)]
                |cluster, source| {
                    let straying = u32::from(strayings[self.member(source)]);
                    if straying <= strictest[cluster] {
                        return u16::MAX;
                    }
                    let admits = |target| u16::from(straying <= grade(target).straying);
                    lanes(cluster).rev().fold(0, |mask, target| mask << 1 | admits(target))
                },
            );
        }
        self.lists = lists;
    }

    /// The kernels of each cluster, from that of each grade. One stands for all.
    pub(super) fn kernels<K: Kernel>(&self, of_grade: &[K], indices: &[u8]) -> Vec<Kernels<K>> {
        let count = if indices.len() == 1 { self.count.min(1) } else { self.count };
        let kernel = |it| of_grade[usize::from(indices[self.member(it).min(indices.len() - 1)])];
        (0..count.div_ceil(LANES)).map(|cluster| Kernels::new(count, cluster, kernel)).collect()
    }

    /// Hands `take` the forces on each of its clusters.
    #[inline(always)]
    pub(super) fn forces<K: Kernel>(
        &self,
        all: &[[i32; 2]],
        kernels: &[Kernels<K>],
        take: impl FnMut(usize, [Lanes<i32>; 2]),
    ) {
        let sources = if self.members.is_empty() { all } else { &self.positions };
        self.lists.cluster_forces(
            [&sources[..self.count], sources],
            None,
            #[inline(always)]
            |cluster| {
                Vectors::prefetch(kernels, (cluster + AHEAD).min(kernels.len() - 1));
                kernels[cluster.min(kernels.len() - 1)]
            },
            take,
        );
    }

    /// Writes them among the `forces` of all points.
    pub(super) fn spread<K: Kernel>(
        &self,
        all: &[[i32; 2]],
        kernels: &[Kernels<K>],
        forces: &mut [[Lanes<i32>; 2]],
    ) {
        self.forces(
            all,
            kernels,
            #[inline(always)]
            |cluster, sums| {
                if self.members.is_empty() {
                    return forces[cluster] = sums;
                }
                let members = &self.members[cluster * LANES..self.count.min((cluster + 1) * LANES)];
                for (lane, &member) in members.iter().enumerate() {
                    let ([x, y], to) =
                        (&mut forces[member as usize / LANES], member as usize % LANES);
                    (x[to], y[to]) = (sums[0][lane], sums[1][lane]);
                }
            },
        );
    }
}
