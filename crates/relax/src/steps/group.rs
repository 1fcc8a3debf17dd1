//! Points that feel each other in one part of the force, in clusters of their own.

use bluegibbs_pairs::{Kernels, LANES, Lanes, Lists, Tree, cluster};

use super::choice::Choice;
use super::pace::Pace;
use super::relaxer::Relaxer;
use crate::moved::Shift;
use crate::roster::Roster;

/// The points of some classes, and their ghosts.
#[derive(Debug, Default)]
pub(super) struct Group {
    /// The images that it has, slots first, and their positions. Empty if it has them all, as they are.
    members: Vec<u32>,
    positions: Vec<[i32; 2]>,
    /// The number of its slots.
    count: usize,
    /// On even ground, those of one cluster serve all.
    kernels: Vec<Kernels>,
    pub(super) lists: Lists,
}

impl Group {
    /// Takes all images, or those of one `class`. Taking the points in the order in which they were
    /// given, which is by rows, keeps their clusters in step with the blocks.
    pub(super) fn gather(&mut self, roster: &Roster, class: Option<u8>) {
        (self.members, self.kernels, self.count) = (Vec::new(), Vec::new(), roster.slots.len());
        let Some(class) = class else { return };
        let (ghosts, mut kept) = (self.count as u32..roster.positions.len() as u32, 0);
        self.members.resize(roster.positions.len(), 0);
        for image in roster.slots.iter().copied().chain(ghosts) {
            self.members[kept] = image;
            kept += usize::from(roster.classes[roster.source(image as usize)] == class);
        }
        self.members = self.members[..kept].to_vec();
        self.count = self.members.partition_point(|&image| (image as usize) < roster.slots.len());
        cluster(&mut self.members[..self.count], |slot| roster.positions[slot as usize]);
    }

    /// Gets ready for a step. Where others `may_stray` from their sites by more than a point's grade
    /// allows, it does not list those that have.
    pub(super) fn prepare(
        &mut self,
        (relaxer, choices): (&Relaxer, &[Choice]),
        pace: Pace,
        (roster, may_stray, tree): (&Roster, bool, &mut Tree<2>),
    ) {
        let (count, Self { members, positions, kernels, lists, .. }) = (self.count, self);
        let (members, all) = (&members[..], &roster.positions[..]);
        positions.clear();
        positions.extend(members.iter().map(|&image| all[image as usize]));
        let image = |index: usize| members.get(index).map_or(index, |&image| image as usize);
        let grade = |target: usize| relaxer.grade(choices[image(target)]);
        if relaxer.ladder.is_none() {
            *kernels = Kernels::all(count.min(1), |target| grade(target).kernel(pace));
        } else if kernels.is_empty() {
            let all = Vec::from_iter(relaxer.grades.iter().map(|grade| grade.kernel(pace)));
            *kernels = Kernels::all(count, |target| all[usize::from(choices[image(target)].grade)]);
        }
        let Some(share) = pace.listing else { return };
        let sources = if members.is_empty() { all } else { positions };
        let (ends, radius) = ([&sources[..count], sources], |it| grade(it).squared_radius(share));
        tree.fill(sources);
        lists.vectors = relaxer.vectors;
        if !may_stray {
            let radius = (0..count.min(1)).map(radius).sum();
            return lists.fill(ends, |_| radius, tree, |_| |_| u16::MAX);
        }
        let straying = |[x, y]: Shift| u32::from(x.unsigned_abs().max(y.unsigned_abs()));
        let shifts = (0..sources.len()).map(|it| roster.shift(roster.source(image(it))));
        let strayings = &Vec::from_iter(shifts.map(straying))[..];
        lists.fill(ends, radius, tree, |cluster| {
            let mut most = [u32::MAX; LANES];
            most.iter_mut()
                .zip(cluster * LANES..count)
                .for_each(|(most, it)| *most = grade(it).straying);
            let strictest = most.into_iter().fold(u32::MAX, u32::min);
            move |source| match strayings[source] {
                far if far <= strictest => u16::MAX,
                far => (0..LANES).fold(0, |mask, lane| mask | u16::from(far <= most[lane]) << lane),
            }
        });
    }

    /// Hands `take` the forces on each of its clusters.
    pub(super) fn forces(&self, all: &[[i32; 2]], take: impl FnMut(usize, [Lanes<i32>; 2])) {
        let sources = if self.members.is_empty() { all } else { &self.positions };
        self.lists.forces([&sources[..self.count], sources], (&self.kernels, None), take);
    }

    /// Writes them among the `forces` on all blocks.
    pub(super) fn spread(&self, all: &[[i32; 2]], forces: &mut [[Lanes<i32>; 2]]) {
        self.forces(all, |cluster, [xs, ys]| {
            let slots = self.members[cluster * LANES..self.count].iter().map(|&it| it as usize);
            for (slot, lane) in slots.zip(0..LANES) {
                let [across, down] = &mut forces[slot / LANES];
                (across[slot % LANES], down[slot % LANES]) = (xs[lane], ys[lane]);
            }
        });
    }
}
