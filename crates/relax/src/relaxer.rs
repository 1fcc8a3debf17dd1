//! The kernels of a relaxation on one domain, and its run on a window.

use bluegibbs_model::{
    BLOCK_SHIFT, Density, Domain, Error, Point, Pyramid, Simd, Window, refill, require,
};

use crate::Relaxation;
use crate::buckets::Buckets;
use crate::edges::{Ends, Ghost, haunt};
use crate::grade::{Common, Grade};
use crate::grading::{Choice, Grading, Ladder, Scratch};
use crate::listing::Listing;
use crate::near::Near;
use crate::pairs::LANES;
use crate::parting::{Parting, ROUNDS};
use crate::spacer::Room;
use crate::step::{Block, Kind, Stepper, Term, rounded};
use crate::target::Patches;

/// The most classes. A point's grade is a byte, and an even density has two grades more.
const MOST_CLASSES: usize = 253;

/// The wide kernel is this many grades coarser.
pub(crate) const WIDE_GRADES: u8 = 2;

/// The nominal density of the wide kernel, as a share of that of the ordinary one.
pub(crate) const WIDE_DENSITY: f64 = 0.396_850_262_992_049_9;

/// Where the density varies, a point still feels a neighbour whose spacing is this many times its
/// own, however far that has roamed.
const SPARSER_NEIGHBOURS: f64 = 3.0;

/// A [`Relaxation`] prepared for one domain and range of densities.
#[derive(Clone, Debug)]
pub struct Relaxer {
    pub(crate) relaxation: Relaxation,
    pub(crate) domain: Domain,
    pub(crate) classes: usize,
    /// Uniform: that of the union, one for each class, and the wide one. Adaptive: finest first.
    pub(crate) grades: Vec<Grade>,
    /// The largest [`Grade::roam`].
    pub(crate) farthest_shift: u32,
    pub(crate) forces: Vec<Force>,
    /// For each [`Choice::narrowing`], a point's spacing over its grade's.
    pub(crate) stretches: Vec<f64>,
    pub(crate) adaptive: Option<Adaptive>,
    pub(crate) bits: u32,
    pub(crate) simd: Simd,
}

/// One part of the force on a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Force {
    pub(crate) kind: Kind,
    pub(crate) share: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Adaptive {
    pub(crate) ladder: Ladder,
    pub(crate) grading: Grading,
    pub(crate) coarseness: u32,
}

/// What became of a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Moved {
    /// Its offset from its site's centre, in [`Relaxer::unit`]s.
    pub shift: [i16; 2],
    /// How far from its site, along an axis, lie the sites of the points that it felt.
    pub reach: u16,
    /// A hash of every position that it had.
    pub history: u64,
}

/// Working memory, reused between windows.
#[derive(Debug, Default)]
pub struct Workspace {
    pub(crate) blocks: Vec<Block>,
    pub(crate) terms: Vec<Term>,
    pub(crate) ghosts: Vec<Ghost>,
    pub(crate) listing: Listing,
    pub(crate) patches: Patches,
    pub(crate) pyramid: Pyramid,
    pub(crate) scratch: Scratch,
    pub(crate) choices: Vec<Choice>,
    pub(crate) moved: Vec<Moved>,
    pub(crate) positions: [Vec<u32>; 2],
    pub(crate) spacing: (Room, Near),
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
        let opening = relaxation.opening;
        require(opening == 1.0, "the relaxation's opening", opening, "1 where the density varies")?;
        require(
            sparsest > 0.0 && sparsest <= densest,
            "the sparsest density",
            sparsest,
            "positive and at most the densest",
        )?;
        Self::on_ladder(
            relaxation,
            domain,
            classes,
            Ladder { density_per_tone, sparsest, densest },
            0,
        )
    }

    /// Reads the target's broad levels from its [means](Density::read_means) over squares of
    /// 2^`coarseness` sites, so that sparse ground costs little. It changes the result slightly.
    #[doc(hidden)]
    pub fn with_coarseness(self, coarseness: u32) -> Result<Self, Error> {
        require(coarseness <= BLOCK_SHIFT, "the coarseness", coarseness, "from 0 to 4")?;
        let Some(Adaptive { ladder, .. }) = self.adaptive else { return Ok(self) };
        Self::on_ladder(self.relaxation, self.domain, self.classes, ladder, coarseness)?
            .with_simd(self.simd)
    }

    fn on_ladder(
        relaxation: Relaxation,
        domain: Domain,
        classes: usize,
        ladder: Ladder,
        coarseness: u32,
    ) -> Result<Self, Error> {
        let widest = ladder.coarsest() + if relaxation.wide_weight > 0.0 { WIDE_GRADES } else { 0 };
        let densities: Vec<f64> = (0..=widest).map(|grade| ladder.density(grade.into())).collect();
        let grading = Grading::new(ladder, &relaxation, coarseness);
        let adaptive = Adaptive { ladder, grading, coarseness };
        Self::new(relaxation, domain, classes, &densities, Some(adaptive))
    }

    fn new(
        relaxation: Relaxation,
        domain: Domain,
        classes: usize,
        densities: &[f64],
        adaptive: Option<Adaptive>,
    ) -> Result<Self, Error> {
        require(
            (1..=MOST_CLASSES).contains(&classes),
            "the number of classes",
            classes,
            format_args!("from 1 to {MOST_CLASSES}"),
        )?;
        for &density in densities {
            require(
                (1e-5..=1.0).contains(&density),
                "a relaxed density",
                density,
                "from 0.00001 to 1 point per site",
            )?;
        }
        let spacings: Vec<f64> =
            densities.iter().map(|&density| 1.0 / libm::sqrt(density)).collect();
        // Offsets between neighbours must fit 16 bits, however they roam.
        let span = (relaxation.radius + 4.0 * relaxation.roam)
            .max(2.0 * relaxation.radius + 2.0)
            .max(8.0 * relaxation.width)
            * spacings.iter().copied().fold(0.0, f64::max);
        let bits = ((32000.0 / span) as u32).ilog2();
        let straying = relaxation.roam * if adaptive.is_some() { SPARSER_NEIGHBOURS } else { 1.0 };
        let common = Common {
            relaxation: &relaxation,
            straying,
            bits,
            coarseness: adaptive.as_ref().map_or(0, |adaptive| adaptive.coarseness),
        };
        let grades: Vec<_> = spacings.iter().map(|&spacing| Grade::new(common, spacing)).collect();
        let class = if classes > 1 { relaxation.class_weight } else { 0.0 };
        let mut forces = vec![
            Force { kind: Kind::All, share: 1.0 - relaxation.wide_weight },
            Force { kind: Kind::Class, share: class },
            Force { kind: Kind::Wide, share: relaxation.wide_weight },
        ];
        forces.retain(|force| force.kind == Kind::All || force.share > 0.0);
        Ok(Self {
            relaxation,
            domain,
            classes,
            stretches: (0..=Choice::NARROWEST)
                .map(|narrowing| Choice { grade: 0, narrowing }.spacing())
                .collect(),
            farthest_shift: grades.iter().map(|grade| grade.roam).fold(0, u32::max),
            grades,
            forces,
            adaptive,
            bits,
            simd: Simd::best(),
        })
    }

    /// Picks the instruction set, if this processor has it. The result is the same.
    pub fn with_simd(self, simd: Simd) -> Result<Self, Error> {
        Ok(Self { simd: simd.checked()?, ..self })
    }

    /// The schedule.
    pub fn settings(&self) -> &Relaxation {
        &self.relaxation
    }

    /// The domain. Its edges are mirrors unless it is the plane or a torus.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// The sites in one unit of [`Moved::shift`].
    pub fn unit(&self) -> f64 {
        1.0 / f64::from(1u32 << self.bits)
    }

    /// The smallest and the largest [`Moved::reach`].
    pub fn reaches(&self) -> [usize; 2] {
        let reaches = || self.grades.iter().map(|grade| grade.reach);
        [reaches().min().unwrap_or(0), reaches().max().unwrap_or(0)]
    }

    /// How much wider than a point's own spacing its widest kernel is made for.
    #[doc(hidden)]
    pub fn widening(&self) -> f64 {
        if self.relaxation.wide_weight > 0.0 { 1.0 / libm::sqrt(WIDE_DENSITY) } else { 1.0 }
    }

    /// [`Moved::reach`] in the spacings that a kernel is made for.
    #[doc(hidden)]
    pub fn reach_in_spacings(&self) -> f64 {
        self.relaxation.radius
            + self.relaxation.roam
                * if self.adaptive.is_some() { 1.0 + SPARSER_NEIGHBOURS } else { 2.0 }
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
        (self.relaxation.steps + if self.relaxation.gap > 0.0 { ROUNDS } else { 0 }) as usize
            * self.reaches()[1]
    }

    /// Relaxes the `points` of `window`, and returns what became of each. An adaptive relaxer
    /// needs the `target`, which it reads in many small pieces.
    pub fn relax<'w>(
        &'w self,
        window: &Window,
        points: &[Point],
        target: Option<&dyn Density>,
        workspace: &'w mut Workspace,
    ) -> Result<impl ExactSizeIterator<Item = Moved> + use<'w>, Error> {
        self.relax_from(window, points, &[], target, workspace)
    }

    /// Refuses points and a target that do not suit this relaxer and the window.
    pub(crate) fn check(
        &self,
        window: &Window,
        points: &[Point],
        target: Option<&dyn Density>,
    ) -> Result<(), Error> {
        let rect = window.rect();
        let inside = |p: &&Point| {
            usize::from(p.x) < rect.width()
                && usize::from(p.y) < rect.height()
                && usize::from(p.class) < self.classes
        };
        let strays = points.len() - points.iter().filter(inside).count();
        require(
            strays == 0,
            "the number of points outside the window or its classes",
            strays,
            "0",
        )?;
        let has_target = target.is_some() || self.adaptive.is_none();
        require(has_target, "the target", "missing", "given for a varying density")
    }

    /// Like [`relax`](Self::relax), where the first points start from the shifts `starts`.
    pub(crate) fn relax_from<'w>(
        &'w self,
        window: &Window,
        points: &[Point],
        starts: &[[i16; 2]],
        target: Option<&dyn Density>,
        workspace: &'w mut Workspace,
    ) -> Result<impl ExactSizeIterator<Item = Moved> + use<'w>, Error> {
        self.check(window, points, target)?;
        let (rect, target) = (window.rect(), self.adaptive.as_ref().zip(target));

        workspace.terms.resize_with(self.forces.len(), Term::default);
        self.choose_grades(rect, points, target, workspace)?;
        let ends = Ends::of(window);
        let reach_of = move |&grade: &u8| self.grades[usize::from(grade)].reach;
        let reach =
            workspace.terms.iter().flat_map(|term| &term.grades).map(reach_of).max().unwrap_or(0);
        let padded = points.len().next_multiple_of(LANES);
        haunt(ends, points, reach, padded, &mut workspace.ghosts);
        workspace.listing.buckets.resize_with(self.classes, Buckets::default);
        self.fill_blocks(window, points, starts, workspace);

        let Workspace { blocks, terms, listing, ghosts, patches, positions, .. } = workspace;
        positions.iter_mut().for_each(|positions| refill(positions, padded + ghosts.len(), 0));
        let mut stepper = Stepper {
            blocks,
            points,
            grades: &self.grades,
            terms,
            listing,
            patches,
            ghosts,
            positions,
            relaxation: &self.relaxation,
            bits: self.bits,
        };
        crate::pairs::dispatch(self.simd, &mut stepper);

        workspace.moved.clear();
        if self.relaxation.gap > 0.0 {
            for point in 0..points.len() {
                let moved = self.moved(workspace, point);
                workspace.moved.push(moved);
            }
            let target = target.map(|(_, density)| density);
            Parting { relaxer: self, window, points, target }.run_in(workspace)?;
        }
        let workspace = &*workspace;
        let parted = move |point: usize| workspace.moved.get(point).copied();
        Ok((0..points.len())
            .map(move |point| parted(point).unwrap_or_else(|| self.moved(workspace, point))))
    }

    /// What the steps made of a point.
    #[inline]
    fn moved(&self, Workspace { blocks, terms, .. }: &Workspace, point: usize) -> Moved {
        let (block, lane) = (&blocks[point / LANES], point % LANES);
        let felt = terms.iter().map(|term| self.grades[usize::from(term.grades[point])].reach);
        Moved {
            shift: [rounded(block.shifts[0][lane]) as i16, rounded(block.shifts[1][lane]) as i16],
            reach: felt.max().unwrap_or(0) as u16,
            history: u64::from(block.histories[0][lane]) << 32
                | u64::from(block.histories[1][lane]),
        }
    }
}
