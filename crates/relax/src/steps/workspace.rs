//! A relaxation's run on one window. Every point moves at once, from the positions of the step before.

use bluegibbs_model::{Density, Error, Point, Pyramid, Rect, Window, refill};
use bluegibbs_pairs::{FORCE_BITS, LANES, Power8, Power16, Tree, Vectors, cluster};

use super::block::{AHEAD, Block, Limits};
use super::choice::Choice;
use super::chooser::Scratch;
use super::contact::Contact;
use super::ends::Ends;
use super::floor::Floor;
use super::force::Force;
use super::ghost::Ghost;
use super::grade::GradeKernel;
use super::group::Group;
use super::pace::Pace;
use super::parting::Parting;
use super::patches::{Patches, Seeker};
use super::probes::Probes;
use super::relaxer::{Adaptive, Relaxer};
use super::term::Term;
use crate::moved::Moved;

/// Working memory, reused between windows.
#[derive(Debug, Default)]
pub struct Workspace {
    /// The points in the order of their clusters, which all else follows, and where each went.
    points: Vec<Point>,
    slots: Vec<u32>,
    blocks: Vec<Block>,
    /// The different limits, and the index of each block's.
    limits: (Vec<Limits>, Vec<u32>),
    ghosts: Vec<Ghost>,
    /// Those of the points, and then of the ghosts; and the same after this step.
    positions: Vec<[i32; 2]>,
    next: Vec<[i32; 2]>,
    terms: Vec<Term>,
    tree: Tree<2>,
    /// Where the density varies, each point's spacing.
    choices: Vec<Choice>,
    patches: Patches,
    pyramid: Pyramid,
    scratch: Scratch,
}

/// A density that varies, and how to read it.
type Target<'a> = Option<(&'a Adaptive, &'a dyn Density)>;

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
        workspace.relax(self, window, (points, &[]), target)
    }
}

impl Workspace {
    /// The first of the `points` start from the shifts `starts`.
    pub(super) fn relax<'w>(
        &'w mut self,
        relaxer: &'w Relaxer,
        window: &Window,
        (points, starts): (&[Point], &[[i16; 2]]),
        target: Option<&dyn Density>,
    ) -> Result<impl ExactSizeIterator<Item = Moved> + use<'w>, Error> {
        relaxer.check(window, points, target)?;
        let target = relaxer.adaptive.as_ref().zip(target);
        self.sort(points);
        self.choose_grades(relaxer, window.rect(), target)?;
        self.fill_blocks(relaxer, window, starts);
        // Others have strayed too far only for a finer grade, or from where they were put.
        let may_stray = target.is_some() || !starts.is_empty();
        match relaxer.relaxation.power {
            8 => self.step::<Power8>(relaxer, may_stray),
            _ => self.step::<Power16>(relaxer, may_stray),
        }
        if relaxer.relaxation.gap > 0.0 {
            self.part(relaxer, window, target)?;
        }
        let this = &*self;
        let even: Vec<_> = (0..relaxer.classes).map(|class| this.reach(relaxer, class)).collect();
        Ok(this.slots.iter().map(
            #[inline(always)]
            move |&slot| {
                let slot = slot as usize;
                let reach = match relaxer.adaptive {
                    Some(_) => this.reach(relaxer, slot),
                    None if even.len() == 1 => even[0],
                    None => even[usize::from(this.points[slot].class)],
                };
                Moved { reach, ..Block::moved(&this.blocks, slot) }
            },
        ))
    }

    /// The reach of a point, or on even ground of a class.
    #[inline]
    fn reach(&self, relaxer: &Relaxer, of: usize) -> u16 {
        let grades =
            self.terms.iter().filter_map(|term| term.grades.get(of).or(term.grades.last()));
        grades.map(|&grade| relaxer.grades[usize::from(grade)].reach as u16).fold(0, u16::max)
    }

    fn sort(&mut self, points: &[Point]) {
        let mut order = Vec::from_iter(0..points.len() as u32);
        cluster(&mut order, |it| [points[it as usize].x.into(), points[it as usize].y.into()]);
        refill(&mut self.points, points.len(), Point { x: 0, y: 0, class: 0 });
        refill(&mut self.slots, points.len(), 0);
        for ((index, sorted), slot) in order.into_iter().zip(&mut self.points).zip(0..) {
            (*sorted, self.slots[index as usize]) = (points[index as usize], slot);
        }
    }

    /// Gives each term its grades and gains, and its probes of the target if that varies.
    fn choose_grades(
        &mut self,
        relaxer: &Relaxer,
        rect: Rect,
        target: Target,
    ) -> Result<(), Error> {
        let Self { points, terms, patches, pyramid, scratch, choices, .. } = self;
        terms.resize_with(relaxer.forces.len(), Term::default);
        choices.clear();
        patches.clear();
        for (term, &force) in terms.iter_mut().zip(&relaxer.forces) {
            let Term { grades, gains, probes, .. } = term;
            term.force = force;
            let Some((adaptive, density)) = target else {
                let firsts = force.groups(relaxer.classes).map(|classes| classes.start);
                *grades = firsts.map(|class| relaxer.even_grade(force, class)).collect();
                (*gains, *probes) = (vec![[relaxer.gain(force, None); LANES]], Vec::new());
                continue;
            };
            choices.resize(points.len(), Choice::exactly(0));
            refill(grades, points.len(), 0);
            refill(probes, points.len().div_ceil(LANES), Probes::default());
            for classes in force.groups(relaxer.classes) {
                let members =
                    (0..points.len()).filter(|&it| classes.contains(&points[it].class.into()));
                let site = |it: usize| {
                    (rect.left + i64::from(points[it].x), rect.top + i64::from(points[it].y))
                };
                let pull = relaxer.pull(adaptive, density, classes.clone());
                let set = |point: usize, choice: Choice| {
                    grades[point] = choice.grade + force.widening();
                    if force == Force::All {
                        choices[point] = choice;
                    }
                };
                let memory = (&mut *pyramid, &mut *scratch);
                adaptive.chooser.of_many(
                    (&pull.levels, rect),
                    members.clone(),
                    site,
                    memory,
                    set,
                )?;
                let seeker =
                    |number| Seeker { number, site: site(number), grade: grades[number].into() };
                patches.add(&pull, pyramid, members.map(seeker), probes)?;
            }
            refill(gains, probes.len(), [0; LANES]);
            relaxer.vectors.run(
                #[inline(always)]
                || {
                    for (gains, probes) in gains.iter_mut().zip(&*probes) {
                        for (gain, fullness) in
                            gains.iter_mut().zip(probes.fullness(patches.values()))
                        {
                            *gain = relaxer.gain(force, Some(fullness));
                        }
                    }
                },
            );
        }
        Ok(())
    }

    /// Gives the points their limits and their ghosts, and puts them in their groups.
    fn fill_blocks(&mut self, relaxer: &Relaxer, window: &Window, starts: &[[i16; 2]]) {
        let Self { points, blocks, limits: (limits, indices), terms, .. } = self;
        refill(blocks, points.len().div_ceil(LANES), Block::default());
        limits.clear();
        indices.clear();
        let (limits_of, grades) = (relaxer.limits(window), &terms[0].grades);
        let are_alike = grades.len() == 1 && !window.domain().boundary().walls().contains(&true);
        for (index, (block, points)) in blocks.iter_mut().zip(points.chunks(LANES)).enumerate() {
            for (lane, point) in points.iter().enumerate() {
                (block.sites[0][lane], block.sites[1][lane]) = (point.x, point.y);
            }
            if index == 0 || !are_alike {
                let mut own = Limits::default();
                for (lane, point) in points.iter().enumerate() {
                    let grade = grades[(index * LANES + lane).min(grades.len() - 1)];
                    let grade = &relaxer.grades[usize::from(grade)];
                    own.strides[lane] = grade.stride;
                    [
                        [own.lows[0][lane], own.highs[0][lane]],
                        [own.lows[1][lane], own.highs[1][lane]],
                    ] = limits_of(point, grade);
                }
                limits.extend((limits.last() != Some(&own)).then_some(own));
            }
            indices.push(limits.len() as u32 - 1);
        }
        for (&slot, start) in self.slots.iter().zip(starts) {
            for (shifts, &start) in blocks[slot as usize / LANES].shifts.iter_mut().zip(start) {
                shifts[slot as usize % LANES] = i32::from(start) << FORCE_BITS;
            }
        }

        let coarsest = terms.iter().filter_map(|term| {
            term.grades.iter().map(|&grade| relaxer.grades[usize::from(grade)].reach).max()
        });
        let ghosts = Ghost::all(Ends::of(window), points, coarsest.max().unwrap_or(0));
        let mut order = Vec::from_iter(0..ghosts.len() as u32);
        cluster(&mut order, |ghost| ghosts[ghost as usize].site);
        self.ghosts = order.into_iter().map(|ghost| ghosts[ghost as usize]).collect();
        refill(&mut self.positions, points.len() + ghosts.len(), [0; 2]);
        refill(&mut self.next, self.positions.len(), [0; 2]);
        for (block, positions) in blocks.iter_mut().zip(self.positions.chunks_mut(LANES)) {
            block.publish(relaxer.bits, positions);
        }
        self.move_ghosts(relaxer.bits);

        let Self { points, slots, ghosts, positions, terms, blocks, .. } = self;
        for term in terms {
            term.groups.resize_with(term.force.groups(relaxer.classes).count(), Group::default);
            for (class, group) in term.groups.iter_mut().enumerate() {
                let source = |it: usize| {
                    it.checked_sub(points.len()).map_or(it, |it| ghosts[it].source as usize)
                };
                let belongs = |it| usize::from(points[source(it)].class) == class;
                let belongs = (term.force == Force::Class).then_some(belongs);
                group.gather((positions, slots), belongs, relaxer.vectors);
            }
            let kept = if term.force == Force::All { 0 } else { blocks.len() };
            refill(&mut term.forces, kept, [[0; LANES]; 2]);
        }
    }

    fn move_ghosts(&mut self, bits: u32) {
        for (position, ghost) in self.positions[self.points.len()..].iter_mut().zip(&self.ghosts) {
            *position =
                ghost.position(Block::moved(&self.blocks, ghost.source as usize).shift, bits);
        }
    }

    fn step<K: GradeKernel>(&mut self, relaxer: &Relaxer, may_stray: bool) {
        let (is_even, mut strayings) = (relaxer.adaptive.is_none(), Vec::new());
        let (mut kernels, mut squeeze) = (Vec::new(), 0);
        for pace in relaxer.paces() {
            let Self {
                points, blocks, limits, ghosts, positions, next, terms, tree, patches, ..
            } = self;
            if pace.listing.is_some() && may_stray {
                strayings.clear();
                blocks.iter().for_each(|block| strayings.extend(block.strayings()));
                strayings.truncate(points.len());
                ghosts.iter().for_each(|ghost| strayings.push(strayings[ghost.source as usize]));
                if strayings.iter().all(|&straying| straying == 0) {
                    strayings.clear();
                }
            }
            if std::mem::replace(&mut squeeze, pace.squeeze) != pace.squeeze {
                let all: Vec<K> = relaxer.grades.iter().map(|grade| K::of(grade, pace)).collect();
                let of = |Term { groups, grades, .. }: &Term| {
                    let of = |(it, group): (usize, &Group)| {
                        group.kernels(&all, Term::grades_of(grades, is_even, it))
                    };
                    groups.iter().enumerate().map(of).collect::<Vec<_>>()
                };
                kernels = terms.iter().map(of).collect();
            }
            let acts = |term: &Term| term.force == Force::All || pace.share(term.force) > 0;
            for (term, kernels) in terms.iter_mut().zip(&kernels).filter(|(term, _)| acts(term)) {
                for (index, group) in term.groups.iter_mut().enumerate() {
                    group.follow(positions);
                    if let Some(share) = pace.listing {
                        let grades = Term::grades_of(&term.grades, is_even, index);
                        group.list((positions, &strayings), (&relaxer.grades, grades), share, tree);
                    }
                    if term.force != Force::All {
                        group.spread(positions, &kernels[index], &mut term.forces);
                    }
                }
            }
            let (terms, pulling): (&[Term], (Pace, &Patches)) = (terms, (pace, patches));
            terms[0].groups[0].forces(
                positions,
                &kernels[0][0],
                #[inline(always)]
                |index, forces| {
                    let (mut pushes, own) = ([[0; LANES]; 2], limits.1[index] as usize);
                    Vectors::prefetch(blocks, index + AHEAD);
                    Vectors::prefetch(&limits.0, own + AHEAD);
                    for term in terms {
                        if acts(term) {
                            let forces = term.forces.get(index).unwrap_or(&forces);
                            term.push((index, blocks), forces, pulling, &mut pushes);
                        }
                    }
                    blocks[index].advance(pushes, pace.momentum, &limits.0[own]);
                    blocks[index].publish(relaxer.bits, &mut next[index * LANES..]);
                },
            );
            std::mem::swap(positions, next);
            self.move_ghosts(relaxer.bits);
        }
    }

    /// Parts each point from those of its last list that ended near it.
    fn part(&mut self, relaxer: &Relaxer, window: &Window, target: Target) -> Result<(), Error> {
        let density = target.map(|(_, density)| density);
        if density.is_some() {
            Parting(Floor { relaxer, window, points: &self.points, density })
                .recall(&mut self.blocks)?;
            for (index, point) in self.points.iter().enumerate() {
                let [x, y] = Block::moved(&self.blocks, index).shift.map(i32::from);
                let site = |site: u16| i32::from(site) << relaxer.bits;
                self.positions[index] = [site(point.x) + x, site(point.y) + y];
            }
            self.move_ghosts(relaxer.bits);
        }
        let Self { points, blocks, ghosts, positions, terms, choices, pyramid, scratch, .. } = self;
        let floor = Floor { relaxer, window, points, density };
        let listed = (&terms[0].groups[0].lists, &positions[..]);
        let contacts = Contact::all(relaxer, (points, ghosts, choices), listed);
        if let Some((adaptive, density)) = target {
            let mut takes_part = vec![false; points.len()];
            for contact in &contacts {
                (takes_part[contact.point], takes_part[contact.other]) = (true, true);
            }
            let levels = relaxer.pull(adaptive, density, 0..relaxer.classes).levels;
            adaptive.chooser.of_many(
                (&levels, window.rect().grown(relaxer.roam() as i64)),
                (0..points.len()).filter(|&point| takes_part[point]),
                |point| floor.site(point, Block::moved(blocks, point).shift),
                (pyramid, scratch),
                |point, choice| choices[point] = choice,
            )?;
        }
        let choice = |point: usize| choices.get(point).copied().unwrap_or(Choice::exactly(0));
        Parting(floor).run(&contacts, choice, blocks)
    }
}
