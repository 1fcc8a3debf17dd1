//! Exact resolution: sweeps in rank order that visit only the sites that can change.
//!
//! Those are the points, and the empty sites with a negative margin. A margin turns negative only
//! with a new threshold or when a point nearby goes away, and both events queue the site.

use bluegibbs_dag::Problem;
use bluegibbs_model::Point;

use crate::footprint::{Footprint, Source};
use crate::isa::Isa;
use crate::margins::{Margin, Margins, Sites};
use crate::queue::{Queue, Visit};

#[derive(Default)]
pub(crate) struct Sweeper {
    queue: Queue,
    sites: Sites,
    pending: Vec<Visit>,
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
        self.ahead.clear();
        self.ahead.extend(points.iter().map(|point| {
            let (x, y) = (usize::from(point.x), usize::from(point.y));
            Visit::new(problem, margins.ranks[y * margins.stride + x], x, y, point.class + 1)
        }));
        self.ahead.sort_unstable();

        for layer in (0..problem.chain().depth()).rev() {
            std::mem::swap(&mut self.behind, &mut self.ahead);
            self.ahead.clear();
            self.queue.reset(self.behind.len().max(problem.window().rect().area() / 256));
            self.behind.push(Visit::END);
            margins.enter(isa, problem, footprint, layer);
            for y in 0..problem.rows().size() {
                margins.redraw_row(isa, problem, y, &mut self.sites);
                self.enqueue(isa, problem, margins, Visit::default());
            }
            self.sweep(isa, problem, (margins, footprint), layer, digests);
            if margins.overflowed() {
                return;
            }
        }
        sort_by_rows(problem, &self.ahead, points);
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
        let (mut next_point, mut done) = (0, Visit::END);
        while let Some(end) = self.queue.open(
            #[inline(always)]
            |visit| {
                let (x, y) = visit.place(problem);
                margins.decide(y * margins.stride + x) != 0
            },
        ) {
            loop {
                let (point, empty) = (self.behind[next_point], self.queue.peek());
                let visit = point.min(empty);
                if visit >= end {
                    break;
                }
                if point < empty {
                    next_point += 1;
                } else {
                    self.queue.pop();
                }
                if std::mem::replace(&mut done, visit.with_state(0)) == visit {
                    continue;
                }
                let (x, y) = visit.place(problem);
                let (old, new) = (visit.state(), margins.decide(y * margins.stride + x));
                if new != 0 {
                    self.ahead.push(visit.with_state(new));
                }
                if new == old {
                    continue;
                }
                problem.record(digests, (x, y), (layer, 0), new);
                let source = Source::at(problem, x, y);
                if new != 0 {
                    margins.add(isa, problem, footprint, source, new - 1);
                }
                if old != 0 {
                    margins.remove(isa, problem, footprint, (source, old - 1), &mut self.sites);
                    self.enqueue(isa, problem, margins, done);
                }
            }
        }
    }

    /// Queues the noted sites that the sweep reaches after `done`.
    #[inline(always)]
    fn enqueue<M: Margin>(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        margins: &Margins<M>,
        done: Visit,
    ) {
        let places = self.sites.take(isa);
        if self.pending.len() < places.len() {
            self.pending.resize(places.len(), Visit::END);
        }
        let mut later = 0;
        for &place in places {
            let (x, y) = ((place & 0xFFFF) as usize, (place >> 16) as usize);
            let visit = Visit::new(problem, margins.ranks[y * margins.stride + x], x, y, 0);
            self.pending[later] = visit;
            // After an overflow the padding may want points too.
            later += usize::from((visit > done) & (x < problem.columns().size()));
        }
        for &visit in &self.pending[..later] {
            self.queue.push(visit);
        }
    }
}

/// Two counting sorts: by column, then by row.
fn sort_by_rows(problem: &Problem<'_>, visits: &[Visit], points: &mut Vec<Point>) {
    points.clear();
    points.extend(visits.iter().map(|visit| {
        let (x, y) = visit.place(problem);
        Point { x: x as u16, y: y as u16, class: visit.state() - 1 }
    }));
    let mut by_columns = points.clone();
    counting_sort(points, &mut by_columns, problem.columns().size(), |point| point.x);
    counting_sort(&by_columns, points, problem.rows().size(), |point| point.y);
}

fn counting_sort(from: &[Point], to: &mut [Point], keys: usize, key: impl Fn(&Point) -> u16) {
    let mut starts = vec![0u32; keys + 1];
    for point in from {
        starts[usize::from(key(point)) + 1] += 1;
    }
    for index in 1..keys {
        starts[index] += starts[index - 1];
    }
    for point in from {
        let start = &mut starts[usize::from(key(point))];
        to[*start as usize] = *point;
        *start += 1;
    }
}
