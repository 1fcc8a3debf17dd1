//! The kernels of a relaxation on one domain.

use bluegibbs_model::{BLOCK_SHIFT, Density, Domain, Error, Point, Pyramid, Simd, Window, require};
use bluegibbs_pairs::Vectors;

use super::choice::Choice;
use super::force::{Force, WIDE_DENSITY, WIDE_GRADES};
use super::grade::Grade;
use super::ladder::Ladder;
use super::pace::{Pace, fixed};
use super::relaxation::{PARTING_ROUNDS, Relaxation};
use crate::ends::Ends;
use crate::scramble::jitter;

/// Where the target is sparser than this share of a kernel's nominal density, steps grow no more.
const LEAST_FULLNESS: f64 = 0.7;

/// The most classes. A point's grade is a byte, and an even density has two grades more.
const MOST_CLASSES: usize = 253;

/// A [`Relaxation`] prepared for one domain and range of densities.
#[derive(Clone, Debug)]
pub struct Relaxer {
    pub(super) relaxation: Relaxation,
    pub(super) domain: Domain,
    pub(super) classes: usize,
    /// Uniform: that of the union, one for each class, and the wide one. Adaptive: finest first.
    pub(super) grades: Vec<Grade>,
    /// The largest [`Grade::roam`].
    pub(super) farthest_shift: u32,
    pub(super) forces: Vec<Force>,
    /// For each [`Choice::narrowing`], a point's spacing over its grade's.
    stretches: Vec<f64>,
    /// Only a varying density has one.
    pub(super) ladder: Option<Ladder>,
    pub(super) bits: u32,
    pub(super) vectors: Vectors,
}

impl Relaxer {
    /// For classes with these even densities, in points per site.
    pub fn uniform(
        relaxation: Relaxation,
        domain: Domain,
        densities: &[f64],
    ) -> Result<Self, Error> {
        let union = [densities.iter().sum()];
        let classes = if densities.len() > 1 { densities } else { &[] };
        let wide = [union[0] * WIDE_DENSITY];
        let wide = if relaxation.wide_weight > 0.0 { &wide[..] } else { &[] };
        Self::new(relaxation, domain, densities.len(), &[&union, classes, wide].concat(), None)
    }

    /// For a target where a tone of 1 asks for `density_per_tone` points per site. Kernels follow
    /// the spacing between the densities `sparsest` and `densest`.
    pub fn adaptive(
        relaxation: Relaxation,
        domain: Domain,
        classes: usize,
        density_per_tone: f64,
        [sparsest, densest]: [f64; 2],
    ) -> Result<Self, Error> {
        Pyramid::check_period(&domain)?;
        let (Relaxation { opening, closing, .. }, fits) = (relaxation, sparsest <= densest);
        require(opening == 1.0, "the relaxation's opening", opening, "1 where the density varies")?;
        require(closing == 0.0, "the relaxation's closing", closing, "0 where the density varies")?;
        let expected = "positive and at most the densest";
        require(sparsest > 0.0 && fits, "the sparsest density", sparsest, expected)?;
        let ladder = Ladder { density_per_tone, sparsest, densest, coarseness: 0 };
        let widest = ladder.coarsest() + if relaxation.wide_weight > 0.0 { WIDE_GRADES } else { 0 };
        let densities = Vec::from_iter((0..=widest).map(|grade| ladder.density(grade.into())));
        Self::new(relaxation, domain, classes, &densities, Some(ladder))
    }

    /// Reads the target's broad levels from its [means](Density::read_means) over squares of
    /// 2^`coarseness` sites, so that sparse ground costs little. It changes the result slightly.
    #[doc(hidden)]
    pub fn with_coarseness(self, coarseness: u32) -> Result<Self, Error> {
        require(coarseness <= BLOCK_SHIFT, "the coarseness", coarseness, "from 0 to 4")?;
        let ladder = self.ladder.map(|ladder| Ladder { coarseness, ..ladder });
        let coarse = |it: &Grade| Grade::new(&self.relaxation, ladder, self.bits, it.spacing);
        Ok(Self { grades: self.grades.iter().map(coarse).collect(), ladder, ..self })
    }

    fn new(
        relaxation: Relaxation,
        domain: Domain,
        classes: usize,
        densities: &[f64],
        ladder: Option<Ladder>,
    ) -> Result<Self, Error> {
        let expected = format_args!("from 1 to {MOST_CLASSES}");
        require((1..=MOST_CLASSES).contains(&classes), "the number of classes", classes, expected)?;
        for density in densities {
            let expected = "from 0.00001 to 1 point per site";
            require((1e-5..=1.0).contains(density), "a relaxed density", density, expected)?;
        }
        let spacings = densities.iter().map(|&density| 1.0 / libm::sqrt(density));
        // Offsets between neighbours must fit 16 bits, however they roam. The eighth power lets them
        // wrap, as long as they stay beyond its support.
        let span = (relaxation.radius + 4.0 * relaxation.roam)
            .max(2.0 * relaxation.radius + 2.0)
            .max(8.0 * relaxation.width)
            * spacings.clone().fold(0.0, f64::max);
        let bits = ((if relaxation.power == 8 { 48000.0 } else { 32000.0 } / span) as u32).ilog2();
        let grades = Vec::from_iter(spacings.map(|it| Grade::new(&relaxation, ladder, bits, it)));
        let mut forces = vec![Force::All];
        forces.extend((classes > 1 && relaxation.class_weight > 0.0).then_some(Force::Class));
        forces.extend((relaxation.wide_weight > 0.0).then_some(Force::Wide));
        Ok(Self {
            relaxation,
            domain,
            classes,
            stretches: (0..=Choice::NARROWEST).map(Choice::stretch).collect(),
            farthest_shift: grades.iter().map(|grade| grade.roam).fold(0, u32::max),
            grades,
            forces,
            ladder,
            bits,
            vectors: Vectors::widest(),
        })
    }

    /// Picks the instruction set, if this processor has it. The result is the same.
    pub fn with_simd(self, simd: Simd) -> Result<Self, Error> {
        Ok(Self { vectors: Vectors::at_most(simd.checked()?.bits()), ..self })
    }

    /// That instruction set.
    #[doc(hidden)]
    pub fn vectors(&self) -> Vectors {
        self.vectors
    }

    /// The schedule.
    pub fn settings(&self) -> &Relaxation {
        &self.relaxation
    }

    /// The domain. Its edges are mirrors unless it is the plane or a torus.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// The sites in one unit of [`Moved::shift`](crate::Moved::shift).
    pub fn unit(&self) -> f64 {
        1.0 / f64::from(1u32 << self.bits)
    }

    /// The smallest and the largest [`Moved::reach`](crate::Moved::reach).
    pub fn reaches(&self) -> [usize; 2] {
        let reaches = || self.grades.iter().map(|grade| grade.reach);
        [reaches().min().unwrap_or(0), reaches().max().unwrap_or(0)]
    }

    /// How much wider than a point's own spacing its widest kernel is made for.
    #[doc(hidden)]
    pub fn widening(&self) -> f64 {
        if self.relaxation.wide_weight > 0.0 { 1.0 / libm::sqrt(WIDE_DENSITY) } else { 1.0 }
    }

    /// [`Moved::reach`](crate::Moved::reach) in the spacings that a kernel is made for.
    #[doc(hidden)]
    pub fn reach_in_spacings(&self) -> f64 {
        let Relaxation { radius, roam, .. } = self.relaxation;
        radius + roam + self.relaxation.straying(self.ladder.is_some())
    }

    /// The largest spacing that a kernel is made for, in sites.
    pub fn largest_spacing(&self) -> f64 {
        self.grades.iter().map(|grade| grade.spacing).fold(0.0, f64::max)
    }

    /// No point ends more than this many sites from its own along an axis.
    pub fn roam(&self) -> usize {
        (self.relaxation.roam * self.largest_spacing()) as usize + 1
    }

    /// No point depends on one whose site is farther away along an axis.
    pub fn cone_radius(&self) -> usize {
        let rounds = if self.relaxation.gap > 0.0 { PARTING_ROUNDS } else { 0 };
        (self.relaxation.steps + rounds) as usize * self.reaches()[1]
    }

    /// Refuses points and a target that do not suit it and the window. Returns the target that it reads.
    pub(super) fn check<'a>(
        &self,
        window: &Window,
        points: &[Point],
        target: Option<&'a dyn Density>,
    ) -> Result<Option<&'a dyn Density>, Error> {
        let (width, height) = (window.rect().width(), window.rect().height());
        let is_stray = |it: &&Point| {
            let (x, y, class) = (usize::from(it.x), usize::from(it.y), usize::from(it.class));
            (x >= width) | (y >= height) | (class >= self.classes)
        };
        let strays = points.iter().filter(is_stray).count();
        let name = "the number of points outside the window or its classes";
        require(strays == 0, name, strays, "0")?;
        let has_target = target.is_some() || self.ladder.is_none();
        require(has_target, "the target", "missing", "given for a varying density")?;
        Ok(self.ladder.and(target))
    }

    /// Those of all steps.
    pub(super) fn paces(&self) -> impl Iterator<Item = Pace> {
        let sliding = self.forces.contains(&Force::Class);
        (1..=self.relaxation.steps).map(move |step| Pace::of(&self.relaxation, step, sliding))
    }

    #[inline(always)]
    pub(super) fn grade(&self, choice: Choice) -> &Grade {
        &self.grades[usize::from(choice.grade)]
    }

    /// A point's spacing, in sites.
    #[inline]
    pub(super) fn spacing(&self, choice: Choice) -> f64 {
        self.grade(choice).spacing * self.stretches[usize::from(choice.narrowing)]
    }

    /// That of a point where the density is even.
    #[inline]
    pub(super) fn even_choice(&self, force: Force, class: u8) -> Choice {
        Choice::exactly(match force {
            Force::All => 0,
            Force::Class => class + 1,
            Force::Wide => self.grades.len() as u8 - 1,
        })
    }

    /// The step for a unit of `force`, where the target is `fullness` times its grade's density.
    /// An even density has no fullness.
    #[inline(always)]
    pub(super) fn gain(&self, force: Force, fullness: Option<f64>) -> i32 {
        let even = if force == Force::Wide { 1.0 / WIDE_DENSITY } else { 1.0 };
        let share = match force {
            Force::All => 1.0 - self.relaxation.wide_weight,
            Force::Class => self.relaxation.class_weight,
            Force::Wide => self.relaxation.wide_weight,
        };
        fixed(self.relaxation.rate * share / fullness.unwrap_or(even).max(LEAST_FULLNESS))
    }

    /// A function that gives a point's least and greatest shift along each axis.
    pub(super) fn limits(&self, window: &Window) -> impl Fn(&Point, &Grade) -> [[i16; 2]; 2] {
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
}
