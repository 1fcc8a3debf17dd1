//! Cuts a window into bands of rows that fit the cache.
//!
//! A sweep jumps all over what it covers, so a large window is swept band by band. A band's sweep
//! goes on over some rows below it, and takes the flips that it finds there as a guess. The next
//! band replays the flips just above it and finds its own. If those near its top are the guessed
//! ones, every site saw what a sweep of the whole would have shown it. Otherwise the window is
//! solved again with larger bands.

use std::ops::Range;

use bluegibbs_dag::Problem;

/// The margins and ranks that a sweep should stay within.
const CACHE_BYTES: usize = 400 << 10;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bands {
    /// The farthest that a flip acts, in rows.
    reach: usize,
    /// The rows of a band, and those that its sweep covers below it.
    height: usize,
    lookahead: usize,
    rows: usize,
}

/// One band.
#[derive(Clone, Debug)]
pub(crate) struct Band {
    pub(crate) swept: Range<usize>,
    /// The first row whose flips are only guesses.
    pub(crate) end: usize,
    pub(crate) reach: usize,
}

impl Bands {
    /// Bands of the `wanted` height and lookahead, or of ones that suit margins of `bytes` each.
    pub(crate) fn new(problem: &Problem<'_>, bytes: usize, wanted: Option<[usize; 2]>) -> Self {
        let (fields, rule) = (problem.fields(), problem.chain().rule());
        let reach = rule.reach_at(fields.levels().iter().copied().max().unwrap_or(0)).max(1);
        let [height, lookahead] = wanted.unwrap_or_else(|| {
            // At the presets, a few windows in a hundred then meet a wrong guess.
            let lookahead = if rule.interaction().coupling() < 1.0 { 5 } else { 4 } * reach + 7;
            let row = problem.columns().size() * (fields.classes() * bytes + 2);
            [(CACHE_BYTES / row).max(4 * lookahead) - lookahead, lookahead]
        });
        let (rows, lookahead) = (problem.rows().size(), lookahead.max(reach));
        let count = if problem.rows().wraps() { 1 } else { (rows / height.max(lookahead)).max(1) };
        Self { reach, height: rows.div_ceil(count), lookahead, rows }
    }

    /// Twice the height and the lookahead.
    pub(crate) fn doubled(self) -> Self {
        Self { height: 2 * self.height, lookahead: 2 * self.lookahead, ..self }
    }

    pub(crate) fn count(self) -> usize {
        self.rows.div_ceil(self.height)
    }

    pub(crate) fn band(self, number: usize) -> Band {
        let (start, end) = (number * self.height, self.rows.min((number + 1) * self.height));
        Band { swept: start..self.rows.min(end + self.lookahead), end, reach: self.reach }
    }
}
