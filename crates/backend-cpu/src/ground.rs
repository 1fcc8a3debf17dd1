//! The scale level of each site, and the weights that follow from those.

use std::ops::Range;

use bluegibbs_dag::Problem;
use bluegibbs_model::{Rule, refill};

use crate::isa::{GATHER, Isa, LANES, chunk_mut};
use crate::layout::{COLUMNS, Layout, STRIP};

/// A point that is being added or taken away, in the window's coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub(crate) x: i64,
    pub(crate) y: i64,
    pub(crate) level: u8,
}

/// What footprints fall on.
#[derive(Default)]
pub(crate) struct Ground {
    pub(crate) layout: Layout,
    /// The scale level of each site, if they differ, and a spare column.
    pub(crate) levels: Vec<u8>,
    /// The weights of unlike and like points along one strip, where levels differ.
    gathered: [Vec<i16>; 2],
}

impl Ground {
    #[inline(always)]
    pub(crate) fn reset(&mut self, problem: &Problem<'_>, layout: Layout) {
        self.layout = layout;
        let levels = problem.fields().levels();
        let varying = !levels.is_empty() && problem.chain().rule().scales().levels() > 1;
        refill(&mut self.levels, if varying { layout.chunks() * LANES + STRIP } else { 0 }, 0);
        for (strip, out) in self.levels.chunks_exact_mut(layout.across * LANES).enumerate() {
            layout.interleave(strip, |y| &levels[y * layout.width..], 0, out);
        }
        let lanes = 2 * problem.chain().rule().reach() * STRIP + 3 * LANES;
        self.gathered.iter_mut().for_each(|weights| weights.resize(lanes, 0));
    }

    /// The point in this column and row of the window.
    #[inline(always)]
    pub(crate) fn source(&self, x: usize, y: usize) -> Source {
        let site = self.layout.site(x, y);
        let level = self.levels.get(self.layout.chunk(site) * LANES + site.lane());
        Source { x: x as i64, y: y as i64, level: level.copied().unwrap_or(0) }
    }

    /// The weights on the chunks that hold some columns of a strip, at each site's level or at
    /// `limit` if that is lower.
    #[inline(always)]
    pub(crate) fn gather<const N: usize>(
        &mut self,
        isa: impl Isa,
        rule: &Rule,
        (strip, columns): (usize, Range<usize>),
        (runs, limit): (&[u32], u8),
    ) -> [&[i16]; N] {
        let Self { layout, levels, gathered } = self;
        let lanes = (columns.len() * STRIP).next_multiple_of(GATHER);
        let levels = &levels[strip * layout.across * LANES + columns.start * STRIP..][..lanes];
        let skipped = columns.start % COLUMNS * STRIP;
        for (kind, out) in gathered[..N].iter_mut().enumerate() {
            let table = rule.weights(kind == N - 1);
            *chunk_mut(out, 0) = [0; LANES];
            *chunk_mut(out, skipped + lanes) = [0; LANES];
            let sites = runs.as_chunks().0.iter().zip(levels.as_chunks().0);
            for (out, (runs, levels)) in out[skipped..].as_chunks_mut().0.iter_mut().zip(sites) {
                *out = isa.weights(table, runs, levels, limit);
            }
        }
        std::array::from_fn(|kind| &*gathered[kind])
    }
}
