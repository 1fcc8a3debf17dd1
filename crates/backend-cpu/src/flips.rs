//! The step that every sparse sweep takes: a site gets its wish, and the margins feel it.

use bluegibbs_dag::Problem;

use crate::footprint::Footprint;
use crate::ground::Ground;
use crate::isa::{Isa, LANES};
use crate::layout::{Line, Site};
use crate::stamps::Stamp;
use crate::wishes::Watch;
use crate::word::Word;

/// What the flips of one layer act on. `N` is 1 for one class, and 2 for several. If sites are
/// `WATCHED`, a flip notes the chunks whose wishes it changes.
pub(crate) struct Flips<'a, M, const N: usize, const WATCHED: bool> {
    pub(crate) problem: &'a Problem<'a>,
    pub(crate) footprint: &'a Footprint,
    pub(crate) ground: &'a mut Ground,
    /// For each chunk, a line for each class.
    pub(crate) values: &'a mut [Line<M>],
    pub(crate) classes: usize,
    pub(crate) peak: [M; LANES],
    pub(crate) layer: u32,
    pub(crate) digests: &'a mut [u64],
}

impl<M: Word, const N: usize, const WATCHED: bool> Flips<'_, M, N, WATCHED> {
    /// The margins of a chunk.
    #[inline(always)]
    pub(crate) fn of(&self, chunk: usize) -> &[Line<M>] {
        let classes = if N == 1 { 1 } else { self.classes };
        &self.values[chunk * classes..][..classes]
    }

    /// Hints at what a flip at `site` will read.
    #[inline(always)]
    pub(crate) fn prefetch(
        &self,
        isa: impl Isa,
        site: Site,
        watch: &Watch<'_>,
        ranks: &[Line<u16>],
    ) {
        let (Ground { layout, levels, .. }, classes) =
            (&*self.ground, if N == 1 { 1 } else { self.classes });
        watch.prefetch(isa, layout.chunk(site));
        if N == 1 && levels.is_empty() {
            // The commonest case is worth a loop of fixed length.
            for (first, _) in self.footprint.near(*layout, site) {
                (0..3).for_each(|along| isa.prefetch(self.values, first + along));
                if WATCHED {
                    (0..3).for_each(|along| isa.prefetch(ranks, first + along));
                    watch.prefetch(isa, first + 1);
                }
            }
            return;
        }
        for (first, chunks) in self.footprint.near(*layout, site) {
            (first * classes..(first + chunks) * classes)
                .for_each(|line| isa.prefetch(self.values, line));
            for chunk in first..first + chunks {
                if WATCHED {
                    isa.prefetch(ranks, chunk);
                    watch.prefetch(isa, chunk);
                }
                if !levels.is_empty() {
                    isa.prefetch(levels, chunk * LANES);
                }
            }
        }
    }

    /// Flips a site, unless it is padding, which may want points after an overflow.
    #[inline(always)]
    pub(crate) fn flip(&mut self, isa: impl Isa, site: Site, watch: &mut Watch<'_>) -> Option<()> {
        let (layout, classes) = (self.ground.layout, if N == 1 { 1 } else { self.classes });
        let ((x, y), chunk) = (layout.place(site)?, layout.chunk(site));
        let states = watch.grant(chunk, site.lane(), self.of(chunk));
        self.problem.record(self.digests, (x, y), (self.layer, 0), states[1]);
        let (source, values) = (self.ground.source(x, y), (&mut *self.values, classes));
        let on = (self.problem, &mut *self.ground);
        self.peak = if WATCHED {
            let mut stamp = Stamp::new(isa, values, states, self.peak, watch);
            self.footprint.visit::<N>(isa, on, source, &mut stamp);
            stamp.peak
        } else {
            // Points only arrive, which the compiler can make use of.
            let mut stamp = Stamp::new(isa, values, [0, states[1].max(1)], self.peak, ());
            self.footprint.visit::<N>(isa, on, source, &mut stamp);
            stamp.peak
        };
        Some(())
    }
}
