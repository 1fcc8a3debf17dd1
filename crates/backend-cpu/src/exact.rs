//! Exact resolution: sweeps in rank order that visit only the sites that can change.
//!
//! Those are the points, and the empty sites with a negative margin. A margin turns negative only
//! with a new threshold or when a point nearby goes away, and both events queue the site.

use bluegibbs_dag::Problem;
use bluegibbs_model::Point;

use crate::footprint::{Footprint, Source};
use crate::isa::Isa;
use crate::margin::Margin;
use crate::margins::Margins;
use crate::queue::{Numbering, Queue, Visit};
use crate::sites::Sites;

/// A point's margin is fetched this many points before its turn.
const LOOKAHEAD: usize = 8;

#[derive(Default)]
pub(crate) struct Sweeper {
    queue: Queue,
    sites: Sites,

    /// The points of the layer behind, and of the layer being swept, in sweep order.
    behind: Vec<Visit>,
    ahead: Vec<Visit>,
}

impl Sweeper {
    /// Turns `points` from the deepest layer into the output, unless the margins overflow.
    #[inline(always)]
    pub(crate) fn run<M: Margin>(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        (margins, footprint): (&mut Margins<M>, &Footprint),
        (points, digests): (&mut Vec<Point>, &mut [u64]),
    ) {
        let numbering = Numbering::new(problem, margins.stride);
        self.behind.clear();
        self.behind.extend(points.iter().map(|point| {
            let index = usize::from(point.y) * margins.stride + usize::from(point.x);
            margins.set_occupied(index, true);
            Visit::new(numbering, margins.ranks[index], index, point.class + 1)
        }));
        // Rows are in order already, unless the window has a seam; then the last sort has work to do.
        counting_sort(&self.behind, &mut self.ahead, 256, |visit| visit.rank() & 0xFF);
        counting_sort(&self.ahead, &mut self.behind, 256, |visit| visit.rank() >> 8);
        self.ahead.clone_from(&self.behind);
        self.ahead.sort();

        for layer in (0..problem.chain().depth()).rev() {
            std::mem::swap(&mut self.behind, &mut self.ahead);
            self.ahead.clear();
            self.queue.reset(self.behind.len().max(problem.window().rect().area() / 256));
            self.behind.push(Visit::END);
            margins.enter(isa, problem, footprint, layer);
            for y in 0..problem.rows().size() {
                margins.redraw_row(isa, problem, y, &mut self.sites);
                self.enqueue(isa, numbering, margins, Visit::default());
            }
            self.sweep(isa, problem, (margins, footprint), layer, digests);
            if margins.overflowed() {
                return;
            }
        }
        sort_by_rows(problem, numbering, &self.ahead, points);
    }

    #[inline(always)]
    fn sweep<M: Margin>(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        (margins, footprint): (&mut Margins<M>, &Footprint),
        layer: u32,
        digests: &mut [u64],
    ) {
        let (mut next_point, mut done, numbering) =
            (0, Visit::END, Numbering::new(problem, margins.stride));
        while let Some(end) = self.queue.open(
            #[inline(always)]
            |visit| margins.decide(visit.index(numbering), false) != 0,
        ) {
            for visit in self.queue.opened() {
                footprint.prefetch(isa, problem, margins, numbering.place(visit.number()), false);
            }
            loop {
                let (point, empty) = (self.behind[next_point], self.queue.peek());
                let visit = point.min(empty);
                if visit >= end {
                    break;
                }
                next_point += usize::from(point < empty);
                self.queue.pop_if(point >= empty);
                if let Some(coming) = self.behind.get(next_point + LOOKAHEAD) {
                    margins.prefetch_site(isa, coming.number());
                }
                if point < empty
                    && let Some(&soon) = self
                        .behind
                        .get(next_point + LOOKAHEAD / 2)
                        .filter(|soon| **soon != Visit::END)
                    && margins.decide(soon.number(), true) != soon.state()
                {
                    footprint.prefetch(isa, problem, margins, numbering.place(soon.number()), true);
                }
                if std::mem::replace(&mut done, visit.with_state(0)) == visit {
                    continue;
                }
                let index = visit.index(numbering);
                let (old, new) = (visit.state(), margins.decide(index, visit.state() != 0));
                self.ahead.push(visit.with_state(new));
                if new == old && new != 0 {
                    continue;
                }
                let (x, y) = numbering.place(index);
                // After an overflow the padding may want points too.
                if new == 0 || x >= problem.columns().size() {
                    self.ahead.pop();
                    if old == 0 {
                        continue;
                    }
                }
                problem.record(digests, (x, y), (layer, 0), new);
                let source = Source::at(problem, x, y);
                if old == 0 {
                    margins.add(isa, problem, footprint, source, new - 1);
                    margins.set_occupied(index, true);
                    continue;
                }
                if new == 0 {
                    margins.remove(isa, problem, footprint, (source, old - 1), &mut self.sites);
                    margins.set_occupied(index, false);
                } else {
                    let change = (source, [old - 1, new - 1]);
                    margins.relabel(isa, problem, footprint, change, &mut self.sites);
                }
                self.enqueue(isa, numbering, margins, done);
            }
        }
    }

    /// Queues the noted sites that the sweep reaches after `done`.
    #[inline(always)]
    fn enqueue<M: Margin>(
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

/// Two counting sorts: by column, then by row.
fn sort_by_rows(
    problem: &Problem<'_>,
    numbering: Numbering<'_>,
    visits: &[Visit],
    points: &mut Vec<Point>,
) {
    points.clear();
    points.extend(visits.iter().map(|visit| {
        let (x, y) = numbering.place(visit.index(numbering));
        Point { x: x as u16, y: y as u16, class: visit.state() - 1 }
    }));
    let mut by_columns = Vec::new();
    counting_sort(points, &mut by_columns, problem.columns().size(), |point| point.x);
    counting_sort(&by_columns, points, problem.rows().size(), |point| point.y);
}

fn counting_sort<T: Copy>(from: &[T], to: &mut Vec<T>, keys: usize, key: impl Fn(&T) -> u16) {
    let mut starts = vec![0u32; keys + 1];
    for item in from {
        starts[usize::from(key(item)) + 1] += 1;
    }
    for index in 1..keys {
        starts[index] += starts[index - 1];
    }
    to.clear();
    to.extend_from_slice(from);
    for item in from {
        let start = &mut starts[usize::from(key(item))];
        to[*start as usize] = *item;
        *start += 1;
    }
}
