//! Exact resolution: layer after layer, and in each band after band.

use bluegibbs_dag::Problem;
use bluegibbs_model::Point;

use crate::bands::Bands;
use crate::footprint::Footprint;
use crate::isa::Isa;
use crate::margin::Margin;
use crate::margins::Margins;
use crate::order::{append_by_rows, merge, sort_by_rank};
use crate::queue::{Numbering, Visit};
use crate::sweep::Sweep;

/// How a solve ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Solved,
    /// A margin did not fit its type.
    Overflowed,
    /// A band guessed the flips of the next one wrongly.
    Misguessed,
}

#[derive(Default)]
pub(crate) struct Layers {
    sweep: Sweep,
    /// The points of each band, in sweep order.
    points: Vec<Vec<Visit>>,
    lists: [Vec<Visit>; 3],
}

impl Layers {
    /// Turns `points` from the deepest layer into the output.
    #[inline(always)]
    pub(crate) fn run<M: Margin>(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        (margins, footprint): (&mut Margins<M>, &Footprint),
        (points, digests): (&mut Vec<Point>, &mut [u64]),
        bands: Bands,
    ) -> Outcome {
        let numbering = Numbering::new(problem, margins.stride);
        self.points.resize_with(bands.count(), Vec::new);
        self.points.iter_mut().for_each(Vec::clear);
        let mut rest = &points[..];
        for (number, visits) in self.points.iter_mut().enumerate() {
            let own;
            (own, rest) = rest.split_at(
                rest.partition_point(|point| usize::from(point.y) < bands.band(number).end),
            );
            visits.extend(own.iter().map(|point| {
                let index = usize::from(point.y) * margins.stride + usize::from(point.x);
                margins.set_occupied(index, true);
                Visit::new(numbering, margins.ranks[index], index, point.class + 1)
            }));
            sort_by_rank(visits, &mut self.lists[0]);
        }

        for layer in (0..problem.chain().depth()).rev() {
            margins.enter(isa, problem, footprint, layer);
            self.sweep.begin_layer();
            let mut drawn = 0;
            for number in 0..bands.count() {
                let band = bands.band(number);
                self.list_visits(number, band.swept.end * margins.stride, numbering);
                self.sweep.begin_band(
                    self.points[number].len().max(band.swept.len() * margins.stride / 256),
                );
                for y in band.swept.clone() {
                    if y < drawn {
                        margins.note_row(isa, y, &mut self.sweep.sites);
                    } else {
                        margins.redraw_row(isa, problem, y, &mut self.sweep.sites);
                    }
                    self.sweep.enqueue(isa, numbering, margins, Visit::default());
                }
                drawn = band.swept.end;
                margins.begin_band(&band);
                let lists = (&self.lists[0][..], &mut self.points[number]);
                let agreed = self.sweep.run(
                    isa,
                    problem,
                    (margins, footprint),
                    (&band, layer),
                    lists,
                    digests,
                );
                margins.end_band(&band);
                if margins.overflowed() {
                    return Outcome::Overflowed;
                } else if !agreed {
                    return Outcome::Misguessed;
                }
            }
        }
        points.clear();
        self.points.iter().for_each(|visits| append_by_rows(problem, numbering, visits, points));
        Outcome::Solved
    }

    /// Leaves in the first list the points of a band, those below it up to the index `end`, and
    /// the flips to replay.
    fn list_visits(&mut self, number: usize, end: usize, numbering: Numbering<'_>) {
        let [all, borders, below] = &mut self.lists;
        let next = self.points.get(number + 1).map_or(&[][..], Vec::as_slice);
        below.resize(next.len(), Visit::END);
        let mut kept = 0;
        for &visit in next {
            below[kept] = visit;
            kept += usize::from(visit.index(numbering) < end);
        }
        all.clear();
        all.extend(self.sweep.to_replay());
        merge(all, &below[..kept], borders);
        merge(&self.points[number], borders, all);
    }
}
