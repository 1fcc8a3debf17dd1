//! What a flip does to the margins under one chunk of its footprint.

use crate::footprint::Visitor;
use crate::isa::{Isa, LANES, lanes};
use crate::layout::Line;
use crate::wishes::Watcher;
use crate::word::{Choice, Word, add};

/// A site's change of state. Arrivals, departures and changes of class take the same path, since
/// a branch on which it is would be mispredicted.
pub(crate) struct Stamp<'a, I, M, W> {
    isa: I,
    /// For each chunk, a line for each class.
    values: &'a mut [Line<M>],
    classes: usize,
    /// The old class and the new, each with the number of points that it gains.
    changes: [(usize, i16); 2],
    pub(crate) peak: [M; LANES],
    watcher: W,
}

impl<'a, I, M, W> Stamp<'a, I, M, W> {
    #[inline(always)]
    pub(crate) fn new(
        isa: I,
        (values, classes): (&'a mut [Line<M>], usize),
        [old, new]: [u8; 2],
        peak: [M; LANES],
        watcher: W,
    ) -> Self {
        let class = |state: u8| usize::from(state.saturating_sub(1));
        let changes = [(class(old), -i16::from(old != 0)), (class(new), i16::from(new != 0))];
        Self { isa, values, classes, changes, peak, watcher }
    }
}

#[inline(always)]
fn times(weights: &[i16; LANES], factor: i16) -> [i16; LANES] {
    lanes(|lane| weights[lane].wrapping_mul(factor))
}

impl<I: Isa, M: Word, W: Watcher, const N: usize> Visitor<N> for Stamp<'_, I, M, W> {
    #[inline(always)]
    fn chunk(&mut self, chunk: usize, weights: &[[i16; LANES]; N]) {
        let all = times(&weights[0], self.changes[0].1 + self.changes[1].1);
        if N == 1 {
            let after = add(&mut self.values[chunk], &all, &mut self.peak);
            return self.watcher.one_class(chunk, M::negative(self.isa, &after));
        }
        let lines = &mut self.values[chunk * self.classes..][..self.classes];
        let gap = lanes(|lane| weights[N - 1][lane].wrapping_sub(weights[0][lane]));
        for (class, gained) in self.changes {
            if W::WATCHES || gained != 0 {
                add(&mut lines[class], &times(&gap, gained), &mut self.peak);
            }
        }
        let mut choice = Choice::new();
        for line in lines {
            choice.offer(&add(line, &all, &mut self.peak));
        }
        self.watcher.classes(self.isa, chunk, &choice.states);
    }
}
