//! The sites that a sweep must visit, in rank order.

use std::hint::select_unpredictable;

use bluegibbs_dag::Problem;
use bluegibbs_model::Axis;

use crate::isa::{LANES, lanes};
use crate::layout::{Layout, Site};

/// Long buckets tell far enough ahead which memory to fetch, and short ones sort faster.
const FLIPS_PER_BUCKET: usize = 64;

/// How many visits wait to go into their buckets.
const LOG: usize = 512;

/// Converts between a site and its place in the order of world coordinates. They differ only in a
/// window that runs over the edge of a torus.
#[derive(Clone, Copy)]
pub(crate) struct Numbering<'a> {
    layout: Layout,
    seamed: Option<(&'a Axis, &'a Axis)>,
}

impl<'a> Numbering<'a> {
    pub(crate) fn new(problem: &'a Problem<'_>, layout: Layout) -> Self {
        let (columns, rows) = (problem.columns(), problem.rows());
        let seamed = columns.seam() < columns.size() || rows.seam() < rows.size();
        Self { layout, seamed: seamed.then_some((columns, rows)) }
    }

    /// The place of a site in the order of world coordinates.
    #[inline(always)]
    pub(crate) fn order(self, site: Site) -> u32 {
        self.convert(site, Axis::order).0
    }

    /// The same for each site of the chunk that starts at `first`.
    #[inline(always)]
    pub(crate) fn orders(self, first: Site) -> [u32; LANES] {
        match self.seamed {
            None => lanes(|lane| first.beside(lane).0),
            Some(_) => lanes(|lane| self.order(first.beside(lane))),
        }
    }

    /// Padding keeps its place.
    #[inline(always)]
    fn convert(self, site: Site, along: impl Fn(&Axis, usize) -> usize) -> Site {
        let Some((columns, rows)) = self.seamed else { return site };
        let moved = |(x, y)| self.layout.site(along(columns, x), along(rows, y));
        self.layout.place(site).map_or(site, moved)
    }
}

/// A visit, ordered as the sweep is: by rank, world row and world column. Its low byte is full, so
/// the default comes before every visit.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Visit(u64);

impl Visit {
    #[inline(always)]
    pub(crate) fn new(numbering: Numbering<'_>, rank: u16, site: Site) -> Self {
        Self(u64::from(rank) << 40 | u64::from(numbering.order(site)) << 8 | 0xFF)
    }

    #[inline(always)]
    pub(crate) fn site(self, numbering: Numbering<'_>) -> Site {
        numbering.convert(Site((self.0 >> 8) as u32), Axis::index_in_order)
    }

    #[inline(always)]
    pub(crate) fn rank(self) -> u16 {
        (self.0 >> 40) as u16
    }
}

/// A bucket queue, many of whose entries go stale before their turn.
#[derive(Default)]
pub(crate) struct Queue {
    buckets: Vec<Vec<Visit>>,
    count: usize,
    shift: u32,
    /// The first bucket that has not been opened.
    next: usize,
    /// What is left of the open bucket, latest first.
    open: Vec<Visit>,
    /// The first `logged` have yet to go into their buckets. Moving many at once lets their cache
    /// misses overlap.
    log: Vec<Visit>,
    logged: usize,
}

impl Queue {
    /// Prepares a sweep with about this many flips.
    pub(crate) fn reset(&mut self, flips: usize) {
        let bits = (flips / FLIPS_PER_BUCKET).clamp(1, 4096).ilog2();
        (self.count, self.shift, self.next, self.logged) = (1 << bits, 56 - bits, 0, 0);
        self.buckets.resize_with(self.buckets.len().max(self.count), Vec::new);
        self.buckets[..self.count].iter_mut().for_each(Vec::clear);
        self.log.resize(LOG, Visit::default());
        self.open.clear();
    }

    #[inline(always)]
    pub(crate) fn push_if(&mut self, wanted: bool, visit: Visit) {
        if select_unpredictable(wanted, (visit.0 >> self.shift) as usize, usize::MAX) < self.next {
            return insert(&mut self.open, visit);
        }
        self.log[self.logged] = visit;
        self.logged += usize::from(wanted);
        if self.logged == LOG {
            self.empty_log();
        }
    }

    #[inline(never)]
    fn empty_log(&mut self) {
        for &visit in &self.log[..std::mem::take(&mut self.logged)] {
            self.buckets[(visit.0 >> self.shift) as usize].push(visit);
        }
    }

    /// The visit that is likely to be taken after the next.
    #[inline(always)]
    pub(crate) fn peek(&self) -> Option<Visit> {
        self.open.get(self.open.len().wrapping_sub(2)).copied()
    }

    /// Takes the earliest visit that `is_due`, and drops those before it.
    #[inline(always)]
    pub(crate) fn pop(&mut self, is_due: impl Fn(Visit) -> bool) -> Option<Visit> {
        loop {
            while let Some(visit) = self.open.pop() {
                if is_due(visit) {
                    return Some(visit);
                }
            }
            self.empty_log();
            let bucket = self.buckets[..self.count].get_mut(self.next)?.as_mut_slice();
            let mut kept = 0;
            for index in 0..bucket.len() {
                let visit = bucket[index];
                bucket[kept] = visit;
                kept += usize::from(is_due(visit));
            }
            self.open.extend_from_slice(&bucket[..kept]);
            self.open.sort_unstable_by(|a, b| b.cmp(a));
            self.next += 1;
        }
    }
}

#[cold]
fn insert(latest_first: &mut Vec<Visit>, visit: Visit) {
    latest_first.insert(latest_first.partition_point(|&other| other > visit), visit);
}
