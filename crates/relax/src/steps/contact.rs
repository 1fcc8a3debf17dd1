//! Who parts from whom.

use bluegibbs_pairs::LANES;

use super::relaxation::CONTACT;
use super::relaxer::Relaxer;
use super::term::Term;
use crate::ghost::Ghost;
use crate::roster::Roster;

/// A point, and a neighbour that it may be too near to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    /// Their slots, and the image of the other that is near.
    pub(super) slots: [u32; 2],
    pub(super) image: u32,
}

impl Contact {
    /// Those of all slots, in their order, out of the last lists of a `term`.
    pub(super) fn all(relaxer: &Relaxer, roster: &Roster, term: &Term) -> Vec<Self> {
        let within = |spacings: f64, takes_part: &[bool]| {
            let (per_site, mut contacts) = (f64::from(1u32 << relaxer.bits), Vec::new());
            let square = |point: usize| {
                let near = spacings * relaxer.spacing(term.choices[point]) * per_site;
                if takes_part[point] { ((near * near) as i64 - 1).max(0) as u64 } else { 0 }
            };
            let found = |point, image| {
                // A mirror image is no contact.
                let Ghost { source, mirrored: [across, down], .. } = roster.image(image);
                let contact = Self { slots: [point as u32, source], image: image as u32 };
                contacts.extend((source as usize != point && !across && !down).then_some(contact));
            };
            term.groups[0].lists.pairs_within(roster.targets_and_sources(), square, found);
            // They come cluster by cluster.
            let clusters = contacts.chunk_by_mut(|a, b| a.ends()[0] / LANES == b.ends()[0] / LANES);
            clusters.for_each(|own| own.sort_unstable_by_key(|it| it.slots));
            contacts
        };
        let near = within(CONTACT, &vec![true; roster.slots.len()]);
        if relaxer.relaxation.berth == CONTACT {
            return near;
        }
        // A point takes part if it has a near one, or is that to one within its berth.
        let [mut takes_part, mut is_in_one] = [(); 2].map(|()| vec![false; roster.slots.len()]);
        for [point, other] in near.iter().map(Self::ends) {
            (takes_part[point], is_in_one[point], is_in_one[other]) = (true, true, true);
        }
        let mut all = within(relaxer.relaxation.berth, &is_in_one);
        for &Self { slots: [point, other], .. } in &all {
            let is_near = || near.binary_search_by_key(&[other, point], |it| it.slots).is_ok();
            takes_part[point as usize] = takes_part[point as usize] || is_near();
        }
        all.retain(|contact| takes_part[contact.ends()[0]]);
        all
    }

    pub(super) fn ends(&self) -> [usize; 2] {
        [self.slots[0] as usize, self.slots[1] as usize]
    }
}
