//! Makes a window's neighbour lists, and notes which blocks read each other.

use crate::buckets::{Buckets, Place, Search};
use crate::pace::{Lookout, Pace};
use crate::pairs::{Isa, LANES};
use crate::relaxer::WIDE_DENSITY;
use crate::step::{Kind, Stepper, rounded};

/// The working memory of listing.
#[derive(Debug, Default)]
pub(crate) struct Listing {
    /// One for each class.
    pub(crate) buckets: Vec<Buckets>,
    /// The points, then the ghosts.
    places: Vec<Place>,
    classes: Vec<u8>,
    /// The places of each class.
    groups: Vec<Vec<Place>>,
    /// For each index of a position, how far that is from its site.
    strayings: Vec<u32>,
    /// For each block, the last one that it or an earlier block reads or is read by.
    pub(crate) partners: Vec<usize>,
}

impl Stepper<'_> {
    /// Lists neighbours from the positions after `step`, which is even.
    #[inline(always)]
    pub(crate) fn list_neighbours(&mut self, isa: impl Isa, step: u32, lookout: Lookout) {
        self.find_places();
        let searches: Vec<_> =
            self.grades.iter().map(|grade| lookout.search(grade.search)).collect();
        let (Listing { buckets, places, groups, classes, strayings, .. }, positions) =
            (&mut *self.listing, &self.positions[0][..]);
        groups.resize_with(buckets.len(), Vec::new);
        for term in &mut *self.terms {
            let by_class = term.kind == Kind::Class;
            if by_class && Pace::of(self.relaxation, step + 1).share(term.kind) == 0 {
                continue;
            }
            let search_of = |grade: u8| searches[usize::from(grade)];
            let mut fill = |group: usize, members: &[Place]| {
                // Ghosts have no grades, and a few points tell the usual one.
                let grades =
                    members.iter().step_by(16).filter_map(|it| term.grades.get(it.index as usize));
                let (sum, count) =
                    grades.fold((0, 0), |(sum, count), &it| (sum + usize::from(it), count + 1));
                let usual = sum / usize::max(count, 1);
                let crowding = if term.kind == Kind::Wide { WIDE_DENSITY.sqrt() } else { 1.0 };
                let ground = (searches[usual].reach, self.grades[usual].spacing * crowding);
                buckets[group].fill(members, ground, self.bits, [positions, strayings]);
            };
            if by_class {
                groups.iter_mut().for_each(Vec::clear);
                for (&place, &class) in places.iter().zip(&*classes) {
                    groups[usize::from(class)].push(place);
                }
                groups.iter().enumerate().for_each(|(class, members)| fill(class, members));
            } else {
                fill(0, places);
            }
            term.lists.clear();
            for first in (0..self.points.len()).step_by(LANES) {
                for point in first..self.points.len().min(first + LANES) {
                    let search = Search {
                        index: point as u32,
                        position: positions[point],
                        ..search_of(term.grades[point])
                    };
                    let group = if by_class { classes[point].into() } else { 0 };
                    term.lists.search(isa, &buckets[group], places[point], &search);
                }
                term.lists.finish_block(isa);
            }
        }
        self.find_partners();
    }

    #[inline(always)]
    fn find_places(&mut self) {
        let Listing { places, classes, strayings, .. } = &mut *self.listing;
        let bits = self.bits;
        let whole_sites = |shift: i32| (shift + (1 << bits >> 1)) >> bits;
        let shift = |point: usize| {
            let shifts = &self.blocks[point / LANES].shifts;
            [rounded(shifts[0][point % LANES]), rounded(shifts[1][point % LANES])]
        };
        places.resize(self.points.len() + self.ghosts.len(), Place::default());
        classes.resize(places.len(), 0);
        strayings.resize(self.positions[0].len(), 0);
        let (places, classes, strayings) = (&mut places[..], &mut classes[..], &mut strayings[..]);
        let mut put = |slot: usize, site: Place, [x, y]: [i32; 2], class: u8| {
            places[slot] = Place { x: site.x + whole_sites(x), y: site.y + whole_sites(y), ..site };
            classes[slot] = class;
            strayings[site.index as usize] = x.unsigned_abs().max(y.unsigned_abs());
        };
        for (points, first) in self.points.chunks(LANES).zip((0..).step_by(LANES)) {
            let [xs, ys] = self.blocks[first / LANES].shifts.map(|shifts| shifts.map(rounded));
            for (lane, point) in points.iter().enumerate() {
                let site =
                    Place { x: point.x.into(), y: point.y.into(), index: (first + lane) as u32 };
                put(first + lane, site, [xs[lane], ys[lane]], point.class);
            }
        }
        for (ghost, slot) in self.ghosts.iter().zip(self.points.len()..) {
            let source = ghost.source as usize;
            put(slot, ghost.site, ghost.reflect(shift(source)), self.points[source].class);
        }
    }

    fn find_partners(&mut self) {
        let (partners, first_ghost) = (&mut self.listing.partners, self.blocks.len() * LANES);
        partners.clear();
        partners.extend(0..self.blocks.len());
        for (block, term) in (0..self.blocks.len())
            .flat_map(|block| self.terms.iter().map(move |term| (block, term)))
        {
            let list = term.lists.of(block);
            let [mut lowest, mut highest] = list.span();
            if highest >= first_ghost {
                highest = 0;
                for index in list.indices().flatten() {
                    let ghost = (index as usize).checked_sub(first_ghost);
                    let point = ghost.map_or(index, |ghost| self.ghosts[ghost].source) as usize;
                    (lowest, highest) = (lowest.min(point), highest.max(point));
                }
            }
            partners[block] = partners[block].max(highest / LANES);
            partners[lowest / LANES] = partners[lowest / LANES].max(block);
        }
        for block in 1..partners.len() {
            partners[block] = partners[block].max(partners[block - 1]);
        }
    }
}
