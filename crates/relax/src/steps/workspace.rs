//! A relaxation's run on one window. Every point moves at once, from the positions of the step before.

use bluegibbs_model::{Density, Error, Point, Window, make_room, refill};
use bluegibbs_pairs::{FORCE_BITS, LANES, Tree, Vectors};

use super::block::{Block, Limits};
use super::floor::Floor;
use super::parting::Parting;
use super::relaxer::Relaxer;
use super::term::Term;
use crate::ends::Ends;
use crate::moved::{Moved, Shift};
use crate::roster::Roster;

/// Working memory, reused between windows.
#[derive(Debug, Default)]
pub struct Workspace {
    roster: Roster,
    blocks: Vec<Block>,
    /// Of each block. The last serves all further ones.
    limits: Vec<Limits>,
    terms: Vec<Term>,
    tree: Tree<2>,
}

impl Relaxer {
    /// Relaxes the `points` of `window`, and returns what became of each. An adaptive relaxer
    /// needs the `target`, which it reads in many small pieces.
    pub fn relax<'w>(
        &'w self,
        window: &Window,
        points: &[Point],
        target: Option<&dyn Density>,
        workspace: &'w mut Workspace,
    ) -> Result<impl ExactSizeIterator<Item = Moved> + use<'w>, Error> {
        let density = self.check(window, points, target)?;
        workspace.run(Floor { relaxer: self, window, density }, points, &[])?;
        Ok(workspace.moves(self))
    }
}

impl Workspace {
    /// Sets whether a [`Moved`] has only its shift, which is quicker where nothing will be compared.
    #[doc(hidden)]
    pub fn set_forgetful(&mut self, is_forgetful: bool) {
        self.roster.is_forgetful = is_forgetful;
    }

    /// The first of the `points` start from the shifts `starts`.
    pub(super) fn run(
        &mut self,
        floor: Floor,
        points: &[Point],
        starts: &[Shift],
    ) -> Result<(), Error> {
        let (Self { roster, blocks, terms, .. }, relaxer) = (&mut *self, floor.relaxer);
        roster.fill(points);
        terms.resize_with(relaxer.forces.len(), Term::default);
        for (term, &force) in terms.iter_mut().zip(&relaxer.forces) {
            term.force = force;
            term.choose(floor, roster)?;
        }
        let last = |term: &Term| term.choices.iter().fold(0, |last, it| it.grade.max(last));
        let used = &relaxer.grades[..=terms.iter().map(last).fold(0, u8::max).into()];
        let reach = used.iter().map(|grade| grade.reach).fold(0, usize::max);
        roster.surround(Ends::of(floor.window), points, reach, relaxer.bits);
        refill(blocks, points.len().div_ceil(LANES), Block::default());
        for (&slot, start) in roster.slots.iter().zip(starts) {
            let (slot, [xs, ys]) = (slot as usize, &mut blocks[slot as usize / LANES].shifts);
            [xs[slot % LANES], ys[slot % LANES]] = start.map(|it| i32::from(it) << FORCE_BITS);
        }
        roster.all_go_to(|cluster| blocks[cluster].rounded());
        terms.iter_mut().for_each(|term| term.gather(relaxer, roster));
        self.set_limits(floor);
        // Others have strayed too far only for a finer grade, or from where they were put.
        self.step(relaxer, floor.density.is_some() || !starts.is_empty());
        if relaxer.relaxation.gap > 0.0 {
            // On line art its contacts take as much memory again as these.
            self.terms.iter_mut().for_each(|term| term.patches = Default::default());
            Parting(floor).run(&mut self.roster, &self.terms[0])?;
        }
        Ok(())
    }

    /// What became of each point.
    pub(super) fn moves(&self, relaxer: &Relaxer) -> impl ExactSizeIterator<Item = Moved> {
        let terms = if self.roster.is_forgetful { &[][..] } else { &self.terms };
        self.roster.slots.iter().map(
            #[inline(always)]
            move |&slot| {
                let reach = |term: &Term| relaxer.grade(term.choices[slot as usize]).reach as u16;
                self.roster.moved(slot as usize, terms.iter().map(reach).fold(0, u16::max))
            },
        )
    }

    fn set_limits(&mut self, Floor { relaxer, window, density }: Floor<'_>) {
        let are_alike = density.is_none() && !window.domain().boundary().walls().contains(&true);
        let (limits_of, blocks) = (relaxer.limits(window), self.terms[0].choices.chunks(LANES));
        let blocks = blocks.take(if are_alike { 1 } else { usize::MAX }).enumerate();
        make_room(&mut self.limits, blocks.len());
        for (block, choices) in blocks {
            let Limits { lows, highs, strides } = self.limits.push_mut(Limits::default());
            for (lane, grade) in choices.iter().map(|&it| relaxer.grade(it)).enumerate() {
                let [across, down] = limits_of(&self.roster.point(block * LANES + lane), grade);
                ([lows[0][lane], highs[0][lane]], [lows[1][lane], highs[1][lane]]) = (across, down);
                strides[lane] = grade.stride;
            }
        }
    }

    fn step(&mut self, relaxer: &Relaxer, may_stray: bool) {
        let Self { roster, blocks, limits, terms, tree } = self;
        let momenta = relaxer.paces().skip(1).map(|next| next.momentum).chain([0]);
        for (pace, momentum) in relaxer.paces().zip(momenta) {
            for term in terms.iter_mut().filter(|term| pace.acts(term.force)) {
                term.push(relaxer, pace, (roster, may_stray, tree), blocks);
            }
            relaxer.vectors.run(
                #[inline(always)]
                || {
                    roster.all_go_to(
                        #[inline(always)]
                        |cluster| {
                            Vectors::prefetch(blocks, cluster + 2 * Vectors::AHEAD);
                            let limits = &limits[cluster.min(limits.len() - 1)];
                            blocks[cluster].advance(momentum, limits)
                        },
                    );
                },
            );
        }
    }
}
