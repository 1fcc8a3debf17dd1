//! The state of every site, and which sites want another.

use bluegibbs_model::{Point, make_room, refill};

use crate::isa::{Isa, LANES, bits, chunk_mut, lanes};
use crate::layout::{COLUMNS, Layout, Line, STRIP, Site};
use crate::word::{Word, wanted};

/// What is known about the sites of one chunk, with a bit for each.
#[derive(Clone, Copy)]
pub(crate) struct Tally {
    pub(crate) wanting: u32,
    occupied: u32,
    pub(crate) first: Site,
    /// The wanting site that the sweep reaches first. Other entries in the queue are stale.
    pub(crate) next: Site,
}

#[derive(Default)]
pub(crate) struct Wishes {
    pub(crate) tallies: Vec<Tally>,
    /// With several classes or a Jacobi cap: 0 for empty, else 1 + the class.
    pub(crate) states: Vec<[u8; LANES]>,
    noted: Vec<u32>,
}

/// Keeps [`Wishes`] up to date, and notes the chunks whose wanting sites change.
pub(crate) struct Watch<'a> {
    tallies: &'a mut [Tally],
    states: &'a mut [[u8; LANES]],
    noted: &'a mut [u32],
    len: usize,
}

/// Is told what the sites of a chunk want.
pub(crate) trait Watcher {
    const WATCHES: bool = false;

    #[inline(always)]
    fn one_class(&mut self, _chunk: usize, _points: u32) {}

    #[inline(always)]
    fn classes(&mut self, _isa: impl Isa, _chunk: usize, _states: &[i16; LANES]) {}
}

impl Watcher for () {}

impl Watcher for &mut Watch<'_> {
    const WATCHES: bool = true;

    #[inline(always)]
    fn one_class(&mut self, chunk: usize, points: u32) {
        self.note(chunk, points ^ self.tallies[chunk].occupied);
    }

    #[inline(always)]
    fn classes(&mut self, isa: impl Isa, chunk: usize, wanted: &[i16; LANES]) {
        let states = self.states[chunk];
        self.note(
            chunk,
            isa.below(&lanes(|lane| -i16::from(wanted[lane] != states[lane].into())), 0),
        );
    }
}

impl Watch<'_> {
    /// The first site of a chunk.
    #[inline(always)]
    pub(crate) fn first(&self, chunk: usize) -> Site {
        self.tallies[chunk].first
    }

    #[inline(always)]
    pub(crate) fn chunks(&self) -> usize {
        self.tallies.len()
    }

    #[inline(always)]
    fn note(&mut self, chunk: usize, wanting: u32) {
        let before = std::mem::replace(&mut self.tallies[chunk].wanting, wanting);
        self.noted[self.len] = chunk as u32;
        self.len += usize::from(wanting != before);
    }

    /// Notes a chunk if any of its sites want to change, given a line of margins for each class.
    #[inline(always)]
    pub(crate) fn survey<M: Word>(
        mut self: &mut Self,
        isa: impl Isa,
        chunk: usize,
        margins: &[Line<M>],
    ) {
        self.tallies[chunk].wanting = 0;
        match margins {
            [Line(only)] => self.one_class(chunk, M::negative(isa, only)),
            _ => self.classes(isa, chunk, &wanted(margins)),
        }
    }

    /// Gives a wanting site its wish, and returns its old state and its new.
    #[inline(always)]
    pub(crate) fn grant<M: Word>(
        &mut self,
        chunk: usize,
        lane: usize,
        margins: &[Line<M>],
    ) -> [u8; 2] {
        let occupied = &mut self.tallies[chunk].occupied;
        let [old, new] = if margins.len() == 1 {
            let old = (*occupied >> lane & 1) as u8;
            [old, old ^ 1]
        } else {
            let new = wanted(margins)[lane] as u8;
            [std::mem::replace(&mut self.states[chunk][lane], new), new]
        };
        *occupied ^= u32::from((old == 0) | (new == 0)) << lane;
        [old, new]
    }

    #[inline(always)]
    pub(crate) fn is_next(&self, chunk: usize, site: Site) -> bool {
        self.tallies[chunk].next == site
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, isa: impl Isa, chunk: usize) {
        isa.prefetch(self.tallies, chunk);
        if !self.states.is_empty() {
            isa.prefetch(self.states, chunk);
        }
    }

    /// Forgets the chunks that were noted, and returns them with the tallies.
    #[inline(always)]
    pub(crate) fn take(&mut self) -> (&[u32], &mut [Tally]) {
        (&self.noted[..std::mem::take(&mut self.len)], self.tallies)
    }
}

impl Wishes {
    /// Starts with these points, for footprints of up to `most` chunks.
    pub(crate) fn reset(&mut self, layout: Layout, classes: usize, most: usize, points: &[Point]) {
        refill(&mut self.states, if classes > 1 { layout.chunks() } else { 0 }, [0; LANES]);
        refill(&mut self.noted, most.max(layout.chunks()), 0);
        self.occupy(layout, points);
    }

    /// Starts with these points, for a caller that changes the states itself.
    pub(crate) fn reset_states(&mut self, layout: Layout, points: &[Point]) {
        refill(&mut self.states, layout.chunks(), [0; LANES]);
        self.occupy(layout, points);
    }

    /// Appends the points of states that were changed so.
    #[inline(always)]
    pub(crate) fn list_states(&mut self, isa: impl Isa, layout: Layout, points: &mut Vec<Point>) {
        for (tally, states) in self.tallies.iter_mut().zip(&self.states) {
            tally.occupied = bits(lanes(|lane| states[lane] != 0));
        }
        self.list(isa, layout, points);
    }

    fn occupy(&mut self, layout: Layout, points: &[Point]) {
        let empty = |first| Tally { wanting: 0, occupied: 0, first, next: Site::NONE };
        make_room(&mut self.tallies, layout.chunks());
        for strip in 0..layout.strips {
            let firsts = (0..layout.across).map(|it| Site::new(it * COLUMNS, strip * STRIP));
            self.tallies.extend(firsts.map(empty));
        }
        for point in points {
            let site = layout.site(point.x.into(), point.y.into());
            self.tallies[layout.chunk(site)].occupied |= 1 << site.lane();
            if let Some(states) = self.states.get_mut(layout.chunk(site)) {
                states[site.lane()] = point.class + 1;
            }
        }
    }

    #[inline(always)]
    pub(crate) fn watch(&mut self) -> Watch<'_> {
        Watch {
            tallies: &mut self.tallies,
            states: &mut self.states,
            noted: &mut self.noted,
            len: 0,
        }
    }

    /// Appends the points, row by row.
    #[inline(always)]
    pub(crate) fn list(&self, isa: impl Isa, layout: Layout, points: &mut Vec<Point>) {
        let mut sites = vec![Site::NONE; layout.across * LANES];
        for tallies in self.tallies.chunks(layout.across) {
            let (mut found, mut starts) = (0, [0; STRIP]);
            for tally in tallies {
                isa.expand(tally.occupied, tally.first, chunk_mut(&mut sites, found));
                found += tally.occupied.count_ones() as usize;
            }
            sites[..found].iter().for_each(|site| starts[site.row() % STRIP] += 1);
            let mut end = points.len();
            for start in &mut starts {
                (*start, end) = (end, end + *start);
            }
            points.resize(end, Point { x: 0, y: 0, class: 0 });
            for &site in &sites[..found] {
                let start = &mut starts[site.row() % STRIP];
                let class =
                    self.states.get(layout.chunk(site)).map_or(0, |states| states[site.lane()] - 1);
                points[*start] =
                    Point { x: site.x() as u16, y: (site.row() - layout.top) as u16, class };
                *start += 1;
            }
        }
    }
}
