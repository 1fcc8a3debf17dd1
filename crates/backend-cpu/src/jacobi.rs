//! Capped resolution: the iterates of Algorithm 1, driven by changes.
//!
//! A site reads earlier neighbours from the previous iterate and later ones from the layer behind,
//! so a change between iterates reaches only later sites. When the layer ends, its net changes
//! reach the earlier sites too.

use bluegibbs_dag::Problem;
use bluegibbs_model::Point;

use crate::footprint::{Footprint, Visitor};
use crate::isa::{Isa, LANES, lanes};
use crate::layout::{COLUMNS, Layout, Line, STRIP, Site};
use crate::margins::Margins;
use crate::queue::Numbering;
use crate::stamps::Stamp;
use crate::wishes::{Tally, Wishes};
use crate::word::wanted;

#[derive(Default)]
pub(crate) struct Iterates {
    wishes: Wishes,
    behind: Vec<[u8; LANES]>,
    changes: Vec<Change>,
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
        let layout = margins.ground.layout;
        self.wishes.reset_states(layout, points);
        for layer in (0..problem.chain().depth()).rev() {
            margins.enter(isa, problem, footprint, layer);
            for strip in 0..layout.strips {
                margins.redraw(isa, problem, strip);
            }
            self.behind.clone_from(&self.wishes.states);
            for iteration in 1..=iterations {
                self.iterate(margins);
                if self.changes.is_empty() {
                    break;
                }
                for change in &self.changes {
                    problem.record(digests, (change.x, change.y), (layer, iteration), change.new);
                }
                self.spread(isa, problem, margins, footprint, true);
            }
            self.changes.clear();
            for (chunk, (old, new)) in self.behind.iter().zip(&self.wishes.states).enumerate() {
                list_changes((layout, chunk), old, new, &mut self.changes);
            }
            self.spread(isa, problem, margins, footprint, false);
        }

        points.clear();
        self.wishes.list_states(isa, layout, points);
    }

    /// Gives every site the state that it wants, and lists the changes.
    #[inline(always)]
    fn iterate(&mut self, margins: &Margins<i32>) {
        self.changes.clear();
        for (chunk, states) in self.wishes.states.iter_mut().enumerate() {
            let wanted = wanted(margins.of(chunk));
            let wanted = lanes(|lane| wanted[lane] as u8);
            list_changes((margins.ground.layout, chunk), states, &wanted, &mut self.changes);
            *states = wanted;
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
        let Margins { values, ranks, classes, ground, .. } = margins;
        let (layout, numbering) = (ground.layout, Numbering::new(problem, ground.layout));
        for &Change { x, y, old, new } in &self.changes {
            let (source, site) = (ground.source(x, y), layout.site(x, y));
            let rank = ranks[layout.chunk(site)].0[site.lane()].into();
            let mut spreader = Spreader {
                stamp: Stamp::new(isa, (values, *classes), [old, new], [0; LANES], ()),
                ranks,
                tallies: &self.wishes.tallies,
                numbering,
                own: (rank, numbering.order(site)),
                later,
            };
            if *classes == 1 {
                footprint.visit::<1>(isa, (problem, ground), source, &mut spreader);
            } else {
                footprint.visit::<2>(isa, (problem, ground), source, &mut spreader);
            }
        }
    }
}

#[inline(always)]
fn list_changes(
    (layout, chunk): (Layout, usize),
    old: &[u8; LANES],
    new: &[u8; LANES],
    changes: &mut Vec<Change>,
) {
    if old != new {
        let first = Site::new(chunk % layout.across * COLUMNS, chunk / layout.across * STRIP);
        changes.extend((0..LANES).filter(|&lane| old[lane] != new[lane]).filter_map(|lane| {
            let (x, y) = layout.place(first.beside(lane))?;
            Some(Change { x, y, old: old[lane], new: new[lane] })
        }));
    }
}

/// A stamp on the sites that are `later` in the sweep than its own, or on the others.
struct Spreader<'a, I> {
    stamp: Stamp<'a, I, i32, ()>,
    ranks: &'a [Line<u16>],
    tallies: &'a [Tally],
    numbering: Numbering<'a>,
    /// The rank and the world order of the site that changed.
    own: (u32, u32),
    later: bool,
}

impl<I: Isa, const N: usize> Visitor<N> for Spreader<'_, I> {
    #[inline(always)]
    fn chunk(&mut self, chunk: usize, weights: &[[i16; LANES]; N]) {
        let (first, (rank, order)) = (self.tallies[chunk].first, self.own);
        let (orders, Line(ranks)) = (self.numbering.orders(first), self.ranks[chunk]);
        let mut felt = *weights;
        for weights in &mut felt {
            *weights = lanes(|lane| {
                let later = u32::from(ranks[lane]) + u32::from(orders[lane] > order) > rank;
                if later == self.later { weights[lane] } else { 0 }
            });
        }
        self.stamp.chunk(chunk, &felt);
    }
}
