//! The sites that a sweep must visit, in rank order.

use bluegibbs_dag::Problem;

/// A visit, ordered as the sweep is: by rank, world row and world column. The low byte is the
/// complement of the site's state, so that a point comes before any other entry for its site.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Visit(u64);

impl Visit {
    /// Later than every visit.
    pub(crate) const END: Self = Self(u64::MAX);

    #[inline(always)]
    pub(crate) fn new(problem: &Problem<'_>, rank: u16, x: usize, y: usize, state: u8) -> Self {
        let place = (problem.rows().order(y) as u64) << 16 | problem.columns().order(x) as u64;
        Self(u64::from(rank) << 40 | place << 8).with_state(state)
    }

    #[inline(always)]
    pub(crate) fn place(self, problem: &Problem<'_>) -> (usize, usize) {
        let (column, row) = (usize::from((self.0 >> 8) as u16), usize::from((self.0 >> 24) as u16));
        (problem.columns().index_in_order(column), problem.rows().index_in_order(row))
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
        self.open.sort_unstable_by(|a, b| b.cmp(a));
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
    pub(crate) fn pop(&mut self) {
        self.open.pop();
    }
}

#[cold]
fn insert(latest_first: &mut Vec<Visit>, visit: Visit) {
    latest_first.insert(latest_first.partition_point(|&other| other > visit), visit);
}
