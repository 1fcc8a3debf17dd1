//! The sites that a sweep must visit, in rank order.

use bluegibbs_dag::Problem;
use bluegibbs_model::Axis;

/// Converts between a site's index in a plane and its number in the order of world coordinates.
/// They differ only in a window that runs over the edge of a torus.
#[derive(Clone, Copy)]
pub(crate) struct Numbering<'a> {
    stride: u32,
    seamed: Option<(&'a Axis, &'a Axis)>,
}

impl<'a> Numbering<'a> {
    pub(crate) fn new(problem: &'a Problem<'_>, stride: usize) -> Self {
        let (columns, rows) = (problem.columns(), problem.rows());
        let seamed = columns.seam() < columns.size() || rows.seam() < rows.size();
        Self { stride: stride as u32, seamed: seamed.then_some((columns, rows)) }
    }

    #[inline(always)]
    pub(crate) fn place(self, index: usize) -> (usize, usize) {
        ((index as u32 % self.stride) as usize, (index as u32 / self.stride) as usize)
    }

    /// Padding keeps its column.
    #[inline(always)]
    fn convert(self, value: usize, along: impl Fn(&Axis, usize) -> usize) -> usize {
        let Some((columns, rows)) = self.seamed else { return value };
        let (x, y) = self.place(value);
        along(rows, y) * self.stride as usize
            + if x < columns.size() { along(columns, x) } else { x }
    }
}

/// A visit, ordered as the sweep is: by rank, world row and world column. The low byte is the
/// complement of the site's state, so that a point comes before any other entry for its site.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Visit(u64);

impl Visit {
    /// Later than every visit.
    pub(crate) const END: Self = Self(u64::MAX);

    #[inline(always)]
    pub(crate) fn new(numbering: Numbering<'_>, rank: u16, index: usize, state: u8) -> Self {
        Self(u64::from(rank) << 40 | (numbering.convert(index, Axis::order) as u64) << 8)
            .with_state(state)
    }

    #[inline(always)]
    pub(crate) fn index(self, numbering: Numbering<'_>) -> usize {
        numbering.convert(self.number(), Axis::index_in_order)
    }

    #[inline(always)]
    pub(crate) fn number(self) -> usize {
        (self.0 >> 8) as u32 as usize
    }

    #[inline(always)]
    pub(crate) fn rank(self) -> u16 {
        (self.0 >> 40) as u16
    }

    #[inline(always)]
    pub(crate) fn state(self) -> u8 {
        !(self.0 as u8)
    }

    #[inline(always)]
    pub(crate) fn with_state(self, state: u8) -> Self {
        Self(self.0 & !0xFF | u64::from(!state))
    }
}

/// A bucket queue of empty sites that wanted a point when they were pushed.
#[derive(Default)]
pub(crate) struct Queue {
    buckets: Vec<Vec<Visit>>,
    shift: u32,
    /// The first bucket that has not been opened.
    next: usize,
    /// What is left of the open bucket, latest first.
    open: Vec<Visit>,
}

impl Queue {
    /// Prepares a sweep over a window with about this many points.
    pub(crate) fn reset(&mut self, points: usize) {
        let bits = (points / 16).clamp(1, 2048).ilog2();
        self.shift = 56 - bits;
        self.buckets.resize_with(self.buckets.len().max(1 << bits), Vec::new);
        self.buckets.iter_mut().for_each(Vec::clear);
        self.open.clear();
        self.next = 0;
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, visit: Visit) {
        let bucket = (visit.0 >> self.shift) as usize;
        if bucket >= self.next {
            self.buckets[bucket].push(visit);
        } else {
            insert(&mut self.open, visit);
        }
    }

    /// Opens the next bucket and returns the first visit after it, or `None` at the end.
    ///
    /// Sites that no longer want a point are dropped: if they come to want one again, that
    /// change pushes them again.
    #[inline(always)]
    pub(crate) fn open(&mut self, wants: impl Fn(Visit) -> bool) -> Option<Visit> {
        if self.next >> (56 - self.shift) != 0 {
            return None;
        }
        let bucket = &mut self.buckets[self.next];
        let mut kept = 0;
        for index in 0..bucket.len() {
            let visit = bucket[index];
            bucket[kept] = visit;
            kept += usize::from(wants(visit));
        }
        self.open.extend_from_slice(&bucket[..kept]);
        sort_latest_first(&mut self.open);
        bucket.clear();
        self.next += 1;
        Some(Visit((self.next as u64) << self.shift))
    }

    /// The earliest visit of the open bucket.
    #[inline(always)]
    pub(crate) fn peek(&self) -> Visit {
        self.open.last().copied().unwrap_or(Visit::END)
    }

    #[inline(always)]
    pub(crate) fn pop_if(&mut self, taken: bool) {
        self.open.truncate(self.open.len() - usize::from(taken));
    }
}

/// Short lists are placed by counting, which vectorises and has no branch to mispredict.
#[inline(always)]
fn sort_latest_first(visits: &mut [Visit]) {
    const SHORT: usize = 16;
    if visits.len() > SHORT {
        return visits.sort_unstable_by(|a, b| b.cmp(a));
    }
    // The low byte is the same in all, so a position there makes repeats distinct.
    let mut keys = [-1i64; SHORT];
    for ((key, visit), position) in keys.iter_mut().zip(&*visits).zip(0..) {
        *key = visit.0 as i64 - position;
    }
    for &key in &keys[..visits.len()] {
        let later: usize = keys.iter().map(|&other| usize::from(other > key)).sum();
        visits[later] = Visit(key as u64 | 0xFF);
    }
}

#[cold]
fn insert(latest_first: &mut Vec<Visit>, visit: Visit) {
    latest_first.insert(latest_first.partition_point(|&other| other > visit), visit);
}
