//! A layer over an empty window. Points only arrive, so no wish wakes, and none needs watching.

use bluegibbs_dag::Problem;

use crate::flips::Flips;
use crate::footprint::Footprint;
use crate::isa::{Isa, LANES, chunk_mut, lanes};
use crate::layout::{Line, Site};
use crate::margins::Margins;
use crate::queue::{Numbering, Queue, Visit};
use crate::wishes::Watch;
use crate::word::{Word, wanted};

/// The sites that still want a point are queued in these spans of ranks. Ever fewer do.
const SPANS: [[u32; 2]; 5] =
    [[0, 4096], [4096, 8192], [8192, 16384], [16384, 32768], [32768, 65536]];

/// `N` is 1 for one class, and 2 for several.
#[inline(always)]
pub(crate) fn fill<M: Word, const N: usize>(
    isa: impl Isa,
    (problem, footprint): (&Problem<'_>, &Footprint),
    margins: &mut Margins<M>,
    (queue, mut watch): (&mut Queue, Watch<'_>),
    (layer, digests): (u32, &mut [u64]),
) {
    let (layout, classes) = (margins.ground.layout, if N == 1 { 1 } else { margins.classes });
    let numbering = Numbering::new(problem, layout);
    for strip in 0..layout.strips {
        margins.redraw(isa, problem, strip);
    }
    let Margins { ground, values, ranks, peak, .. } = margins;
    let (values, ranks) = (&mut values[..], &ranks[..]);
    let mut flips = Flips::<M, N, false> {
        problem,
        footprint,
        ground,
        values,
        classes,
        peak: *peak,
        layer,
        digests,
    };
    let mut sites = vec![Site::NONE; layout.across * LANES];
    for [first, end] in SPANS {
        queue.reset(layout.chunks() * LANES / 4);
        for strip in 0..layout.strips {
            let mut found = 0;
            let start = strip * layout.across;
            for (chunk, Line(ranks)) in (start..).zip(&ranks[start..][..layout.across]) {
                let waits = lanes(|lane| ranks[lane].wrapping_sub(first as u16 ^ 0x8000) as i16);
                let wanting = match flips.of(chunk) {
                    [Line(only)] => M::negative(isa, only),
                    lines => isa.below(&wanted(lines).map(|state| -state), 0),
                };
                let mask = wanting & isa.below(&waits, ((end - first) ^ 0x8000) as i16);
                isa.expand(mask, watch.first(chunk), chunk_mut(&mut sites, found));
                found += mask.count_ones() as usize;
            }
            for &site in &sites[..found] {
                let rank = ranks[layout.chunk(site)].0[site.lane()];
                queue.push_if(true, Visit::new(numbering, rank, site));
            }
        }
        while let Some(visit) = queue.pop(
            #[inline(always)]
            |visit| {
                let site = visit.site(numbering);
                let lines = flips.of(layout.chunk(site));
                lines.iter().fold(false, |any, line| any | (line.0[site.lane()] < M::ZERO))
            },
        ) {
            if let Some(coming) = queue.peek() {
                flips.prefetch(isa, coming.site(numbering), &watch, ranks);
            }
            flips.flip(isa, visit.site(numbering), &mut watch);
        }
    }
    *peak = flips.peak;
}
