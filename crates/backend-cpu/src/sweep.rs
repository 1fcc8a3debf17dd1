//! Exact resolution: each layer in rank order, visiting only the sites that flip.
//!
//! The queue holds the next wanting site of each chunk. A flip finds that again for the chunks
//! whose wanting sites it has changed.

use std::hint::select_unpredictable;

use bluegibbs_dag::Problem;
use bluegibbs_model::Point;

use crate::filling::fill;
use crate::flips::Flips;
use crate::footprint::Footprint;
use crate::isa::{Isa, LANES};
use crate::layout::{Line, Site};
use crate::margins::Margins;
use crate::queue::{Numbering, Queue, Visit};
use crate::wishes::{Tally, Wishes};
use crate::word::Word;

#[derive(Default)]
pub(crate) struct Sweep {
    queue: Queue,
    wishes: Wishes,
}

impl Sweep {
    /// Turns `points` from the deepest layer into the output, unless a margin overflows.
    #[inline(always)]
    pub(crate) fn run<M: Word>(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        (margins, footprint): (&mut Margins<M>, &Footprint),
        (points, digests): (&mut Vec<Point>, &mut [u64]),
    ) -> bool {
        let layout = margins.ground.layout;
        self.wishes.reset(layout, margins.classes, footprint.most_chunks(), points);
        for layer in (0..problem.chain().depth()).rev() {
            margins.enter(isa, problem, footprint, layer);
            let fills = points.is_empty() && layer + 1 == problem.chain().depth();
            let (problem, output) = ((problem, footprint), (layer, &mut *digests));
            match margins.classes {
                1 => self.fill_or_sweep::<_, 1>(isa, problem, margins, output, fills),
                _ => self.fill_or_sweep::<_, 2>(isa, problem, margins, output, fills),
            }
            if margins.overflowed() {
                return false;
            }
        }
        points.clear();
        self.wishes.list(isa, layout, points);
        true
    }

    /// One layer, which `fills` an empty window or not. `N` is 1 for one class, and 2 for several.
    #[inline(always)]
    fn fill_or_sweep<M: Word, const N: usize>(
        &mut self,
        isa: impl Isa,
        problem: (&Problem<'_>, &Footprint),
        margins: &mut Margins<M>,
        (layer, digests): (u32, &mut [u64]),
        fills: bool,
    ) {
        if fills {
            let work = (&mut self.queue, self.wishes.watch());
            return isa.apart(
                #[inline(always)]
                || fill::<_, N>(isa, problem, margins, work, (layer, digests)),
            );
        }
        isa.apart(
            #[inline(always)]
            || self.layer::<_, N>(isa, problem, margins, layer, digests),
        );
    }

    #[inline(always)]
    fn layer<M: Word, const N: usize>(
        &mut self,
        isa: impl Isa,
        (problem, footprint): (&Problem<'_>, &Footprint),
        margins: &mut Margins<M>,
        layer: u32,
        digests: &mut [u64],
    ) {
        let (layout, classes) = (margins.ground.layout, if N == 1 { 1 } else { margins.classes });
        let (numbering, queue) = (Numbering::new(problem, layout), &mut self.queue);
        let mut watch = self.wishes.watch();
        for strip in 0..layout.strips {
            margins.redraw(isa, problem, strip);
            let lines =
                &margins.values[strip * layout.across * classes..][..layout.across * classes];
            for (lines, chunk) in lines.chunks_exact(classes).zip(strip * layout.across..) {
                watch.survey(isa, chunk, lines);
            }
        }
        let Margins { ground, values, ranks, peak, .. } = margins;
        // Equal lengths let one check of an index stand for all.
        let values = &mut values[..watch.chunks() * classes];
        let ranks = &ranks[..watch.chunks()];
        let mut flips = Flips::<M, N, true> {
            problem,
            footprint,
            ground,
            values,
            classes,
            peak: *peak,
            layer,
            digests,
        };
        let (noted, tallies) = watch.take();
        let wishes = |&chunk: &u32| tallies[chunk as usize].wanting.count_ones().min(4) as usize;
        queue.reset(noted.iter().map(wishes).sum());
        schedule(isa, queue, (numbering, ranks), (noted, tallies), Visit::default());
        while let Some(visit) = queue.pop(
            #[inline(always)]
            |visit| {
                let site = visit.site(numbering);
                watch.is_next(layout.chunk(site), site)
            },
        ) {
            if let Some(coming) = queue.peek() {
                flips.prefetch(isa, coming.site(numbering), &watch, ranks);
            }
            if flips.flip(isa, visit.site(numbering), &mut watch).is_none() {
                break;
            }
            schedule(isa, queue, (numbering, ranks), watch.take(), visit);
        }
        *peak = flips.peak;
    }
}

/// Queues the first wanting site after `done` of each noted chunk, unless it is queued.
#[inline(always)]
fn schedule(
    isa: impl Isa,
    queue: &mut Queue,
    (numbering, ranks): (Numbering<'_>, &[Line<u16>]),
    (noted, tallies): (&[u32], &mut [Tally]),
    done: Visit,
) {
    for &chunk in noted {
        let (tally, Line(ranks)) = (&mut tallies[chunk as usize], &ranks[chunk as usize]);
        let (wait, mut lanes) = isa.earliest(ranks, tally.wanting, done.rank());
        let (mut rank, mut past) = done.rank().overflowing_add(wait);
        if (wait == 0) | (lanes & lanes.wrapping_sub(1) != 0) {
            (rank, lanes) = break_tie(numbering, ranks, tally, done);
            past = false;
        }
        let site = tally.first.beside(lanes.trailing_zeros() as usize % LANES);
        let any = (lanes != 0) & !past;
        queue.push_if(any & (tally.next != site), Visit::new(numbering, rank, site));
        tally.next = select_unpredictable(any, site, Site::NONE);
    }
}

/// The rank and the bit of a chunk's first wanting site after `done`, where ranks alone do not tell.
#[cold]
#[inline(never)]
fn break_tie(
    numbering: Numbering<'_>,
    ranks: &[u16; LANES],
    tally: &Tally,
    done: Visit,
) -> (u16, u32) {
    let wanting = (0..LANES).filter(|lane| tally.wanting >> lane & 1 != 0);
    let visits =
        wanting.map(|lane| (Visit::new(numbering, ranks[lane], tally.first.beside(lane)), lane));
    let first = visits.filter(|&(visit, _)| visit > done).min();
    first.map_or((0, 0), |(visit, lane)| (visit.rank(), 1 << lane))
}
