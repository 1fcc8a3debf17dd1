//! Gives a window's points their kernels, gains and limits.

use std::ops::Range;

use bluegibbs_model::{Density, Error, Point, Rect, Window, refill};

use crate::edges::Ends;
use crate::grade::{EXTRA_BITS, Grade};
use crate::grading::Choice;
use crate::levels::Levels;
use crate::pace::fixed;
use crate::pairs::{Kernels, LANES};
use crate::relaxer::{Adaptive, Force, WIDE_DENSITY, WIDE_GRADES};
use crate::step::{Block, Kind, Term, pack};
use crate::target::{Probes, Pull, Seeker};
use crate::{Relaxer, Workspace};

/// Where the target is sparser than this share of a kernel's nominal density, steps grow no more.
const LEAST_FULLNESS: f64 = 0.7;

impl Force {
    /// The classes that a point of `class` feels, out of `classes`.
    pub(crate) fn felt(self, class: usize, classes: usize) -> Range<usize> {
        if self.kind == Kind::Class { class..class + 1 } else { 0..classes }
    }

    /// How many grades coarser than a point's own its kernel is.
    pub(crate) fn widening(self) -> u8 {
        if self.kind == Kind::Wide { WIDE_GRADES } else { 0 }
    }
}

impl Relaxer {
    /// The grade of a point where the density is even.
    pub(crate) fn even_grade(&self, force: Force, point: &Point) -> u8 {
        match force.kind {
            Kind::All => 0,
            Kind::Class => point.class + 1,
            Kind::Wide => self.grades.len() as u8 - 1,
        }
    }

    /// The step for a unit of `force`, where the target is `fullness` times its grade's density.
    /// An even density has no fullness.
    #[inline]
    pub(crate) fn gain(&self, force: Force, fullness: Option<f64>) -> i32 {
        let even = if force.kind == Kind::Wide { 1.0 / WIDE_DENSITY } else { 1.0 };
        fixed(self.relaxation.rate * force.share / fullness.unwrap_or(even).max(LEAST_FULLNESS))
    }

    /// A function that gives a point's least and greatest shift along each axis.
    pub(crate) fn limits(&self, window: &Window) -> impl Fn(&Point, &Grade) -> [[i16; 2]; 2] {
        let (per_site, unit) = (f64::from(1u32 << self.bits), self.unit());
        let (ends, columns, rows) = (Ends::of(window), window.columns(), window.rows());
        #[inline(always)]
        move |point, grade| {
            let along = |axis: usize, at: u16| {
                let jitter =
                    || jitter(columns.world(point.x.into()), rows.world(point.y.into()), axis);
                let free = [-(grade.roam as i16), grade.roam as i16];
                ends[axis]
                    .limits(at.into(), grade.spacing, f64::from(grade.roam) * unit, jitter)
                    .map_or(free, |limits| limits.map(|limit| (limit * per_site) as i16))
            };
            [along(0, point.x), along(1, point.y)]
        }
    }

    /// The pull of these `classes` of a target.
    pub(crate) fn pull<'a>(
        &'a self,
        adaptive: &Adaptive,
        density: &'a dyn Density,
        classes: Range<usize>,
    ) -> Pull<'a> {
        Pull {
            levels: Levels { density, classes, coarseness: adaptive.coarseness },
            density_per_tone: adaptive.ladder.density_per_tone,
            grades: &self.grades,
            bits: self.bits,
        }
    }

    /// Gives each point its grade in each term, and its probe of the target if that varies.
    pub(crate) fn choose_grades(
        &self,
        rect: Rect,
        points: &[Point],
        target: Option<(&Adaptive, &dyn Density)>,
        workspace: &mut Workspace,
    ) -> Result<(), Error> {
        let Workspace { terms, patches, pyramid, scratch, choices, .. } = workspace;
        refill(choices, points.len(), Choice::exactly(0));
        patches.clear();

        for (Term { kind, grades, probes, .. }, &force) in terms.iter_mut().zip(&self.forces) {
            *kind = force.kind;
            grades.clear();
            grades.extend(points.iter().map(|point| self.even_grade(force, point)));
            refill(
                probes,
                if target.is_some() { points.len().div_ceil(LANES) } else { 0 },
                Probes::default(),
            );
            let Some((adaptive, density)) = target else { continue };
            for first in (0..self.classes).step_by(force.felt(0, self.classes).len()) {
                let classes = force.felt(first, self.classes);
                let members = (0..points.len())
                    .filter(|&number| classes.contains(&points[number].class.into()));
                let site = |number: usize| {
                    (
                        rect.left + i64::from(points[number].x),
                        rect.top + i64::from(points[number].y),
                    )
                };
                let pull = self.pull(adaptive, density, classes.clone());
                adaptive.grading.of_many(
                    (&pull.levels, rect),
                    members.clone(),
                    site,
                    (pyramid, scratch),
                    |number, choice| {
                        grades[number] = choice.grade + force.widening();
                        if force.kind == Kind::All {
                            choices[number] = choice;
                        }
                    },
                )?;
                let seeker =
                    |number| Seeker { number, site: site(number), grade: grades[number].into() };
                patches.add(&pull, pyramid, members.map(seeker), probes)?;
            }
        }
        Ok(())
    }

    pub(crate) fn fill_blocks(
        &self,
        window: &Window,
        points: &[Point],
        starts: &[[i16; 2]],
        workspace: &mut Workspace,
    ) {
        let Workspace { blocks, terms, patches, .. } = workspace;
        refill(blocks, points.len().div_ceil(LANES), Block::default());

        for (term, &force) in terms.iter_mut().zip(&self.forces) {
            refill(&mut term.blocks, blocks.len(), (Kernels::default(), [0; LANES]));
            let even = [self.gain(force, None); LANES];
            for (index, ((kernels, gains), grades)) in
                term.blocks.iter_mut().zip(term.grades.chunks(LANES)).enumerate()
            {
                for (lane, &grade) in grades.iter().enumerate() {
                    let grade = &self.grades[usize::from(grade)];
                    (kernels.shifts[lane], kernels.fractions[lane]) = (grade.shift, grade.fraction);
                }
                *gains = term.probes.get(index).map_or(even, |probes| {
                    patches.fullness(probes).map(|fullness| self.gain(force, Some(fullness)))
                });
            }
        }

        let limits = self.limits(window);
        for (index, point) in points.iter().enumerate() {
            let (block, lane) = (&mut blocks[index / LANES], index % LANES);
            let grade = &self.grades[usize::from(terms[0].grades[index])];
            block.homes[lane] =
                pack(i32::from(point.x) << self.bits, i32::from(point.y) << self.bits);
            block.strides[lane] = grade.stride;
            for (axis, [low, high]) in limits(point, grade).into_iter().enumerate() {
                (block.lows[axis][lane], block.highs[axis][lane]) = (low, high);
            }
        }
        for (index, start) in starts.iter().enumerate() {
            for (shifts, &start) in blocks[index / LANES].shifts.iter_mut().zip(start) {
                shifts[index % LANES] = i32::from(start) << EXTRA_BITS;
            }
        }
    }
}

/// 64 bits that look random from site to site.
pub(crate) fn scramble(x: i64, y: i64) -> u64 {
    let mixed = (x as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        ^ (y as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

/// A number within ±0.48 that does so.
pub(crate) fn jitter(x: i64, y: i64, axis: usize) -> f64 {
    (f64::from((scramble(x, y) >> (32 + 16 * axis)) as u16) / 65535.0 - 0.5) * 0.96
}
