//! One part of the force on the points of a window.

use bluegibbs_model::{Error, make_room, refill};
use bluegibbs_pairs::{LANES, Lanes, Tree, Vectors};

use super::block::Block;
use super::choice::Choice;
use super::chooser::Chooser;
use super::floor::Floor;
use super::force::Force;
use super::group::Group;
use super::pace::{GAIN_BITS, Pace};
use super::patches::Patches;
use super::relaxer::Relaxer;
use crate::roster::Roster;

/// Forces saturate here, so that their product with any gain fits.
pub(super) const MAX_FORCE: i32 = (1 << 19) - 1;

/// One part of the force.
#[derive(Debug, Default)]
pub(super) struct Term {
    pub(super) force: Force,
    pub(super) groups: Vec<Group>,
    /// Of each slot, with the grade that this part of the force has there.
    pub(super) choices: Vec<Choice>,
    /// Of each block. On even ground one serves all, and there are no patches.
    gains: Vec<Lanes<i32>>,
    pub(super) patches: Patches,
    /// Where groups have clusters of their own, the neighbours' forces on each block.
    forces: Vec<[Lanes<i32>; 2]>,
}

impl Term {
    /// Gives each point its grade and its gain, and its probe of the target if that varies.
    pub(super) fn choose(&mut self, floor: Floor<'_>, roster: &Roster) -> Result<(), Error> {
        let (force, Self { choices, gains, patches, .. }) = (self.force, self);
        let (relaxer, slots) = (floor.relaxer, 0..roster.slots.len());
        make_room(choices, slots.len());
        choices.extend(roster.classes.iter().map(|&class| relaxer.even_choice(force, class)));
        *gains = vec![[relaxer.gain(force, None); LANES]];
        patches.reset(floor.density.map_or(0, |_| slots.len()));
        let Some(density) = floor.density else { return Ok(()) };
        for classes in force.groups(relaxer.classes) {
            let members = slots.clone().filter(|&it| classes.contains(&roster.classes[it].into()));
            let members = members.map(|slot| (slot, floor.site(roster.point(slot), [0; 2])));
            let mut chooser = Chooser::new(relaxer, density, classes.clone());
            chooser.of_many(floor.window.rect(), members.clone(), choices)?;
            members.clone().for_each(|(slot, _)| choices[slot].grade += force.widening());
            let seekers = members.map(|(slot, site)| (slot, site, choices[slot].grade.into()));
            patches.add(relaxer, &mut chooser.levels, seekers)?;
        }
        refill(gains, patches.probes.len(), [0; LANES]);
        for (gains, probes) in gains.iter_mut().zip(&patches.probes) {
            let pairs = gains.iter_mut().zip(probes.fullness(&patches.values));
            pairs.for_each(|(gain, fullness)| *gain = relaxer.gain(force, Some(fullness)));
        }
        Ok(())
    }

    /// Puts the points and their ghosts in their groups.
    pub(super) fn gather(&mut self, relaxer: &Relaxer, roster: &Roster) {
        let is_by_class = self.force == Force::Class;
        self.groups.resize_with(self.force.groups(relaxer.classes).count(), Group::default);
        for (group, class) in self.groups.iter_mut().zip(0..=u8::MAX) {
            group.gather(roster, is_by_class.then_some(class));
        }
        let blocks = if is_by_class { roster.slots.len().div_ceil(LANES) } else { 0 };
        refill(&mut self.forces, blocks, [[0; LANES]; 2]);
    }

    /// Adds to the velocities of `blocks` what the neighbours and the target's pull do in a step.
    pub(super) fn push(
        &mut self,
        relaxer: &Relaxer,
        pace: Pace,
        (roster, may_stray, tree): (&Roster, bool, &mut Tree<2>),
        blocks: &mut [Block],
    ) {
        for group in &mut self.groups {
            group.prepare((relaxer, &self.choices), pace, (roster, may_stray, tree));
        }
        if self.force != Force::Class {
            return self.groups[0].forces(
                &roster.positions,
                #[inline(always)]
                |index, forces| self.push_block(pace, index, blocks, forces),
            );
        }
        self.groups.iter().for_each(|group| group.spread(&roster.positions, &mut self.forces));
        relaxer.vectors.run(
            #[inline(always)]
            || {
                for (index, &forces) in self.forces.iter().enumerate() {
                    self.push_block(pace, index, blocks, forces);
                }
            },
        );
    }

    #[inline(always)]
    fn push_block(&self, pace: Pace, index: usize, blocks: &mut [Block], forces: [Lanes<i32>; 2]) {
        Vectors::prefetch(blocks, index + Vectors::AHEAD);
        Vectors::prefetch(&self.gains, index + Vectors::AHEAD);
        // The loops vectorise only on copies, which nothing else can refer to.
        let (share, gains) = (pace.share(self.force), self.gains[index.min(self.gains.len() - 1)]);
        let (pulls, mut velocities) = (self.patches.pulls(index, blocks), blocks[index].velocities);
        for axis in 0..2 {
            for lane in 0..LANES {
                let force = forces[axis][lane].wrapping_add(pulls[axis][lane]);
                let gain = gains[lane].wrapping_mul(share) >> GAIN_BITS;
                let push = force.clamp(-MAX_FORCE, MAX_FORCE).wrapping_mul(gain) >> GAIN_BITS;
                velocities[axis][lane] = velocities[axis][lane].wrapping_add(push);
            }
        }
        blocks[index].velocities = velocities;
    }
}
