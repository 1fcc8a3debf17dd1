//! Capped resolution: the iterates of Algorithm 1, driven by changes.
//!
//! A site reads earlier neighbours from the previous iterate and later ones from the layer behind,
//! so a change between iterates reaches only later sites. When the layer ends, its net changes
//! reach the earlier sites too.

use bluegibbs_dag::Problem;
use bluegibbs_model::{Point, refill};

use crate::footprint::{Footprint, Source, Visitor};
use crate::isa::{Isa, LANES, chunk, chunk_mut, lanes};
use crate::margins::Margins;
use crate::sites::Sites;

#[derive(Default)]
pub(crate) struct Iterates {
    states: Vec<u8>,
    behind: Vec<u8>,
    changes: Vec<Change>,
    wanted: Vec<u8>,
    lowest: Vec<i32>,
    column_order: Vec<i32>,
    ignored: Sites,
}

#[derive(Clone, Copy)]
struct Change {
    x: usize,
    y: usize,
    old: u8,
    new: u8,
}

impl Iterates {
    /// Turns `points` from the deepest layer into the output.
    #[inline(always)]
    pub(crate) fn run(
        &mut self,
        isa: impl Isa,
        problem: &Problem<'_>,
        (margins, footprint): (&mut Margins<i32>, &Footprint),
        (points, digests): (&mut Vec<Point>, &mut [u64]),
        iterations: u32,
    ) {
        let (width, height) = (problem.columns().size(), problem.rows().size());
        refill(&mut self.states, width * height, 0);
        for point in points.drain(..) {
            self.states[usize::from(point.y) * width + usize::from(point.x)] = point.class + 1;
        }
        self.column_order.clear();
        self.column_order.extend((0..width).map(|x| problem.columns().order(x) as i32));
        self.column_order.resize(margins.stride, 0);

        for layer in (0..problem.chain().depth()).rev() {
            margins.enter(isa, problem, footprint, layer);
            for y in 0..height {
                margins.redraw_row(isa, problem, y, &mut self.ignored);
                self.ignored.clear();
            }
            self.behind.clone_from(&self.states);
            for iteration in 1..=iterations {
                self.iterate(margins, width);
                if self.changes.is_empty() {
                    break;
                }
                for change in &self.changes {
                    problem.record(digests, (change.x, change.y), (layer, iteration), change.new);
                }
                self.spread(isa, problem, margins, footprint, true);
            }
            self.changes.clear();
            for (y, (old, new)) in
                self.behind.chunks(width).zip(self.states.chunks(width)).enumerate()
            {
                list_changes(y, old, new, &mut self.changes);
            }
            self.spread(isa, problem, margins, footprint, false);
        }

        let occupied = self.states.iter().enumerate().filter(|(_, state)| **state != 0);
        points.extend(occupied.map(|(site, state)| Point {
            x: (site % width) as u16,
            y: (site / width) as u16,
            class: state - 1,
        }));
    }

    /// Gives every site the state that it wants, and lists the changes.
    #[inline(always)]
    fn iterate(&mut self, margins: &Margins<i32>, width: usize) {
        self.changes.clear();
        for (y, states) in self.states.chunks_mut(width).enumerate() {
            refill(&mut self.wanted, width, 0);
            refill(&mut self.lowest, width, 0);
            for (plane, state) in margins.values.chunks(margins.plane).zip(1..) {
                let sites = self.wanted.iter_mut().zip(&mut self.lowest);
                for ((wanted, lowest), &margin) in sites.zip(&plane[y * margins.stride..]) {
                    *wanted = if margin < *lowest { state } else { *wanted };
                    *lowest = margin.min(*lowest);
                }
            }
            list_changes(y, states, &self.wanted, &mut self.changes);
            states.copy_from_slice(&self.wanted);
        }
    }

    /// Applies the listed changes to the sites that are `later` in the sweep, or to the others.
    #[inline(always)]
    fn spread(
        &self,
        isa: impl Isa,
        problem: &Problem<'_>,
        margins: &mut Margins<i32>,
        footprint: &Footprint,
        later: bool,
    ) {
        let Margins { values, ranks, stride, plane, swept, .. } = margins;
        for change in &self.changes {
            let source = Source::at(problem, change.x, change.y);
            for (state, sign) in [(change.old, -1), (change.new, 1)] {
                for (values, own) in values.chunks_mut(*plane).zip(1..).filter(|_| state != 0) {
                    let mut spreader = Spreader {
                        problem,
                        values,
                        ranks,
                        stride: *stride,
                        column_order: &self.column_order,
                        change,
                        sign,
                        later,
                    };
                    footprint.visit(isa, problem, (source, swept), [own == state], &mut spreader);
                }
            }
        }
    }
}

#[inline(always)]
fn list_changes(y: usize, old: &[u8], new: &[u8], changes: &mut Vec<Change>) {
    for (index, (old, new)) in old.chunks(32).zip(new.chunks(32)).enumerate() {
        if old != new {
            let sites = old.iter().zip(new).zip(32 * index..).filter(|((old, new), _)| old != new);
            changes.extend(sites.map(|((&old, &new), x)| Change { x, y, old, new }));
        }
    }
}

struct Spreader<'a> {
    problem: &'a Problem<'a>,
    values: &'a mut [i32],
    ranks: &'a [u16],
    stride: usize,
    column_order: &'a [i32],
    change: &'a Change,
    sign: i32,
    later: bool,
}

impl Visitor<1> for Spreader<'_> {
    #[inline(always)]
    fn chunk(&mut self, x: usize, y: usize, [weights]: &[[i16; LANES]; 1]) {
        let rows = self.problem.rows();
        let own_rank = i32::from(self.ranks[self.change.y * self.stride + self.change.x]);
        // Of the sites with the same rank, those in a column after this one are later.
        let last_earlier = match rows.order(y).cmp(&rows.order(self.change.y)) {
            std::cmp::Ordering::Less => i32::MAX,
            std::cmp::Ordering::Equal => self.column_order[self.change.x],
            std::cmp::Ordering::Greater => -1,
        };
        let (ranks, columns) =
            (chunk(self.ranks, y * self.stride + x), chunk(self.column_order, x));
        let values = chunk_mut(self.values, y * self.stride + x);
        *values = lanes(|lane| {
            let later = i32::from(ranks[lane]) + i32::from(columns[lane] > last_earlier) > own_rank;
            let weight = if later == self.later { i32::from(weights[lane]) } else { 0 };
            values[lane].wrapping_add(weight.wrapping_mul(self.sign))
        });
    }
}
