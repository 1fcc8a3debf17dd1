//! One band of one layer, in rank order, visiting only the sites that can change.
//!
//! Those are the points, and the empty sites with a negative margin. A margin turns negative only
//! with a new threshold or when a point nearby goes away, and both events queue the site.

use bluegibbs_dag::Problem;

use crate::bands::Band;
use crate::footprint::{Footprint, Source};
use crate::isa::Isa;
use crate::margin::Margin;
use crate::margins::Margins;
use crate::queue::{Numbering, Queue, Visit};
use crate::sites::Sites;

/// A point's margin is fetched this many points before its turn.
const PREFETCH: usize = 8;

/// A visit with the old state, and the new state.
type Flip = (Visit, u8);

/// The flips within reach of the line between two bands, in sweep order.
#[derive(Default)]
struct Border {
    above: Vec<Flip>,
    below: Vec<Flip>,
}

#[derive(Default)]
pub(crate) struct Sweep {
    queue: Queue,
    pub(crate) sites: Sites,
    /// What the band above found and guessed, and what this one does.
    top: Border,
    bottom: Border,
    /// The true flips just below the top.
    found: Vec<Flip>,
}

impl Sweep {
    pub(crate) fn begin_layer(&mut self) {
        self.bottom.above.clear();
        self.bottom.below.clear();
    }

    /// The sites above the next band whose flips it must replay.
    pub(crate) fn to_replay(&self) -> impl Iterator<Item = Visit> {
        self.bottom.above.iter().map(|&(visit, _)| visit)
    }

    /// Prepares for a band with about this many points.
    pub(crate) fn begin_band(&mut self, points: usize) {
        std::mem::swap(&mut self.top, &mut self.bottom);
        self.begin_layer();
        self.found.clear();
        self.queue.reset(points);
    }

    /// Visits the queue and `behind`, which ends in [`Visit::END`], and leaves the band's points
    /// in `ahead`. Returns whether the band above guessed right.
    #[inline(always)]
    pub(crate) fn run<M: Margin>(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        (margins, footprint): (&mut Margins<M>, &Footprint),
        (band, layer): (&Band, u32),
        (behind, ahead): (&[Visit], &mut Vec<Visit>),
        digests: &mut [u64],
    ) -> bool {
        let numbering = Numbering::new(problem, margins.stride);
        let own = band.swept.start * margins.stride..band.end * margins.stride;
        let (mut next_point, mut replayed, mut done) = (0, 0, Visit::END);
        ahead.clear();
        while let Some(end) = self.queue.open(
            #[inline(always)]
            |visit| margins.decide(visit.index(numbering), false) != 0,
        ) {
            loop {
                let (point, empty) = (behind[next_point], self.queue.peek());
                let visit = point.min(empty);
                if visit >= end {
                    break;
                }
                next_point += usize::from(point < empty);
                self.queue.pop_if(point >= empty);
                if let Some(coming) = behind.get(next_point + PREFETCH) {
                    isa.prefetch(&margins.values, coming.number());
                }
                if std::mem::replace(&mut done, visit.with_state(0)) == visit {
                    continue;
                }
                let (index, old) = (visit.index(numbering), visit.state());
                let new = if index < own.start {
                    replayed += 1;
                    self.top.above[replayed - 1].1
                } else {
                    margins.decide(index, old != 0)
                };
                ahead.push(visit.with_state(new));
                ahead.truncate(ahead.len() - usize::from((new == 0) | !own.contains(&index)));
                if new == old {
                    continue;
                }
                let (x, y) = numbering.place(index);
                // After an overflow the padding may want points too.
                if x >= problem.columns().size() {
                    return false;
                }
                if y >= band.swept.start {
                    self.log(band, y, (visit, new));
                    if old == 0 || new == 0 {
                        margins.set_occupied(index, old == 0);
                    }
                }
                if own.contains(&index) {
                    problem.record(digests, (x, y), (layer, 0), new);
                }
                let source = Source::at(problem, x, y);
                if old == 0 {
                    margins.add(isa, problem, footprint, source, new - 1);
                    continue;
                } else if new == 0 {
                    margins.remove(isa, problem, footprint, (source, old - 1), &mut self.sites);
                } else {
                    let change = (source, [old - 1, new - 1]);
                    margins.relabel(isa, problem, footprint, change, &mut self.sites);
                }
                self.enqueue(isa, numbering, margins, done);
            }
        }
        band.swept.start == 0 || self.found == self.top.below
    }

    /// Keeps a flip in row `y` if it is near a border.
    #[inline(always)]
    fn log(&mut self, band: &Band, y: usize, flip: Flip) {
        if y < band.swept.start + band.reach {
            self.found.push(flip);
        }
        if (y + band.reach).wrapping_sub(band.end) < 2 * band.reach {
            if y < band.end { &mut self.bottom.above } else { &mut self.bottom.below }.push(flip);
        }
    }

    /// Queues the noted sites that the sweep reaches after `done`.
    #[inline(always)]
    pub(crate) fn enqueue<M: Margin>(
        &mut self,
        isa: impl Isa,
        numbering: Numbering<'_>,
        margins: &Margins<M>,
        done: Visit,
    ) {
        for &index in self.sites.take(isa, &margins.ranks, done.rank()) {
            let visit = Visit::new(numbering, margins.ranks[index as usize], index as usize, 0);
            if visit > done {
                self.queue.push(visit);
            }
        }
    }
}
